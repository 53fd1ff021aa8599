//! The same settings give the same circuit from the command and from Rust. The Python package has its own test.

use memspike_lab::Lab;
use memspike_netlist::{Dialect, network, settings::Settings, user_synapse::UserSynapse};
use memspike_train::{Config, Recipe, Task, weights};

use crate::{Desk, repository};

#[test]
fn a_recipe_gives_the_commands_deck_and_notes() {
    let (desk, task) = (Desk::with("mine.toml", "[neuron]\nc_m = '150f'\n"), Task::logic("xor").unwrap());
    desk.copy_in(&repository().join("models/mirror_synapse.sub"), "own.sub");
    let synapse = UserSynapse::read(&desk.path("own.sub")).unwrap();
    for (flags, recipe) in [
        ("--set memristor.model=mms", Recipe::new().set("memristor.model", "mms")),
        ("--set neuron.v_leak=0.45", Recipe::new().set("neuron.v_leak", "0.45")),
        ("--config paper --layers 2", Recipe::new().set("train.layers", "2").config("paper").unwrap()),
        (
            "--config mine.toml --synapse own.sub",
            Recipe::new().synapse(synapse).config(desk.path("mine.toml")).unwrap(),
        ),
    ] {
        let (notes, heard) = std::sync::mpsc::channel();
        let lab = Lab::new(1).on_note(move |note| notes.send(format!("note: {note}\n")).unwrap());
        let config = recipe.for_task(&lab, &task).unwrap();
        let (network, pattern) =
            (weights::for_task(&config, &task).unwrap(), task.pattern(&config, "011").unwrap());
        let deck = network::whole(&config.design, &network, &pattern).write(Dialect::Ngspice).unwrap();
        assert_eq!(
            desk.notes(&format!("netlist network --pattern 011 -o deck.cir {flags}")),
            heard.try_iter().collect::<String>()
        );
        assert!(desk.read("deck.cir") == deck && config != Config::default(), "{flags}");
    }
}

#[test]
fn a_recipe_sizes_the_read_for_its_device_and_refuses_what_would_be_ignored() {
    let lab = Lab::new(1).on_note(|_| {});
    let sized = Recipe::new().set("memristor.model", "mms").resolve(&lab).unwrap();
    assert!(sized.changed_keys(&Config::default()).contains(&"targets.read_span".to_owned()));
    let refusal = Recipe::new().config("ideal").unwrap().set("read.time", "5n").resolve(&lab).unwrap_err();
    assert!(refusal.to_string().contains("only the cells with on-chip biases have it"), "{refusal}");
}
