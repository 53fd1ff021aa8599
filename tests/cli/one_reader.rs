//! One text means the same, whatever it is read as.

use memspike_netlist::{Design, quantity, settings::Settings};

use crate::{Desk, number};

/// `load` with a base of 1.2k is 700 ohms and then 4800.
const TEXT: &str = "\
.if (1)
.param factor=3
.endif
.param factor=2
.func scaled(x) {factor*x}
.subckt leg a b r=1k
.if (r > 1.5k)
R1 a b {scaled(r)}
.else
R1 a b {r/2 + min(sqrt(4)*50, 1/0)}
.endif
.ends
.subckt load a b base=5k
X1 (a middle) leg r={base}
X2 middle b leg r={2*base}
.ends
";

fn resistors(deck: &str) -> Vec<f64> {
    let ours = deck
        .lines()
        .filter(|line| line.starts_with('R') && !line.starts_with("Rprobe") && !line.starts_with("Rstate"));
    let ohms = |line: &str| quantity::parse(line.rsplit(' ').next().unwrap(), quantity::Unit::Ohm).unwrap();
    ours.map(ohms).collect()
}

#[test]
fn as_a_neuron_a_synapse_a_memristor_and_a_library() {
    let load = "Xload a b load base=1.2k";
    let memristor = "B1 0 x I=1e6*max(V(a,c)-0.5,0)*(1-V(x))+1e6*min(V(a,c)+0.5,0)*V(x)\nC1 x 0 1\nB2 b c I=V(b,c)*(1e-5+1e-3*V(x))";
    let library = "M1 b g s body n w={w} l={l}\n.model n nmos level=54\n.ends\n.model p pmos level=54\n.subckt unused a";
    let synapse = "M2 top spike vdd vdd pch W=1u L=1u\nXexc top a memristor\nXinh b 0 memristor\nM1 out a vdd vdd pch W=1u L=1u";
    for (header, body, command) in [
        ("in spike vdd", "M1 spike a vdd vdd pch W=1u L=1u\nC1 b in 1f", "netlist neuron --neuron"),
        ("spike out vdd", synapse, "netlist synapse --synapse"),
        ("a c", memristor, "netlist memristor --subcircuit --memristor"),
        ("a g s body w=1 l=1", library, "netlist neuron --nmos top --pmos p --model-card"),
    ] {
        let desk = Desk::with("own.sub", &format!("{TEXT}.subckt top {header}\n{load}\n{body}\n.ends\n"));
        assert_eq!(resistors(&desk.run(&format!("{command} own.sub")))[..2], [700.0, 4800.0], "{command}");
    }
}

#[test]
fn as_a_deck_in_either_dialect() {
    let desk =
        Desk::with("own.cir", &format!("* title\n{TEXT}V1 a 0 5.5\nXload a 0 load base=1.2k\n.op\n.end\n"));
    // The first is ngspice's own reading, and the second ours.
    for dialect in ["ngspice", "ltspice"] {
        let plot = &desk.json(&format!("run own.cir --dialect {dialect}"))["plots"][0];
        let volts = plot["variables"]
            .as_array()
            .unwrap()
            .iter()
            .find(|one| one["name"].as_str().unwrap().contains("middle"));
        approx::assert_relative_eq!(number(&volts.unwrap()["max"]), 4.8, max_relative = 1e-9);
    }
}

#[test]
fn a_fault_in_it_is_the_same_fault_in_each() {
    for (right, wrong, cause) in [
        ("base=1.2k", "bass=1.2k", "has no parameter `bass`"),
        ("base=1.2k", "m=2", "m= cannot multiply"),
        (".param factor", ".param other", "the parameter `factor` is not defined"),
        (".endif\n", "", "this has no .endif"),
        ("(r > 1.5k)", "r = 1.5k", "is left over after the expression"),
        (".else\n", ".else\n.global middle\n", "this cannot depend on an .if"),
        ("factor=2", "factor={1/0}", "a value comes to inf"),
    ] {
        let text = |ports: &str| {
            format!("{TEXT}.subckt top {ports}\nXload spike vdd load base=1.2k\n.ends\n")
                .replace(right, wrong)
        };
        let desk = Desk::with("memristor.sub", &text("spike vdd"));
        desk.write("deck.cir", &format!("* title\n{}X1 a 0 top\n.op\n", text("spike vdd")));
        let stored =
            |key: &str, ports: &str| Design::default().set(key, &text(ports)).unwrap_err().to_string();
        for error in [
            stored("neuron.subcircuit", "in spike vdd"),
            stored("synapse.subcircuit", "spike out vdd"),
            desk.fails("config --memristor memristor.sub", 2),
            desk.fails("run deck.cir --dialect ltspice", 2),
        ] {
            assert!(error.contains(cause), "{error}");
        }
    }
}

#[test]
fn a_cell_may_be_written_in_any_of_the_usual_forms_but_nothing_in_it_is_passed_over() {
    let plain = ".subckt n in spike vdd\n.param a=1f b=2f\nM1 spike in vdd vdd pch W=1u L=1u\nC1 in 0 {a+b}\nV1 x 0 0.5\nR1 x spike 1k\n.ic V(in)=0\n.ends\n";
    let read = |right: &str, other: &str| {
        assert!(plain.contains(right));
        memspike_netlist::user_neuron::UserNeuron::parse(&plain.replace(right, other), "n")
    };
    for (right, same) in [
        ("n in spike vdd", "n (in, spike, vdd)"),
        ("a=1f b=2f", "a 1f b 2f"),
        ("a=1f", "_c=1f a=_c"),
        ("spike in vdd vdd pch", "(spike in vdd vdd) pch,"),
        ("0 0.5", "0 DC\t0.5"),
        ("0 0.5", "0 DC(0.5)"),
        ("x spike 1k", "x,spike,1k"),
        ("V(in)=0", "V(in) 0"),
    ] {
        assert_eq!(read(right, same).unwrap(), read("", "").unwrap(), "{same}");
    }
    for (wrong, cause) in [
        (".model pch pmos level=1\n.ends", "n:8: a .model"),
        (".ends\n.subckt n a\n.ends", "n:9: another subcircuit"),
        // In ngspice, a keyword behind a bracket is none.
        (".ends\n((\u{a0}.if 1", "n:9: only .subckt"),
        (".ends\n(.subckt m a", "n:9: only .subckt"),
    ] {
        assert!(read(".ends", wrong).unwrap_err().to_string().starts_with(cause), "{wrong}");
    }
}
