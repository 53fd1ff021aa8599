//! Layouts, as far as they can be tested with no PDK and no other program.

use memspike_lab::layout::{Drawn, Layer, Rect};
use memspike_netlist::{
    Design, Dialect,
    network::{self, Feed, Network},
    settings::Settings,
};

use crate::{Desk, pdks::on};

/// A chip with one bit, whose two neurons tell the labels apart.
pub fn small(design: &Design, weight: f64) -> Drawn {
    let network = Network::filled(2, &[2], |_, neuron, input| if neuron == input { weight } else { -weight });
    let mut design = design.clone();
    design.goodness.enabled = false;
    Drawn::new(&design, &network, &[Feed::Low(0), Feed::High(0)], 2).unwrap()
}

pub fn with_reram() -> Design {
    let mut design = on("sky130");
    design.set("memristor.model", "sky130").unwrap();
    design
}

fn covers(outer: &Rect, inner: &Rect, by: i32) -> bool {
    [(outer.x, inner.x), (outer.y, inner.y)]
        .iter()
        .all(|(outer, inner)| outer[0] + by <= inner[0] && inner[1] + by <= outer[1])
}

/// Neither magic nor KLayout checks this rule.
#[test]
fn an_implant_reaches_125_nm_past_every_diffusion_and_tap() {
    let mut count = 0;
    for drawing in small(&with_reram(), 0.5).layout.drawings {
        let on = |layers: [Layer; 2]| drawing.rects.iter().filter(move |rect| layers.contains(&rect.layer));
        for active in on([Layer::Diffusion, Layer::Tap]) {
            let implants =
                on([Layer::NImplant, Layer::PImplant]).filter(|implant| covers(implant, active, 125));
            assert_eq!(implants.count(), 1, "{}: {active:?}", drawing.name);
            count += 1;
        }
    }
    assert!(count > 500);
}

#[test]
fn only_fixed_weights_change_the_drawing_and_one_chip_gives_one_file() {
    let (reram, fixed) = (with_reram(), on("sky130"));
    let [first, other] = [0.5, 0.2].map(|weight| small(&reram, weight));
    assert!(!first.has_fixed_weights() && first.gds() == other.gds());
    assert_eq!(first.layout.netlist().matches("reram_cell").count(), 8);
    assert!(first.layout.pin("pulse").is_some());

    let [first, other] = [0.5, 0.2].map(|weight| small(&fixed, weight));
    assert!(first.has_fixed_weights() && first.gds() != other.gds() && first.layout.pin("pulse").is_none());
    // The paper's device has 1.8 kohm when it is on. A weight of 0 has both half on, at 3.46 kohm.
    let netlist = small(&fixed, 0.0).layout.netlist();
    let line = netlist.lines().find(|line| line.starts_with("Xr0_n1_0_w0__exc ")).unwrap();
    let length: f64 = line.split("2p85 l=").nth(1).expect(line).parse().unwrap();
    assert!((131.2 + length * 2e3 / 2.85 - 3464.0).abs() < 10.0, "{line}");
}

#[test]
fn the_halves_of_a_readers_pair_have_one_centre() {
    let drawn = small(&on("sky130"), 0.5);
    let reader = drawn.layout.drawings.iter().find(|drawing| drawing.name.starts_with("reader")).unwrap();
    // The NMOS pair is 16.5 um wide, so each has two fingers of 8.25 um. So has the PMOS pair, at another length.
    let is_finger = |rect: &&Rect| {
        rect.layer == Layer::Poly && rect.x[1] - rect.x[0] == 750 && rect.y[1] == 540 + 8250 + 130
    };
    let mut middles = Vec::from_iter(reader.rects.iter().filter(is_finger).map(|rect| rect.x[0] + rect.x[1]));
    middles.sort_unstable();
    assert_eq!((middles.len(), middles[0] + middles[3]), (4, middles[1] + middles[2]));
}

#[test]
fn wires_reach_each_form_of_their_cell_and_a_bad_line_is_named() {
    let (mut design, network) = (Design::default(), Network::filled(2, &[9], |_, _, _| 0.5));
    design.set("layout.wires", "neuron membrane 0 7f\nsynapse held out 2f\nsynapse nowhere 0 3f").unwrap();
    let deck = network::whole(&design, &network, &[1e-6, 0.0]).write(Dialect::Ngspice).unwrap();
    let count = |line: &str| deck.lines().filter(|own| *own == line).count();
    // The inputs' neurons have wider buffers, and so a cell of their own.
    assert_eq!([count("Cwire0 membrane 0 7f"), count("Cwire1 held out 2f")], [2, 1]);
    assert!(!deck.contains("nowhere"));
    assert_eq!(network::Cost::of(&design, &network), network::Cost::of(&Design::default(), &network));

    let desk = Desk::with("wires.toml", "format = 5\n[layout]\nwires = 'neuron `ls` 0 7f'\n");
    assert!(desk.fails("netlist neuron --config wires.toml", 2).contains("is no wire"));
}

#[test]
fn decks_fold_their_transistors_into_the_fingers_that_are_drawn() {
    let mut design = on("sky130");
    let plain = small(&design, 0.5);
    design.set("layout.finger", "14u").unwrap();
    assert!(small(&design, 0.5).gds() == plain.gds());

    let drawn = plain.layout.netlist().lines().filter(|line| line.starts_with("Xm")).count();
    design.goodness.enabled = false;
    let network = Network::filled(2, &[2], |_, _, _| 0.5);
    let folded = network::Chip::new(&design, &network, &[Feed::Low(0), Feed::High(0)], 2).unwrap();
    assert!(plain.chip().cost().transistors < drawn);
    assert_eq!(folded.cost().transistors, drawn);
}

#[test]
fn a_run_on_another_process_is_told_how_to_train_again() {
    let desk = Desk::new();
    desk.run("train xor --engine twin --epochs 0 --out run");
    for line in ["layout run --out chip", "eval run --engine extracted"] {
        assert!(desk.fails(line, 2).contains("again with --process sky130"));
    }
    assert!(!desk.path("chip").exists());
}
