use memspike_lab::{
    fit::{Layout, Sweep, fit},
    table::Table,
};
use memspike_netlist::design::Memristor;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

/// Two cycles at 1 kHz, with 2% noise and 0.1 uA more.
fn noisy_loop(device: &Memristor, peak: f64, seed: u64) -> Sweep {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut noise = || random.sample::<f64, _>(StandardNormal);
    let drive = |time: f64| peak * (std::f64::consts::TAU * 1e3 * time).sin();
    let (mut state, mut columns) = (0.0, [Vec::new(), Vec::new(), Vec::new()]);
    for tick in 0..100_000 {
        let time = f64::from(tick) * 20e-9;
        if tick % 100 == 0 {
            let amperes = device.current(drive(time), state) * (1.0 + 0.02 * noise()) + 1e-7 * noise();
            columns
                .iter_mut()
                .zip([time, drive(time), amperes])
                .for_each(|(column, value)| column.push(value));
        }
        state = device.after_pulse(state, drive(time), 20e-9);
    }
    let [times, volts, amperes] = columns;
    Sweep::new(times, volts, amperes)
}

fn values(device: &Memristor) -> [f64; 7] {
    [device.r_on, device.r_off, device.v_tp, device.v_tn, device.xi_p, device.xi_n, device.rate]
}

#[test]
fn known_parameters_come_back_within_five_percent_from_noisy_loops() {
    for (seed, [r_on, r_off, v_tp, v_tn, xi_p, xi_n, rate]) in (1..).zip([
        [1800.0, 46370.0, 0.4, -0.55, 0.3, 0.5, 4e4],
        [5000.0, 80000.0, 0.6, -0.3, 0.35, 0.4, 8e4],
        [900.0, 12000.0, 0.5, -0.5, 0.25, 0.6, 3e4],
    ]) {
        let mut truth = Memristor::default();
        (truth.r_on, truth.r_off, truth.v_tp, truth.v_tn, truth.xi_p, truth.xi_n, truth.rate) =
            (r_on, r_off, v_tp, v_tn, xi_p, xi_n, rate);
        let found = fit(&noisy_loop(&truth, 1.0, seed)).unwrap();
        assert!(
            values(&found.device).iter().zip(values(&truth)).all(|(a, b)| (a / b - 1.0).abs() < 0.05),
            "{:?}",
            found.device
        );
        assert!(found.undetermined.is_empty() && found.relative_error < 0.02, "{:?}", found.undetermined);
    }
}

#[test]
fn what_the_loop_cannot_show_is_reported_as_undetermined() {
    let mut slow = Memristor::default();
    slow.rate = 2e3;
    let partly_on = fit(&noisy_loop(&slow, 1.0, 1)).unwrap().undetermined;
    assert!(
        partly_on.contains(&"r_on") && partly_on.contains(&"rate") && !partly_on.contains(&"v_tp"),
        "{partly_on:?}"
    );
    let never_switched = fit(&noisy_loop(&slow, 0.3, 1)).unwrap().undetermined;
    assert!(
        ["r_on", "v_tp", "v_tn", "rate"].iter().all(|name| never_switched.contains(name)),
        "{never_switched:?}"
    );
}

#[test]
fn units_come_from_the_header_or_a_flag_and_are_never_guessed() {
    let read = |header: &str, current_unit: Option<&str>| {
        let mut layout = Layout::default();
        (layout.voltage.unit, layout.current.unit) = (Some("V".into()), current_unit.map(String::from));
        let table = Table::parse(&(header.to_owned() + &"0.5,2\n".repeat(20)), "iv.csv", None).unwrap();
        Sweep::from_table(&table, &layout)
            .map(|sweep| (sweep.amperes[0], sweep.timed))
            .map_err(|error| error.to_string())
    };
    for header in ["V,I (mA)\n", "Voltage [V],current_mA\n", "v,I/mA\n", "voltage,current\n(V),(mA)\n"] {
        assert_eq!(read(header, None), Ok((2e-3, false)), "{header}");
    }
    assert_eq!(read("AV,AI\n(V),(mA)\n", None), Ok((2e-3, false)));
    assert_eq!(read("", Some("\u{b5}A")), Ok((2e-6, false)));
    for header in ["", "V,I\n", "V,I (1e-6 A)\n", "V,I (u A)\n", "V,I (MA)\n"] {
        assert!(read(header, None).unwrap_err().contains("pass --current-unit"), "{header}");
    }
    assert!(read("V,I (mA)\n", Some("uA")).unwrap_err().contains("disagrees"));
}

#[test]
fn a_capital_s_is_a_second_only_in_the_heading_of_a_time() {
    for (heading, timed) in [("TIME (S)", true), ("G (S)", false)] {
        let rows: String = (0..20).map(|row| format!("{row},0.5,2e-3\n")).collect();
        let table =
            Table::parse(&format!("{heading},voltage (v),Abs(I) (a)\n{rows}"), "iv.csv", None).unwrap();
        assert_eq!(Sweep::from_table(&table, &Layout::default()).unwrap().timed, timed, "{heading}");
    }
}

#[test]
fn an_abrupt_set_under_a_current_limit_keeps_its_on_resistance() {
    let (mut random, mut state) = (ChaCha8Rng::seed_from_u64(1), 0.0);
    let (mut volts, mut amperes) = (Vec::new(), Vec::new());
    for (v_set, v_reset) in [(0.93, -0.7), (0.87, -0.73), (0.9, -0.68), (0.95, -0.71)] {
        for v in (0..75).chain((-74..=75).rev()).chain(-75..0).map(|step| 0.02 * f64::from(step)) {
            state = if v > v_set { 1.0 } else { (state + 0.15 * (v - v_reset).min(0.0)).max(0.0) };
            let current = state * v / 3e3 + (1.0 - state) * 0.6 * (v / 0.6).sinh() / 120e3;
            volts.push(v);
            amperes.push(current.min(2e-4) * (1.0 + 0.01 * random.sample::<f64, _>(StandardNormal)));
        }
    }
    let times = (0..volts.len()).map(|row| 0.01 * row as f64).collect();
    let found = fit(&Sweep::new(times, volts, amperes)).unwrap();
    assert!(found.problems.is_empty(), "{:?}", found.problems);
    approx::assert_relative_eq!(found.device.r_on, 3e3, max_relative = 0.1);
    approx::assert_relative_eq!(found.device.v_tp, 0.91, max_relative = 0.1);
}
