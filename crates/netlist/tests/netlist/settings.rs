//! Quantities and configs as people write them.

use memspike_netlist::{
    Design,
    quantity::{self, Unit},
    settings::Settings,
    text,
};
use proptest::{prelude::*, test_runner::RngSeed};

#[test]
fn quantities_read_as_people_type_them() {
    for (text, unit, value) in [
        ("120f", Unit::Farad, 1.2e-13),
        ("120fF", Unit::Farad, 1.2e-13),
        ("1.2e-13", Unit::Farad, 1.2e-13),
        ("1 uA", Unit::Ampere, 1e-6),
        ("1 \u{b5}A", Unit::Ampere, 1e-6),
        ("1\u{3bc}A", Unit::Ampere, 1e-6),
        ("1Meg", Unit::Ohm, 1e6),
        ("1.8 k\u{3a9}", Unit::Ohm, 1800.0),
        ("40MHz", Unit::Hertz, 40e6),
        (" \u{2212}0.55 V ", Unit::Volt, -0.55),
        ("45nm", Unit::Metre, 45e-9),
        ("10m", Unit::Volt, 0.01),
        ("0.054", Unit::None, 0.054),
        (".5", Unit::None, 0.5),
        ("5.", Unit::None, 5.0),
    ] {
        assert_eq!(quantity::parse(text, unit), Ok(value), "{text}");
    }
}

#[test]
fn an_unclear_quantity_is_refused_with_its_cause() {
    for (text, unit, cause) in [
        ("1M", Unit::Ohm, "mega in SI but milli in SPICE"),
        ("1MA", Unit::Ampere, "mega in SI but milli in SPICE"),
        ("120F", Unit::Farad, "femto in SPICE"),
        ("4k7", Unit::Ohm, "4.7k"),
        ("1,5u", Unit::Ampere, "comma"),
        ("1 uV", Unit::Ampere, "the unit A"),
        ("NaN", Unit::Volt, "not a number"),
        ("inf", Unit::Volt, "not a number"),
        ("1e999", Unit::Volt, "too large"),
    ] {
        let error = quantity::parse(text, unit).unwrap_err();
        assert!(error.contains(cause), "{text}: {error}");
    }
}

#[test]
fn a_config_error_names_the_line_and_the_cure() {
    let message = |toml: &str| Design::default().apply_toml(toml, "my.toml").unwrap_err().to_string();
    assert_eq!(
        message("[neuron]\n\ncm = '1f'"),
        "my.toml:3: `neuron.cm`: there is no such setting; did you mean `neuron.c_m`?"
    );
    assert_eq!(
        message("c_m = '1f'"),
        "my.toml:1: `c_m`: there is no such setting; did you mean `neuron.c_m`?"
    );
    assert_eq!(
        message("[neuron]\nc_m = -1"),
        "my.toml:2: neuron.c_m: `-1` is out of range; use a value from 1e-16 to 1 nF"
    );
    assert_eq!(
        message("format = 99"),
        "my.toml:1: this version reads config formats 1 to 5, not 99; upgrade memspike"
    );
    assert!(message("[neuron]\nc_m = 120f").starts_with("my.toml:2: "));
    assert!(message("[neuron]\nshunt = '180n'").contains("such as 4x1"));
}

#[test]
fn format_1_brings_its_own_defaults_but_keeps_what_was_chosen() {
    // That release wrote this file, with c_m changed and every other key at its default.
    let stored =
        include_str!("../../../../tests/fixtures/format-1/config.toml").split("[train]").next().unwrap();
    let (mut design, mut expected) = (Design::default(), Design::default());
    expected.apply_toml(stored, "stored").unwrap();
    (design.neuron.c_m, expected.goodness.leak) = (150e-15, 1e-6);
    design.apply_toml("format = 1\n[goodness]\nleak = '1u'", "old.toml").unwrap();
    assert_eq!(design.changed_keys(&expected), [""; 0]);
    assert_eq!((design.filter.enabled, design.learning.winner, design.bias.on_chip), (false, false, false));
}

/// A key that a frozen file lacks would follow the present default, and change the runs of that format.
#[test]
fn each_earlier_format_states_every_key() {
    let keys = |text: &str| {
        let sections =
            text.parse::<toml::Table>().unwrap().into_iter().filter(|section| section.0 != "train");
        let own = |(name, keys): (String, toml::Value)| {
            keys.as_table().into_iter().flatten().map(|key| format!("{name}.{}", key.0)).collect::<Vec<_>>()
        };
        sections.flat_map(own).collect::<Vec<_>>()
    };
    for format in 1..memspike_netlist::settings::CONFIG_FORMAT {
        let frozen =
            std::fs::read_to_string(format!("{}/formats/{format}.toml", env!("CARGO_MANIFEST_DIR"))).unwrap();
        assert_eq!(keys(&frozen), keys(&Design::default().to_toml()), "format {format}");
    }
}

#[test]
fn a_value_set_to_the_present_default_survives_an_older_format() {
    let mut design = Design::default();
    design.set("presentation.timing", "free").unwrap();
    design.apply_toml("format = 1", "old.toml").unwrap();
    assert_eq!((design.get("presentation.timing").unwrap().as_str(), design.filter.enabled), ("free", false));
}

#[test]
fn a_bias_voltage_brings_the_cells_that_have_it_unless_the_cells_were_chosen() {
    let (mut design, mut expected) = (Design::default(), Design::ideal());
    expected.neuron.v_leak = 0.45;
    design.set("neuron.v_leak", "0.45").unwrap();
    assert_eq!(design, expected);

    let mut design = Design::default();
    design.apply_toml("format = 3\n[neuron]\nv_leak = 0.45", "new.toml").unwrap();
    assert!(design.bias.on_chip && design.ignores("neuron.v_leak").is_some());
}

#[test]
fn validation_reports_every_problem_at_once() {
    let mut design = Design::default();
    (design.neuron.c_m, design.memristor.r_on) = (f64::NAN, 1e6);
    let message = design.validate().unwrap_err().to_string();
    assert!(
        message.contains("neuron.c_m") && message.contains("memristor.r_on: it must be below"),
        "{message}"
    );
}

#[test]
fn a_written_config_reads_back_exactly_in_any_encoding() {
    let mut design = Design::default();
    design.neuron.c_m = 1e-13 / 3.0;
    design.set("synapse.read_p", "12.5x2").unwrap();
    design.set("process.card", ".model a nmos level=54 vth0=0.31\n.model b pmos (level=54)").unwrap();
    for toml in [design.to_toml(), design.changes_to_toml(&Design::default())] {
        let windows = toml.replace('\n', "\r\n");
        let utf16: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [
            toml.into_bytes(),
            [b"\xef\xbb\xbf", windows.as_bytes()].concat(),
            [b"\xff\xfe", &utf16[..]].concat(),
            utf16,
        ] {
            let mut read = Design::default();
            read.apply_toml(&text::decode(&bytes), "test").unwrap();
            assert_eq!(read, design);
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn written_quantities_read_back_exactly(digits in -10.0..10.0f64, power in -20..12i32) {
        let value = digits * 10f64.powi(power);
        for unit in [Unit::Farad, Unit::Metre, Unit::Ohm, Unit::Second, Unit::None] {
            prop_assert_eq!(quantity::parse(&quantity::exact(value, unit), unit), Ok(value));
        }
        prop_assert_eq!(quantity::parse(&quantity::spice(value), Unit::Volt), Ok(value));
    }

    #[test]
    fn a_plain_number_reads_as_rust_reads_it(text in "-?[0-9]{1,4}(\\.[0-9]{0,6})?(e-?[0-9]{1,2})?") {
        prop_assert_eq!(quantity::parse(&text, Unit::None), Ok(text.parse().unwrap()));
    }

    #[test]
    fn a_config_that_is_accepted_can_be_written_and_read_again(value in "[\"'\\[]?[-0-9.ex,]{0,6} ?[fpnumkMFV\u{b5}]{0,2}[\"'\\]]?") {
        let mut design = Design::default();
        if design.apply_toml(&format!("[process]\nvdd = {value}"), "test").is_ok() {
            let mut again = Design::default();
            again.apply_toml(&design.to_toml(), "test").unwrap();
            prop_assert_eq!(again, design);
        }
    }
}
