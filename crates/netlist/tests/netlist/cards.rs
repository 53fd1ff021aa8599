//! Model cards as people have them.

use std::{fs, path::Path};

use memspike_netlist::card::{ModelCard, Selection};
use proptest::{prelude::*, test_runner::RngSeed};

const CLEAN: &str =
    ".model nch nmos level=54 version=4.8.1 vth0=0.45 toxe=1.2e-9\n.model pch pmos level=54 vth0=-0.5\n";
const NMOS: &str = ".MODEL Fast_N NMOS ( LEVEL = 54 ; note\n* remark\n// remark\n\n+ VERSION = 4.8.1, VTH0=450m $ note\n+TOXE = 1.2n )\n";
const PMOS: &str = ".model p pmos(level=54 vth0=-.5)\n";

fn read(folder: &Path, name: &str, selection: &Selection) -> Result<String, String> {
    ModelCard::read(&[folder.join(name)], selection)
        .map(|card| card.statements())
        .map_err(|error| error.to_string())
}

#[test]
fn only_the_two_models_reach_a_deck() {
    let text = format!(
        "*# shell touch x\n.control\nshell touch x\n.endc\nV1 a 0 1\n{NMOS}.model d1 d is=1f\n{PMOS}"
    );
    assert_eq!(ModelCard::parse(&text, "card").unwrap().statements(), CLEAN);
}

#[test]
fn files_are_followed_through_sections_includes_and_folders() {
    let folder = tempfile::tempdir().unwrap();
    let devices = folder.path().join("my models");
    fs::create_dir(&devices).unwrap();
    let utf16: Vec<u8> =
        format!("\u{feff}{NMOS}").replace('\n', "\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect();
    fs::write(devices.join("n.inc"), utf16).unwrap();
    fs::write(devices.join("p.inc"), format!("\u{feff}{PMOS}.include p.inc\n")).unwrap();
    let corners = ".lib tt\n.inc 'my models/n.inc'\n.include \"my models/p.inc\"\n.endl\n.lib ff\n.model f nmos level=54\n.endl other\n";
    fs::write(folder.path().join("corners.lib"), corners).unwrap();
    fs::write(folder.path().join("top.sp"), ".lib 'corners.lib' TT\n").unwrap();

    fs::write(folder.path().join("broken.sp"), ".lib\n+ corners.lib\n+ tt\n").unwrap();

    let mut selection = Selection::default();
    assert_eq!(read(folder.path(), "broken.sp", &selection).unwrap(), CLEAN);
    assert_eq!(read(folder.path(), "my models", &selection).unwrap(), CLEAN);
    assert_eq!(read(folder.path(), "top.sp", &selection).unwrap(), CLEAN);
    let several = read(folder.path(), "corners.lib", &selection).unwrap_err();
    assert!(
        several.contains("--nmos")
            && several.contains("`Fast_N` in section `tt`")
            && several.contains("`f` in section `ff`"),
        "{several}"
    );
    selection.section = Some("tt".into());
    assert_eq!(read(folder.path(), "corners.lib", &selection).unwrap(), CLEAN);
}

#[test]
fn a_card_that_cannot_work_is_refused_with_the_line_and_the_cause() {
    for (line, message) in [
        (".model n", "card:2: this .model has no type; write .model NAME nmos, or pmos"),
        (".model n level=54", "card:2: this .model has no type: `level` stands where nmos or pmos should"),
        (
            ".model n nmos level=72",
            "card:2: ngspice has no level 72 transistor that memspike can use; give a BSIM4 (54) or BSIM3 (49) card",
        ),
        (
            ".model n nmos\n+ vth0={x}",
            "card:3: vth0 is `{x}`, not a number; replace expressions and .param names by their values",
        ),
        (
            ".model n nmos level=54\nvth0=0.3",
            "card:3: this line breaks into a .model; start it with + to continue, or * for a comment",
        ),
        (
            ".model n nmos level=54\nsome words\n+ vth0=0.3",
            "card:3: this line breaks into a .model; start it with + to continue, or * for a comment",
        ),
        (
            ".subckt big d g s b\n.model n nmos level=54\n.ends",
            "card:3: the model is inside the subcircuit `big`, whose sizes and parasitics would be lost; \
             if the bare model is what you mean, copy it out of the subcircuit",
        ),
        (".include other", "card:2: no file can be included here; give each model file with --model-card"),
        ("", "card: it has no nmos model; give the file that has one with another --model-card"),
    ] {
        assert_eq!(ModelCard::parse(&format!("{PMOS}{line}"), "card").unwrap_err().to_string(), message);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn whatever_is_accepted_is_two_models_of_plain_numbers(
        words in prop::collection::vec(prop::sample::select(vec![" k1=1", " k2=2u", "\n+", "\n", "\r", "\n.control", "\n*#", " shell", "=", "'", "(", ";", "`"]), 0..8),
    ) {
        if let Ok(card) = ModelCard::parse(&format!("{PMOS}.model n nmos level=54{}", words.concat()), "card") {
            let text = card.statements();
            prop_assert!(text.lines().all(|line| line.starts_with(".model ") || line.starts_with("+ ")));
            prop_assert!(text.chars().all(|c| c.is_ascii_alphanumeric() || " \n=+-._".contains(c)));
            prop_assert_eq!(ModelCard::parse(&text, "again").unwrap(), card);
        }
    }
}
