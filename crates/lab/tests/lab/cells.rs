use approx::assert_relative_eq;
use memspike_lab::{
    Error,
    bench::{filter, memristor, neuron, synapse, trace},
    tune,
};
use memspike_netlist::{
    Deck, Design, cells,
    circuit::{Circuit, Expr, Wave},
    settings::Size,
};

use crate::lab;

#[test]
fn the_built_in_card_carries_the_published_currents() {
    let design = Design::default();
    let mut circuit = Circuit::new(&design);
    circuit.drive("high", 1.0);
    circuit.drive("vdd", 1.0);
    let micron = Size(1000.0 / 45.0, 1.0);
    circuit.nmos("n", ["high", "high", "0"], micron);
    circuit.pmos("p", ["0", "0", "vdd"], micron);
    let plot = lab().run(&Deck::new("diodes", &design, circuit, 1e-9)).unwrap();
    assert_relative_eq!(plot.waveform("i(vhigh)").unwrap().last(), -1332e-6, max_relative = 1e-3);
    assert_relative_eq!(plot.waveform("i(vvdd)").unwrap().last(), -956.5e-6, max_relative = 1e-3);
}

#[test]
fn the_neuron_follows_the_papers_equation_at_the_default_step_and_at_half() {
    let mut design = Design::default();
    for _ in 0..2 {
        let points =
            neuron::sweep(&lab(), &design, &[0.3e-6, 1e-6, 2e-6, 5e-6, 10e-6, 20e-6, 50e-6, 100e-6]).unwrap();
        assert_eq!((points[0].rate, points[0].count), (0.0, 0));
        for point in &points[1..] {
            let equation = 1.0 / (0.7 * 120e-15 / (point.current - 365e-9) + 25e-9);
            assert_relative_eq!(point.model_rate, equation, max_relative = 1e-12);
            assert!(
                (point.rate / equation - 1.0).abs() < 0.03 && (point.spike_width - 13e-9).abs() < 0.5e-9,
                "{point:?}"
            );
        }
        design.sim.step /= 2.0;
    }
}

#[test]
fn a_sweep_that_stops_early_agrees_with_a_full_window() {
    let (lab, design) = (lab(), Design::default());
    for short in neuron::sweep(&lab, &design, &[1.3e-6, 8e-6, 60e-6]).unwrap() {
        let full = neuron::measure(
            &design,
            &lab.run(&neuron::deck(&design, short.current, neuron::WINDOW)).unwrap(),
        )
        .unwrap();
        assert!(
            (short.rate / full.rate - 1.0).abs() < 0.01 && short.count.abs_diff(full.count) <= 1,
            "{short:?} {full:?}"
        );
    }
}

#[test]
fn no_node_of_the_neuron_goes_far_past_the_rails() {
    let (lab, design) = (lab(), Design::default());
    for current in [0.3e-6, 1e-6, 10e-6, 50e-6, 100e-6] {
        let mut deck = neuron::deck(&design, current, 300e-9);
        deck.save_everything();
        let plot = lab.run(&deck).unwrap();
        let nodes: Vec<_> = plot.variables.iter().filter(|variable| variable.kind == "voltage").collect();
        assert!(nodes.len() > 14);
        for node in nodes {
            assert!(
                node.real.iter().all(|volts| (-0.06..=1.06).contains(volts)),
                "{} at {current}",
                node.name
            );
        }
    }
}

#[test]
fn the_trace_counts_spikes_and_gives_a_pulse_only_above_its_threshold() {
    let design = Design::default();
    let points =
        trace::measure(&design, &lab().run(&trace::deck(&design, &[1e-6, 3e-6, 5e-6, 10e-6])).unwrap())
            .unwrap();
    assert_eq!(points[0].pulse_width, 0.0);
    assert!(points.is_sorted_by(|a, b| a.pulse_width < b.pulse_width));
    assert!(points[3].voltage > 0.8 && points.iter().all(|point| point.nonlinearity < 0.01), "{points:?}");
    assert_relative_eq!(points[1].volts_per_spike, 0.305 / 10.0, max_relative = 0.03);
    assert_relative_eq!(points[2].discharge_current, 150e-9, max_relative = 0.05);
}

#[test]
fn the_synapse_is_linear_and_centred_and_reading_leaves_it_alone() {
    for (design, bend) in [(Design::default(), 0.025), (Design::ideal(), 0.007)] {
        let deck = synapse::deck(&design, &synapse::weights(), 100e-9);
        let transfer = synapse::measure(&design, &lab().run(&deck).unwrap()).unwrap();
        assert!(transfer.points.is_sorted_by(|a, b| a.current < b.current));
        assert!(transfer.nonlinearity < bend && transfer.offset.abs() < 0.005, "{transfer:?}");
        assert!(transfer.points.iter().all(|point| 100.0 * point.read_drift < 1e-9));
    }
}

#[test]
fn the_filter_passes_the_mean_current_and_cancels_spikes_that_are_out_of_step() {
    let design = Design::default();
    let found =
        filter::measure(&lab().run(&filter::deck(&design, &[0.3e-6, 1.2e-6, 3.6e-6])).unwrap()).unwrap();
    for point in &found.points {
        assert_relative_eq!(point.output / point.current, design.targets.filter_gain, max_relative = 0.04);
    }
    assert_relative_eq!(found.points[1].delay, design.targets.filter_delay, max_relative = 0.03);
    let excitation_alone = design.targets.filter_gain * design.targets.synapse_current * 13.0 / 25.0;
    assert!(found.uncancelled < 0.13 * excitation_alone, "{found:?}");
}

#[test]
fn read_rails_past_the_threshold_show_up_as_drift() {
    let mut design = Design::ideal();
    (design.synapse.v_read_low, design.synapse.v_read_high) = (0.0, 1.0);
    let transfer =
        synapse::measure(&design, &lab().run(&synapse::deck(&design, &[0.9], 100e-9)).unwrap()).unwrap();
    assert!(design.reading_disturbs() && transfer.points[0].read_drift > 0.001, "{transfer:?}");
}

#[test]
fn the_memristor_subcircuit_follows_the_rust_model_and_stays_in_bounds() {
    let mut design = Design::default();
    design.memristor.xi_n = 0.3;
    let sweep = memristor::measure(&design, &lab().run(&memristor::deck(&design)).unwrap()).unwrap();
    assert!(sweep.current_error < 0.006 && sweep.state_error < 0.006);
    assert!(sweep.points.iter().all(|point| (-1e-9..=1.0 + 1e-9).contains(&point.state)));
    assert!(
        sweep.points.iter().any(|point| point.state > 0.999) && sweep.points.last().unwrap().state < 0.001
    );
}

#[test]
fn the_state_holds_below_threshold_and_moves_with_the_flux_above() {
    let design = Design::default();
    for (volts, change) in [(0.39, 0.0), (-0.54, 0.0), (0.6, 0.3), (-0.65, -0.15)] {
        let mut circuit = Circuit::new(&design);
        circuit.drive("plus", volts);
        circuit.instance("device", &cells::memristor(&design), &["plus", "0", "state"], &[]);
        let plot = lab().run(&Deck::new("pulse", &design, circuit, 1e-6)).unwrap();
        assert_relative_eq!(plot.waveform("state").unwrap().last(), 0.5 + change, epsilon = 1e-6);
        assert_relative_eq!(design.memristor.after_pulse(0.5, volts, 1e-6), 0.5 + change, epsilon = 1e-12);
    }
}

#[test]
fn an_off_memristor_can_be_driven_by_a_current_from_zero() {
    let design = Design::default();
    let mut circuit = Circuit::new(&design);
    circuit.current("in", ["0", "plus"], Wave::Points(vec![(0.0, 0.0), (1e-8, 1e-6)]));
    circuit.instance("device", &cells::memristor(&design), &["plus", "0", "state"], &[("x0", 0.0.into())]);
    let plot = lab().run(&Deck::new("current drive", &design, circuit, 2e-8)).unwrap();
    assert_relative_eq!(
        plot.waveform("plus").unwrap().last(),
        0.5 * (0.04637f64 / 0.5).asinh(),
        max_relative = 1e-3
    );
}

#[test]
fn tuning_meets_targets_far_from_the_defaults() {
    assert_tuning_meets_other_targets(Design::default());
}

#[test]
#[ignore = "slow; see docs/checks.md"]
fn slow_so_does_tuning_with_ideal_biases() {
    assert_tuning_meets_other_targets(Design::ideal());
}

fn assert_tuning_meets_other_targets(mut design: Design) {
    let (lab, targets) = (lab(), &mut design.targets);
    (targets.leak, targets.spike_width, targets.refractory) = (200e-9, 20e-9, 8e-9);
    (targets.synapse_current, targets.filter_gain) =
        (0.625 * targets.synapse_current, targets.filter_gain / 2.0);
    targets.filter_delay = 100e-9;
    let missed = |design: &Design| {
        tune::check(&lab, design).unwrap().iter().filter(|one| one.error().abs() > 0.1).count()
    };
    assert!(missed(&design) >= 6);
    assert_eq!(missed(&tune::tune(&lab, &design).unwrap()), 0);
}

#[test]
fn a_deck_that_will_not_converge_is_retried_noted_and_saved() {
    let (folder, design) = (tempfile::tempdir().unwrap(), Design::default());
    let (notes, heard) = std::sync::mpsc::channel();
    let lab = lab().save_failures_in(folder.path()).on_note(move |note| notes.send(note.to_owned()).unwrap());
    let mut circuit = Circuit::new(&design);
    circuit.resistor("load", ["a", "0"], 1.0);
    circuit.behavioural_current(
        "paradox",
        ["0", "a"],
        Expr::time().exceeds(5e-9) * Expr::from(0.5).exceeds(Expr::voltage("a")),
    );
    let error = lab.run(&Deck::new("paradox", &design, circuit, 1e-8)).unwrap_err();
    assert!(
        matches!(&error, Error::Deck { deck, .. } if deck.is_file())
            && error.to_string().contains("too small"),
        "{error}"
    );
    assert!(heard.try_recv().unwrap().contains("4 times smaller") && lab.transients() == 2);
}
