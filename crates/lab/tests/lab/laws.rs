//! Each law against its published values, in ngspice and in Rust.

use approx::assert_relative_eq;
use memspike_lab::bench::{memristor, pulse_train, synapse};
use memspike_netlist::{
    Deck, Design, cells,
    circuit::{Circuit, GROUND, Wave},
    design::Memristor,
    device, ports,
    settings::Settings,
};

use crate::lab;

fn design(law: &str) -> Design {
    let mut design = Design::default();
    design.set("memristor.model", law).unwrap();
    design
}

/// The voltage, the current and the state at each point of a drive: in ngspice, and then in Rust.
fn both(law: &str, first: f64, stop: f64, drive: impl Fn(f64) -> f64) -> [Vec<[f64; 3]>; 2] {
    const POINTS: usize = 4000;
    let (design, step) = (design(law), stop / POINTS as f64);
    let wave: Vec<_> =
        (0..=POINTS).map(|index| (index as f64 * step, drive(index as f64 / POINTS as f64))).collect();
    let mut circuit = Circuit::new(&design);
    circuit.drive("top", Wave::Points(wave.clone()));
    circuit.connect(
        "device",
        &cells::memristor(&design),
        ports![plus = "top", minus = GROUND, state],
        &[("x0", first.into())],
    );
    let mut deck = Deck::new("a law", &design, circuit, stop);
    (deck.simulation.step, deck.simulation.reltol) = (step, 1e-5);
    let plot = lab().run(&deck).unwrap();
    let at = |name: &str, time: f64| {
        plot.waveform(name).unwrap().sample_at(time.min(stop * (1.0 - 1e-9))).unwrap()
    };
    let simulated =
        wave.iter().map(|&(time, volts)| [volts, -at("i(vtop)", time), at("v(state)", time)]).collect();
    let (device, mut state) = (&design.memristor, first);
    let computed = wave.windows(2).map(|pair| {
        state = device.after_pulse(state, (pair[0].1 + pair[1].1) / 2.0, step);
        [pair[1].1, device.current(pair[1].1, state), state]
    });
    [simulated, computed.collect()]
}

fn sine(peak: f64) -> impl Fn(f64) -> f64 {
    move |phase| peak * (std::f64::consts::TAU * phase).sin()
}

/// The voltages at which the state first rises through a level, and then falls through it.
fn crossings(points: &[[f64; 3]], level: f64) -> [f64; 2] {
    let up = points.iter().position(|point| point[2] > level).unwrap();
    [points[up][0], points[up..].iter().find(|point| point[2] < level).unwrap()[0]]
}

fn extremes(points: &[[f64; 3]], column: usize) -> [f64; 2] {
    let values = || points.iter().map(|point| point[column]);
    [values().fold(f64::MIN, f64::max), values().fold(f64::MAX, f64::min)]
}

#[test]
fn every_law_agrees_with_its_subcircuit_within_one_percent() {
    for law in device::names() {
        let mut design = design(law);
        design.suit_memristor();
        let sweep = memristor::measure(&design, &lab().run(&memristor::deck(&design)).unwrap()).unwrap();
        let states = || sweep.points.iter().map(|point| point.state);
        assert!(states().fold(0.0, f64::max) > 0.75 && states().next_back().unwrap() < 0.3, "{law}");
        assert!(sweep.current_error < 0.01 && sweep.state_error < 0.01, "{law}: {}", sweep.current_error);
        let curves = pulse_train::sweep(&lab(), &design).unwrap();
        assert!(
            curves.potentiation.points[40].state > 0.5 && curves.pulse_error < 0.01,
            "{law}: {}",
            curves.pulse_error
        );
    }
}

#[test]
fn a_weight_acts_the_same_however_lightly_its_neighbours_load_the_reader() {
    let mut resistive = design("merkel");
    (resistive.memristor.r_on, resistive.memristor.r_off) = (10e3, 3e6);
    for (mut design, format) in
        [design("yakopcic"), resistive].into_iter().flat_map(|one| [(one.clone(), 4), (one, 5)])
    {
        design.adopt(format).unwrap();
        design.suit_memristor();
        let first = |design: &Design, others: f64| {
            let deck = synapse::deck(design, &[-1.0, others, others, others], 0.0);
            synapse::measure(design, &lab().run(&deck).unwrap()).unwrap().points[0].current
        };
        let loaded = first(&design, 0.0);
        assert_relative_eq!(first(&design, 1.0), loaded, max_relative = 0.05);
        design.read.r_bleed = 0.0;
        // Without that load, the reader of format 4 shows the fault most.
        assert!(design.read_overshoots() && (format == 5 || first(&design, 1.0) / loaded > 1.3));
    }
}

#[test]
fn yakopcics_law_follows_its_equations() {
    // Euler's method on the equations as the paper writes them.
    let (mut x, mut peaks, mut highest) = (0.11f64, [0.0f64; 2], 0.0f64);
    for step in 0..1_000_000 {
        let v = sine(0.45)(f64::from(step) / 1e6);
        let g = if v > 0.16 {
            v.exp() - 0.16f64.exp()
        } else if v < -0.15 {
            0.15f64.exp() - (-v).exp()
        } else {
            0.0
        };
        let f = match (v > 0.0, x) {
            (true, 0.3..) => (0.3 - x).exp() * ((0.3 - x) / 0.7 + 1.0),
            (false, ..0.5) => (5.0 * (x - 0.5)).exp() * x / 0.5,
            _ => 1.0,
        };
        x += 4000.0 * g * f * 1e-8;
        let i = 0.17 * x * (0.05 * v).sinh();
        (peaks, highest) = ([peaks[0].max(i), peaks[1].min(i)], highest.max(x));
    }
    for points in both("yakopcic", 0.11, 0.01, sine(0.45)) {
        assert_relative_eq!(extremes(&points, 1)[..], peaks[..], max_relative = 0.01);
        assert_relative_eq!(
            [extremes(&points, 2)[0], points[points.len() - 1][2]][..],
            [highest, x][..],
            max_relative = 0.01
        );
    }
}

#[test]
fn vteam_switches_in_its_published_times() {
    for (volts, first, seconds) in [(1.0, 1.0, 0.248), (-1.0, 0.0, 0.179e-9)] {
        for points in both("vteam", first, 2.0 * seconds, |_| volts) {
            let done = points.iter().position(|point| (point[2] - first).abs() > 0.999).unwrap();
            assert_relative_eq!(done as f64 / points.len() as f64, 0.5, max_relative = 0.01);
            assert_relative_eq!(
                volts / points[points.len() - 1][1],
                if volts > 0.0 { 2500.0 } else { 100.0 },
                max_relative = 0.01
            );
        }
    }
}

#[test]
fn the_metastable_switch_gives_its_known_loop() {
    for points in both("mms", 0.0, 0.01, sine(0.5)) {
        assert_relative_eq!(crossings(&points, 0.5)[..], [0.272, -0.272][..], max_relative = 0.01);
        assert_relative_eq!(extremes(&points, 1)[..], [1e-3, -0.412e-3][..], max_relative = 0.01);
    }
}

#[test]
fn the_sky130_reram_gives_its_known_resistances_and_switching_voltages() {
    let device: Memristor = design("sky130").memristor;
    assert_relative_eq!(
        [1.0, 0.0].map(|x| 0.1 / device.current(0.1, x))[..],
        [9.98e3, 3.35e6][..],
        max_relative = 0.01
    );
    let triangle = |peak: f64| move |phase: f64| peak * (1.0 - (4.0 * ((phase + 0.25) % 1.0) - 2.0).abs());
    let state_at_4_1_nm = ((0.8f64 / 0.2751).exp() - 1.0) / ((1.6f64 / 0.2751).exp() - 1.0);
    for points in both("sky130", 0.0, 1e-6, triangle(2.6)) {
        assert_relative_eq!(
            crossings(&points, state_at_4_1_nm)[..],
            [2.336, -1.585][..],
            max_relative = 0.01
        );
    }
    assert!(both("sky130", 0.0, 1e-6, triangle(2.0)).iter().all(|points| extremes(points, 2)[0] < 0.001));
}

#[test]
fn the_papers_law_takes_a_rate_for_each_direction() {
    let mut design = Design::default();
    design.set("memristor.rate_reset", "1.5e7").unwrap();
    let moved = [0.5, -0.65].map(|volts| design.memristor.after_pulse(0.5, volts, 100e-9) - 0.5);
    assert_relative_eq!(moved[..], [0.015, -0.15][..], epsilon = 1e-9);
    assert!(
        memristor::measure(&design, &lab().run(&memristor::deck(&design)).unwrap()).unwrap().current_error
            < 0.01
    );
}
