//! Users' own synapses.

use memspike_netlist::{
    Design, Dialect,
    network::{self, Cost, Network},
    settings::Settings,
    user_synapse::UserSynapse,
};

const EXAMPLE: &str = include_str!("../../../../models/mirror_synapse.sub");
const DIVIDER: &str =
    "Xexc vdd middle memristor\nXinh middle 0 memristor\nM1 out spike middle vdd pch W=90n L=45n\n";

fn design(text: &str) -> Design {
    let mut design = Design::default();
    design.synapse.subcircuit = Some(UserSynapse::parse(text, "s").unwrap());
    design
}

fn deck(design: &Design) -> String {
    network::whole(design, &Network::filled(2, &[3], |_, _, _| 0.5), &[0.0; 2])
        .write(Dialect::Ngspice)
        .unwrap()
}

#[test]
fn it_stands_for_every_synapse_with_no_reader_and_is_stored_whole() {
    let (design, mut stored) = (design(EXAMPLE), Design::default());
    stored.apply_toml(&design.to_toml(), "stored").unwrap();
    assert_eq!((&stored, deck(&stored)), (&design, deck(&design)));
    let deck = deck(&design).replace("\n+ ", " ");
    assert_eq!(deck.matches(" user_synapse exc=0.75 inh=0.25\n").count(), 6);
    assert!(!deck.contains("reader") && !deck.contains("level_high"));
    let cost = |inputs| Cost::of(&design, &Network::filled(inputs, &[1], |_, _, _| 0.0));
    // An input brings a neuron, a trace and one synapse.
    assert_eq!((cost(2).transistors - cost(1).transistors, cost(2).memristors), (28 + 8 + 11, 4));
}

#[test]
fn its_memristors_are_the_chips_own_and_the_right_way_round() {
    let mut design = design(&format!(".subckt s spike out vdd\n{DIVIDER}.ends"));
    assert!(deck(&design).contains("\nXexc vdd middle state_exc memristor x0={exc}\n"));
    design.set("memristor.model", "vteam").unwrap();
    assert!(design.memristor.polarity() < 0.0 && deck(&design).contains("\nXexc middle vdd state_exc "));

    design.set("memristor.model", "merkel").unwrap();
    design.variation.device_spread = 0.2;
    let path = &network::Site::Neuron(1, 2).devices(1)[1];
    let r_on =
        memspike_netlist::quantity::significant(design.variation.device(&design.memristor, path).r_on, 6);
    assert!(deck(&design).contains(&format!("x0={{inh}} r_on={} ", memspike_netlist::quantity::spice(r_on))));
}

#[test]
fn one_that_breaks_the_contract_is_refused_with_the_line_and_the_cause() {
    let without = |name: &str| DIVIDER.replace(&format!("X{name} "), "R1 ").replacen(" memristor", " 1k", 1);
    for (ports, body, message) in [
        ("in out vdd", DIVIDER.into(), "s:1: `in` is no port of a synapse"),
        ("spike out", DIVIDER.into(), "s:1: the port `vdd` is missing"),
        ("spike spike_b out vdd", DIVIDER.into(), "s:1: nothing is connected to `spike_b`"),
        ("spike out vdd", without("exc"), "s:1: a synapse has two memristors"),
        ("spike out vdd", DIVIDER.replace("Xinh", "X2"), "s:3: this memristor has another name or form"),
        (
            "spike out vdd",
            DIVIDER.replace("0 memristor", "0 memristor x0=1"),
            "s:3: this memristor has another",
        ),
        (
            "spike out vdd",
            format!("{DIVIDER}.subckt memristor a b\nR1 a b 1k\n.ends\n"),
            "s:1: a synapse has two",
        ),
        (
            "spike out vdd",
            format!("{DIVIDER}M2 out midle 0 0 nch W=1u L=1u\n"),
            "s:1: the node `midle` floats",
        ),
        (
            "spike out vdd",
            format!("{DIVIDER}M2 out spike vss vss nch W=1u L=1u\n"),
            "s:1: the node `vss` floats",
        ),
        (
            "spike out vdd",
            format!("{DIVIDER}M2 out v_leak 0 0 nch W=1u L=1u\n"),
            "s:5: `v_leak` is no port here",
        ),
        (
            "spike out vdd v_leak",
            format!("{DIVIDER}R1 out v_leak 1k\n"),
            "s:1: the node `v_leak` is shared with other cells",
        ),
        ("spike out vdd", format!("{DIVIDER}R1 spike 0 1k\n"), "s:1: the node `spike` is shared"),
        (
            "spike out vdd",
            format!("{DIVIDER}M2 out spike vss 0 nch W=1u L=1u\nM3 out spike vss 0 nch W=1u L=1u\n"),
            "s:1: the node `vss` floats",
        ),
        ("spike out vdd", DIVIDER.replace("middle", "state_exc"), "s:1: the node `state_exc` is where"),
        ("spike out vdd", format!("{DIVIDER}B1 out 0 I=1\n"), "s:5: a synapse may hold only"),
    ] {
        let error = UserSynapse::parse(&format!(".subckt s {ports}\n{body}.ends"), "s").unwrap_err();
        assert!(error.to_string().starts_with(message), "{error}");
    }
}
