//! Random LTspice expressions, translated and simulated, against their values by LTspice's manual.

use memspike_lab::{Lab, user_deck::UserDeck};
use memspike_netlist::Dialect;
use proptest::{prelude::*, test_runner::RngSeed};

type Formula = (String, f64);

fn formula() -> impl Strategy<Value = Formula> {
    let leaves = [
        ("V(a)", -1.37f64),
        ("V(b)", 0.83),
        ("V(b,a)", 2.2),
        ("k", 1.9),
        ("2k1/3k", 0.7),
        ("310m", 0.31),
        ("90000\u{3bc}", 0.09),
    ];
    let leaf = prop::sample::select(leaves.map(|(text, value)| (text.to_owned(), value)).to_vec());
    leaf.prop_recursive(3, 12, 3, |inner| {
        (0..14, [inner.clone(), inner.clone(), inner]).prop_map(|(form, [(a, x), (b, y), (c, z)])| {
            let truth = |holds: bool| f64::from(holds);
            match form {
                0 => (format!("({a}-{b}*{c})"), x - y * z),
                1 => (format!("({a}-{b}-{c})"), x - y - z),
                2 => (format!("(-{a}+{b})"), y - x),
                3 => (format!("(({a})**3)"), x.powi(3)),
                4 => (format!("pwr({a},1.5)"), x.abs().powf(1.5)),
                5 => (format!("pwrs({a},1.5)"), x.signum() * x.abs().powf(1.5)),
                6 => (format!("limit({a},{b},{c})"), x + y + z - x.min(y).min(z) - x.max(y).max(z)),
                7 => (format!("if({a},{b},{c})"), if x > 0.5 { y } else { z }),
                8 => (format!("({a}>{b}+.0123)"), truth(x > y + 0.0123)),
                9 => (format!("({a} ^ {b})"), truth((x > 0.5) != (y > 0.5))),
                10 => (format!("({a} & {b})"), truth(x > 0.5 && y > 0.5)),
                11 => (format!("twice({a})"), 2.0 * x),
                12 => (format!("table({a},0,1,2,5)"), 1.0 + 2.0 * x.clamp(0.0, 2.0)),
                _ => (format!("hypot({a},{b})"), x.hypot(y)),
            }
        })
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 20, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 200, ..ProptestConfig::default() })]

    #[test]
    fn a_translated_expression_has_ltspices_value(formulas in prop::collection::vec(formula(), 1..12)) {
        let sources: String = formulas.iter().enumerate().map(|(index, (text, _))| format!("B{index} n{index} 0 V={text}\n")).collect();
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("t.net");
        std::fs::write(&path, format!("t\n.param k=1.9\n.func twice(x) {{x+x}}\nV1 a 0 -1.37\nV2 b 0 .83\n{sources}.tran 0 1u 0 .1u\n")).unwrap();
        let outcome = UserDeck::read(&path, Some(Dialect::Ltspice)).unwrap().run(&Lab::new(1)).unwrap();
        for (index, (text, right)) in formulas.iter().enumerate() {
            let found = outcome.plots[0].waveform(&format!("n{index}")).unwrap().last();
            prop_assert!((found - right).abs() < 1e-5 * right.abs().max(1.0), "{text} is {found}, not {right}");
        }
    }
}
