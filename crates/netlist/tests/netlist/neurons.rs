//! Users' own neurons.

use memspike_netlist::{
    Design, Dialect,
    network::{Drive, Piece, Site},
    settings::Settings,
    user_neuron::UserNeuron,
};
use proptest::{prelude::*, test_runner::RngSeed};

const BODY: &str = "M1 spike in vdd vdd PMOS W=90n L=45n\n";

fn deck(neuron: UserNeuron) -> String {
    let mut design = Design::default();
    design.neuron.subcircuit = Some(neuron);
    let mut stored = Design::default();
    stored.apply_toml(&design.to_toml(), "stored").unwrap();
    assert_eq!(stored, design);
    Piece::new(Site::Neuron(0, 0), Drive::Current(1e-6)).deck(&design).write(Dialect::Ngspice).unwrap()
}

#[test]
fn calls_parameters_and_numbered_nodes_are_flattened() {
    let text = format!(
        ".param big=2p\n.SUBCKT mine vdd spike in gnd params: small=1p\n{BODY}X1 in 7 load c={{small}}\nX2 7 gnd load\n\
         .ic V(7)=0.1\n.ends\n.subckt load a b params: c=big d={{c}}\nC1 a mid {{d}}\nR1 mid b 1k\n.ends\n"
    );
    let deck = deck(UserNeuron::parse(&text, "n").unwrap());
    insta::assert_snapshot!(deck.split(".subckt user_neuron ").nth(1).unwrap().split(".ends").next().unwrap(), @r"
    vdd spike in
    M1 spike in vdd vdd pch W=90n L=45n AD=9.9f AS=9.9f PD=400n PS=400n
    Cx1__1 in x1__mid 1p
    Rx1__1 x1__mid node_7 1k
    Cx2__1 node_7 x2__mid 2p
    Rx2__1 x2__mid 0 1k
    .ic V(node_7)=0.1
    ");
}

#[test]
fn a_file_counts_each_time_that_it_is_included() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("part.inc"), "C1 in 0 5f\n").unwrap();
    let text = format!(
        ".subckt n in spike vdd\n{BODY}.inc part.inc\nX1 in a\n.ends\n.subckt a in\n.inc part.inc\n.ends\n"
    );
    std::fs::write(folder.path().join("n.sub"), text).unwrap();
    assert_eq!(
        deck(UserNeuron::read(&folder.path().join("n.sub")).unwrap()).matches(" in 0 5f\n").count(),
        2
    );
}

#[test]
fn a_neuron_that_cannot_work_is_refused_with_the_line_and_the_cause() {
    for (ports, line, message) in [
        ("in out vdd", "", "n:1: `out` is no port of a neuron"),
        ("in spike", "", "n:1: the port `vdd` is missing"),
        ("in spike vdd", "B1 in 0 I=1", "n:3: a neuron may hold only"),
        ("in spike vdd", "M2 in in 0 0 nch W=2 L=0.15", "n:3: give a transistor just its W and L, in metres"),
        ("in spike vdd", "M2 in in 0 0 nch W=1u L=1u m=2", "n:3: give a transistor just"),
        ("in spike vdd", "m1 in in 0 0 nch W=1u L=1u", "n:3: `m1` needs a name of its own"),
        ("in spike vdd", "C1 in 0 {2*c}", "n:3: the parameter `c` is not defined"),
        ("in spike vdd", "R1 in temper 1", "n:3: `temper` cannot be a node"),
        ("in spike vdd", "R1 in v_leak 1", "n:3: `v_leak` is no port here"),
        ("in spike vdd", "R1 1 node_1 1", "n:3: `node_1` would become"),
        ("in spike vdd", ".ic V(typo)=1", "n:1: nothing is connected to `typo`"),
        ("in spike vdd", ".ic I(in)=1", "n:3: write .ic V(node)"),
        ("in spike vdd", ".control\nshell touch x\n.endc", "n:3: a neuron may hold only"),
        ("in spike vdd", "X1 in a\n.ends\n.subckt a p\nX1 p a", "n:6: it goes past the limit"),
    ] {
        let error = UserNeuron::parse(&format!(".subckt n {ports}\n{BODY}{line}\n.ends"), "n").unwrap_err();
        assert!(error.to_string().starts_with(message), "{error}");
    }
}

#[test]
fn a_call_that_neither_the_file_nor_the_process_answers_is_refused_with_its_line() {
    for (line, name) in [("M2 in in 0 0 nfet W=1u L=1u", "nfet"), ("X1 in nothing", "nothing")] {
        let (text, mut design) = (format!(".subckt n in spike vdd\n{BODY}{line}\n.ends"), Design::default());
        design.neuron.subcircuit = Some(UserNeuron::parse(&text, "n").unwrap());
        let deck = Piece::new(Site::Neuron(0, 0), Drive::Current(1e-6)).deck(&design);
        for error in [design.validate().unwrap_err(), deck.write(Dialect::Ngspice).unwrap_err()] {
            assert!(error.to_string().contains(&format!("n:3: `{name}` is not in this file")), "{error}");
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn whatever_is_accepted_runs_no_command_and_can_be_stored(
        words in prop::collection::vec(prop::sample::select(vec![
            "\nR1 in 0 1", "\nC2 in 0", " 1f", "\n+", "\n.control\nshell x\n.endc", "\n*# shell x", " `shell`", ";", "\n.ic", "\nV", "\u{e9}", "'",
        ]), 0..5),
    ) {
        if let Ok(neuron) = UserNeuron::parse(&format!(".subckt n in spike vdd\n{BODY}{}\n.ends", words.concat()), "n") {
            let deck = deck(neuron);
            prop_assert!(deck.is_ascii() && !deck.contains("shell") && !deck.contains(".control"));
        }
    }
}
