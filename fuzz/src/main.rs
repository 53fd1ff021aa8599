//! One libFuzzer program for every parser. `scripts/checks/fuzz.sh` builds it, and `PARSER` picks one.
#![no_main]

use std::{
    io::Cursor,
    sync::{
        LazyLock,
        atomic::{AtomicU64, Ordering},
    },
};

use memspike_lab::{
    fit::{Layout, Measurement, Sweep},
    table::Table,
    user_deck,
};
use memspike_netlist::{
    Deck, Design, Dialect,
    card::ModelCard,
    circuit::Circuit,
    device::Source,
    process,
    quantity::{self, Unit},
    settings::Settings,
    text,
    user_neuron::UserNeuron,
    user_synapse::UserSynapse,
};
use memspike_sim::raw::Reader;
use memspike_train::{Config, Imported, Task, study::Axis, weights};

static PARSER: LazyLock<String> = LazyLock::new(|| std::env::var("PARSER").expect("set PARSER"));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| match PARSER.as_str() {
    "settings" => settings(&text::decode(bytes)),
    "card" => card(&text::decode(bytes)),
    // One parser reads both.
    "cell" => [neuron, synapse].iter().for_each(|read| read(&text::decode(bytes))),
    "library" => library(&text::decode(bytes)),
    "memristor" => memristor(&text::decode(bytes)),
    "loop" => measured_loop(bytes),
    "table" => table(bytes),
    "arrays" => arrays(bytes),
    "nir" => drop(memspike_files::nir::parse(bytes.to_vec()).map(|graph| Imported::of(&graph, "fuzz"))),
    "raw" => raw(bytes),
    "deck" => deck(bytes),
    "ltspice" => imported("deck.net", bytes),
    "schematic" => imported("deck.asc", bytes),
    other => panic!("there is no parser {other}"),
});

/// Whatever is accepted can be stored, and written into a deck.
fn neuron(text: &str) {
    let Ok(neuron) = UserNeuron::parse(text, "fuzz") else { return };
    let mut design = Design::default();
    design.neuron.subcircuit = Some(neuron);
    stores_and_writes(&design, "neuron.subcircuit", memspike_lab::bench::neuron::deck(&design, 1e-6, 1e-7));
}

/// The same for a synapse.
fn synapse(text: &str) {
    let Ok(synapse) = UserSynapse::parse(text, "fuzz") else { return };
    let mut design = Design::default();
    design.synapse.subcircuit = Some(synapse);
    stores_and_writes(
        &design,
        "synapse.subcircuit",
        memspike_lab::bench::synapse::deck(&design, &[0.0], 1e-7),
    );
}

fn stores_and_writes(design: &Design, key: &str, deck: Deck) {
    let mut stored = Design::default();
    stored.set(key, &design.get(key).expect("a key")).expect("it reads back");
    assert_eq!(stored, *design);
    // A call of a PDK's device is refused here, on a plain card.
    assert_eq!(deck.write(Dialect::Ngspice).is_ok(), design.validate().is_ok());
}

/// A config, and each of its lines as a quantity, a grid axis and a pattern.
fn settings(text: &str) {
    static DEFAULTS: LazyLock<Config> = LazyLock::new(Config::default);
    let mut config = DEFAULTS.clone();
    if config.apply_toml(text, "fuzz").is_ok() && config != *DEFAULTS {
        let mut again = DEFAULTS.clone();
        again.apply_toml(&config.changes_to_toml(&DEFAULTS), "again").expect("a written config reads back");
        assert_eq!(again, config);
    }
    for line in text.lines().take(3) {
        for unit in [Unit::Farad, Unit::Ohm, Unit::Metre, Unit::None] {
            if let Ok(value) = quantity::parse(line, unit) {
                assert_eq!(quantity::parse(&quantity::exact(value, unit), unit), Ok(value));
            }
        }
        let _ = Axis::parse("train.seed", line);
        let _ = Task::logic("xor").and_then(|task| task.pattern(&DEFAULTS, line));
    }
}

fn card(text: &str) {
    if let Ok(card) = ModelCard::parse(text, "fuzz") {
        let written = card.statements();
        assert!(written.lines().all(|line| line.starts_with(".model ") || line.starts_with("+ ")));
        assert!(written.chars().all(|c| c.is_ascii_alphanumeric() || " \n=+-._".contains(c)));
    }
}

/// Whatever is accepted gives a deck of names and numbers.
fn library(text: &str) {
    static COUNT: AtomicU64 = AtomicU64::new(0);
    // The deck's target covers includes, which here could leave the working folder.
    if [".inc", ".lib"].iter().any(|keyword| text.to_ascii_lowercase().contains(keyword)) {
        return;
    }
    // A new name each time, since a library is read again only when its file's time has moved.
    let folder = std::path::PathBuf::from(format!("library-{}", COUNT.fetch_add(1, Ordering::Relaxed)));
    std::fs::create_dir_all(&folder)
        .and_then(|()| std::fs::write(folder.join("l"), text))
        .expect("a writable folder");
    if let Ok(found) = process::from_files(&[folder.join("l")], &Default::default()) {
        let mut design = Design::default();
        found.apply(&mut design.process);
        if let Ok(deck) = memspike_lab::bench::neuron::deck(&design, 1e-6, 1e-7).write(Dialect::Ngspice) {
            assert!(deck.is_ascii() && !deck.contains(['`', '#']) && !deck.contains("\n.control"));
        }
    }
    std::fs::remove_dir_all(folder).expect("it was just made");
}

/// As a data set, as new rows, as weights and as an I-V loop.
fn table(bytes: &[u8]) {
    std::fs::write("table", bytes).expect("a writable folder");
    let Ok(table) = Table::read("table".as_ref(), None) else { return };
    if let Ok(task) = Task::from_table(&table, None, &[]) {
        let config = Config::for_task(&task);
        let task = task.split(&config.train);
        for row in task.rows_from(&table).unwrap_or_default() {
            assert!(task.currents(&config, &row.values, 0).iter().all(|current| current.is_finite()));
        }
    }
    let _ = weights::from_table(&table);
    let _ = Sweep::from_table(&table, &Layout::default());
}

/// Whatever is accepted can be written into a deck, with none of the user's text.
fn memristor(text: &str) {
    let design = Design::default();
    for source in Dialect::BOTH.into_iter().filter_map(|syntax| Source::parse(text, syntax, "fuzz").ok()) {
        let (mut circuit, cell) = (Circuit::new(&design), source.probe());
        circuit.connect("device", &cell, cell.same_names(), &[]);
        if let Ok(deck) = Deck::new("fuzz", &design, circuit, 1e-6).write(Dialect::Ngspice) {
            assert!(deck.is_ascii() && !deck.contains(['`', '#']) && !deck.contains("\n.control"));
        }
    }
}

/// As an instrument's file, up to the fit.
fn measured_loop(bytes: &[u8]) {
    std::fs::write("loop", bytes).expect("a writable folder");
    if let Ok(measurement) = Measurement::read(&["loop"], &Layout::default(), None) {
        assert!(!measurement.typical().0.volts.is_empty());
    }
}

fn arrays(bytes: &[u8]) {
    for name in ["images-idx3-ubyte", "labels-idx1-ubyte"] {
        std::fs::write(name, bytes).expect("a writable folder");
    }
    let _ = Task::from_array_file("images-idx3-ubyte".as_ref()).map(|task| task.summary());
}

fn raw(bytes: &[u8]) {
    for plot in Reader::new(Cursor::new(bytes), "fuzz").and_then(Reader::read_all).unwrap_or_default() {
        assert!(plot.variables.iter().all(|variable| variable.real.len() == plot.points()));
        assert_eq!(plot.steps().map(|step| step.points()).sum::<usize>(), plot.points());
    }
}

fn deck(bytes: &[u8]) {
    // Includes stay inside the working folder, where the deck can include itself.
    if !text::decode(bytes).contains('/') {
        std::fs::write("deck.cir", bytes).expect("a writable folder");
        if let Ok(deck) = user_deck::load("deck.cir".as_ref(), false) {
            let _ = deck.dropped_options();
        }
        let _ = memspike_import::with_finer_step(&text::decode(bytes), 1e-9, 1);
    }
}

/// A translation has no commands and no includes, whatever it was made from.
fn imported(name: &str, bytes: &[u8]) {
    // The deck's target covers includes, which here could leave the working folder.
    if [".inc", ".lib", "file", "..", "\\"]
        .iter()
        .any(|word| text::decode(bytes).to_ascii_lowercase().replace("\\n", " ").contains(word))
    {
        return;
    }
    std::fs::write(name, bytes).expect("a writable folder");
    for dialect in [None, Some(Dialect::Ltspice)] {
        let translations = memspike_import::read(name.as_ref(), dialect).map(|import| import.translations);
        for line in translations.iter().flatten().flat_map(|translation| translation.deck.lines().skip(1)) {
            assert!(
                ![".control", ".inc", ".lib", "*#"].iter().any(|start| line.starts_with(start)),
                "{line}"
            );
        }
    }
}
