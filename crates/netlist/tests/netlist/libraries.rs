//! Libraries with size bins, expressions and subcircuit devices.

use std::fs;

use memspike_netlist::{
    Deck, Design, Dialect, Models, card::Selection, circuit::Circuit, process, settings::Size,
};
use proptest::{prelude::*, test_runner::RngSeed};

const BINNED: &str = include_str!("../../../../tests/fixtures/cases/binned.lib");
const PMOS: &str = ".model p pmos level=54\n";

fn deck(
    library: &str,
    section: Option<&str>,
    size: Size,
    change: impl Fn(&mut Design),
) -> Result<String, String> {
    let (folder, mut design, mut selection) =
        (tempfile::tempdir().unwrap(), Design::default(), Selection::default());
    let path = folder.path().join("binned.lib");
    fs::write(&path, library).unwrap();
    selection.section = section.map(str::to_owned);
    (design.process.l_min, design.process.diffusion) = (0.25e-6, 0.0);
    let written = process::from_files(&[path], &selection).and_then(|found| {
        found.apply(&mut design.process);
        change(&mut design);
        let mut circuit = Circuit::new(&design);
        circuit.nmos("t", ["d", "g", "0"], size);
        let deck = Deck::new("one", &design, circuit, 1e-9);
        assert_eq!(deck.models, Models::Extracted);
        deck.write(Dialect::Ngspice)
    });
    written.map_err(|error| error.to_string().replace(&format!("{}/", folder.path().display()), ""))
}

fn threshold(expression: &str) -> Result<String, String> {
    let library = format!(".param a=2 b='a*3'\n.model n nmos level=54 vth0={{{expression}}}\n{PMOS}");
    let deck = deck(&library, None, Size(1.0, 1.0), |_| {})?;
    Ok(deck.split("vth0=").nth(1).unwrap().lines().next().unwrap().to_owned())
}

#[test]
fn a_device_becomes_its_own_elements_with_only_the_bin_of_its_size() {
    let lines = |section, size| {
        let deck = deck(BINNED, Some(section), size, |_| {}).unwrap();
        deck.lines()
            .filter(|line| line.starts_with(['R', 'M']) || line.starts_with(".model"))
            .map(|line| format!("{line}\n"))
            .collect::<String>()
    };
    insta::assert_snapshot!(lines("typ", Size(4.0, 1.0)), @r"
    Rt_part0 d inside_t_0 1k
    Mt_part1 inside_t_0 g 0 0 core_0 w=1u l=250n ad=0 as=0 pd=0 ps=0 delvto=0
    .model core_0 nmos level=54 version=4.8.1 toxe=2e-9 vth0=0.5
    ");
    let slow = lines("slow", Size(16.0, 8.0));
    assert!(
        slow.contains(" inside_t_0 25\n") && slow.contains("core_1 nmos") && slow.ends_with("vth0=0.45\n"),
        "{slow}"
    );
}

#[test]
fn expressions_keep_ngspices_order() {
    for (expression, value) in [
        ("1 + a*b - 4/a", "11"),
        ("b - a - 1", "3"),
        ("-a**2", "-4"),
        ("2^-1", "0.5"),
        ("a**3**2", "64"),
        ("a==2<b", "1"),
        ("1+-2.5e-1 /a", "0.875"),
        ("1k*2m", "2"),
        ("a < 3 && b != 6 ? 1 : max(a, sqrt(9))", "3"),
        ("agauss(0.25, 1, 1)", "0.25"),
    ] {
        assert_eq!(threshold(expression).unwrap(), value, "{expression}");
    }
}

#[test]
fn an_inner_subcircuit_sees_its_callers_parameters() {
    let library = ".param v=0.4\n.subckt inner d g s b w=1 l=1 sides=2\nM1 d g s b m w=w l=l delvto=v\n.ends\n\
                   .subckt outer d g s b w=1 l=1\n.param v=0.7\nX1 d g s b inner w=w l=l\n.ends\n.model m.1 nmos level=54 lmin=0\n";
    let deck = deck(&format!("{library}{PMOS}"), None, Size(1.0, 1.0), |design| {
        design.process.nmos = "outer".into()
    });
    assert!(deck.unwrap().contains(" delvto=0.7\n"));
}

#[test]
fn what_cannot_be_worked_out_is_refused_with_its_line() {
    let deep = format!("{}1{}", "(".repeat(5000), ")".repeat(5000));
    for (expression, cause) in [
        ("c", "the parameter `c` is not defined"),
        ("1/0", "comes to inf"),
        ("(-2)**3", "simulators disagree"),
        ("1+-a**2", "put it in brackets"),
        ("shell(1)", "there is no function `shell`"),
        (&deep, "over 400 terms"),
    ] {
        let error = threshold(expression).unwrap_err();
        assert!(error.starts_with("binned.lib:2: ") && error.contains(cause), "{error}");
    }
    for (library, cause) in [
        (".param a=1\n.model n nmos vth0=a\n", "has no level"),
        (".param a=1\n.param a=2 b=5%3\n.model n nmos level=54 vth0=a\n", "`a` cannot be read"),
        (".option noacct tnom=50\n.model n.1 nmos level=54 lmin=0\n", "no global node or temperature"),
        (
            ".subckt n d g s b w=1 l=1\n.model m nmos level=54\nM1 d g s b m w={w*1u} l={l*1u}\n.ends\n",
            "not of the size asked for",
        ),
        (".param a=b b=a\n.model n nmos level=54 vth0=a\n", "does a parameter or a function use itself?"),
        (
            ".subckt n d g s b w=1 l=1\n.model m nmos level=54\nX1 d g s b n\n.ends\n",
            "does a subcircuit call itself?",
        ),
        (
            ".subckt n d g s b w=1 l=1\n.model m nmos level=54\nB1 d s i=1\n.ends\n",
            "may hold only transistors",
        ),
        (".subckt n d g s b\n.model m nmos level=54\nM1 d g s b m\n.ends\n", "cannot be sized"),
        (".model n.1 nmos level=54 lmin=1u lmax=2u\n", "no size bin holds W = 250 nm and L = 250 nm"),
        (".param a=1\n.model n nmos level=54\n.model m nmos level=54\n", "choose with --nmos"),
    ] {
        let error = deck(&format!("{library}{PMOS}"), None, Size(1.0, 1.0), |_| {}).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_librarys_own_mismatch_is_drawn_for_each_chip_and_is_never_silently_absent() {
    let shift = |library: &str, chip| {
        let deck = deck(library, Some("typ"), Size(8.0, 8.0), |design| {
            (design.variation.pdk_mismatch, design.variation.chip) = (true, chip);
        })?;
        let text = deck.split("delvto=").nth(1).unwrap().lines().next().unwrap();
        memspike_netlist::quantity::parse(text, memspike_netlist::quantity::Unit::Volt)
    };
    assert!(shift(BINNED, 1).unwrap_err().contains("no mismatch switched on"));
    let on = BINNED.replace("mismatch=0", "mismatch=1");
    assert_eq!(shift(&on, 1), shift(&on, 1));
    let spread = ((0..300).map(|chip| shift(&on, chip).unwrap().powi(2)).sum::<f64>() / 300.0).sqrt();
    assert!((spread / (0.01 / 2.0) - 1.0).abs() < 0.12, "{spread}");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn only_names_and_numbers_reach_a_deck(
        words in prop::collection::vec(prop::sample::select(vec![" k1=a", " k2={a*2}", "\n+", "\n", "\r", "\n.control", "\n*#", " shell", "=", "'", "(", ";", "`", "\u{e9}"]), 0..8),
    ) {
        let library = format!(".param a=1\n{PMOS}.model n`$.1 nmos level=54{}", words.concat());
        if let Ok(deck) = deck(&library, None, Size(1.0, 1.0), |_| {}) {
            let statements = deck.lines().filter(|line| !line.starts_with("* "));
            prop_assert!(!deck.contains(".control") && !deck.contains("*#") && !deck.contains('`'));
            prop_assert!(statements.flat_map(str::chars).all(|c| c.is_ascii_alphanumeric() || " =+-._".contains(c)), "{}", deck);
        }
    }
}
