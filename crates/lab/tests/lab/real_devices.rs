//! Devices with quirks and levels, the training circuit on other laws, and the write path.

use approx::assert_relative_eq;
use memspike_lab::bench::{own_device, ratings, teacher::Teacher, update, writing};
use memspike_netlist::{
    Deck, Design, cells,
    circuit::{Circuit, GROUND, Wave},
    device::{self, Direction, Pulser},
    network::{Chip, Episode, Feed, Network, Site},
    ports,
    settings::Settings,
};

use crate::{
    lab,
    learning::{episode, zeros},
};

fn suited(law: &str) -> Design {
    let mut design = Design::default();
    match law {
        "own" => {
            let file = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/fixtures/devices/nanometres.sub");
            design.memristor.subcircuit = Some(own_device::measure(&lab(), file.as_ref()).unwrap());
        }
        _ => design.set("memristor.model", law).unwrap(),
    }
    design.suit_memristor();
    design
}

#[test]
fn a_device_with_quirks_moves_in_ngspice_as_in_rust() {
    for mut design in device::names().into_iter().chain(["own"]).map(suited) {
        (design.variation.threshold_spread, design.variation.reset_speed) = (0.02, 1.4);
        let (pulser, own) = (Pulser::new(&design), design.variation.device(&design.memristor, "device"));
        for direction in Direction::BOTH {
            let (change, ohms) = (0.1 * direction.sign(), design.programming.series.max(1e-3));
            let (volts, width, mut circuit) =
                (pulser.pulse(direction).volts, pulser.width(change), Circuit::new(&design));
            circuit.drive("source", Wave::pulses(0.0, volts, width / 1e4, [(width, 2.0 * width)]));
            circuit.resistor("series", ["source", "top"], ohms);
            circuit.connect(
                "device",
                &cells::memristor(&design),
                ports![plus = "top", minus = GROUND, state],
                &[],
            );
            let mut deck = Deck::new("quirks", &design, circuit, 2.5 * width);
            (deck.simulation.step, deck.simulation.reltol) = (width / 200.0, 1e-5);
            let moved = lab().run(&deck).unwrap().waveform("v(state)").unwrap().last() - 0.5;
            let [expected, nominal] =
                [Some((&own, 1.0)), None].map(|device| pulser.write(device, 0.5, change).state - 0.5);
            assert!(
                (moved / expected - 1.0).abs() < 0.02,
                "{}: {moved} {expected}",
                design.memristor.law_name()
            );
            assert!(direction == Direction::Set || (moved / nominal - 1.0).abs() > 0.05);
        }
    }
}

#[test]
fn the_training_circuit_writes_other_laws_each_way_and_spares_a_silent_input() {
    for (law, positive) in [("yakopcic", true), ("mms", false), ("own", true)] {
        let (lab, mut design) = (lab(), suited(law));
        // A full step of 0.1, for which a slow device needs larger traces.
        design.learning.program_time *= 0.1 / update::largest_step(&design);
        (design.learning.gain_negative, design.presentation.window) = (1.0, 200e-9);
        assert_eq!(design.trace_bulk() > 1.0, law != "own");
        let episode = episode(&design, positive, 0.5, &[0.0, 0.4], &[0.6]);
        let mut layer = zeros(&episode);
        Teacher::new(&lab, &design).teach(&episode, &mut layer).unwrap();
        let shares = [0, 1].map(|input| layer[0][input].weight() / if positive { 0.04 } else { -0.04 });
        assert!(shares[0].abs() < 0.01 && (0.6..1.2).contains(&shares[1]), "{law}: {shares:?}");
    }
}

#[test]
fn a_silent_trace_does_not_leak_past_the_guard_by_a_slow_devices_last_turn() {
    let (lab, mut design) = (lab(), suited("yakopcic"));
    (design.learning.program_time, design.learning.winner, design.presentation.window) =
        (120e-6, false, 100e-9);
    design.learning.peak_current = 1e-3;
    let episode = episode(&design, true, 0.0, &[0.0], &[0.0; 4]);
    let mut layer = zeros(&episode);
    Teacher::new(&lab, &design).teach(&episode, &mut layer).unwrap();
    assert!(layer.iter().all(|row| row[0].weight().abs() < 1e-3), "{layer:?}");
}

#[test]
fn with_levels_the_circuit_gives_some_columns_a_whole_pulse_and_the_others_none() {
    let (lab, mut design) = (lab(), Design::default());
    (design.programming.levels, design.learning.program_time, design.presentation.window) =
        (32, 100e-9, 200e-9);
    let episode = Episode { phase: 0.25, ..episode(&design, true, 0.0, &[0.4; 7], &[0.7]) };
    let (teacher, mut layer) = (Teacher::new(&lab, &design), zeros(&episode));
    teacher.teach(&episode, &mut layer).unwrap();
    let (scan, width) = (teacher.scan(&episode).unwrap().unwrap().0, teacher.widths(&episode).unwrap()[0]);
    let steps = Vec::from_iter(layer[0].iter().map(|states| states.excitatory - 0.5));
    for (input, step) in steps.iter().enumerate() {
        assert!((step - 6e5 * scan.within(input, 0.25, width)).abs() < 0.005, "{steps:?}");
    }
    // The rule asks 0.4 of 0.06 of each, which is under one level.
    assert_relative_eq!(steps.iter().sum::<f64>() / 7.0, 0.024, max_relative = 0.2);
    assert!(steps[0].abs() < 1e-4 && (1.2..1.7).contains(&(32.0 * steps[3])), "{steps:?}");
}

#[test]
fn an_instrument_writes_one_neuron_through_the_pins_and_spares_the_other() {
    let (lab, mut design) = (lab(), Design::default());
    design.write_path.enabled = true;
    let network = Network::try_from(vec![vec![vec![[0.5, 0.5].into()], vec![[0.95, 0.7].into()]]]).unwrap();
    let plan = writing::plan(&lab, &design, &network).unwrap();
    assert_eq!(
        Vec::from_iter(plan.devices.iter().map(|device| device.address.as_str())),
        ["00", "01", "10", "11"]
    );
    let chip = |network: &Network| Ok(Chip::new(&design, network, &[Feed::High(0)], 2)?);
    let bench = writing::Bench::new(&network, &plan, Site::Neuron(1, 1), chip).unwrap();
    let written = bench.measure(&lab.run(&bench.deck).unwrap()).unwrap();
    assert!(
        written.devices.iter().all(|one| (one.state - one.target).abs() < 0.025 && one.failed_steps == 0),
        "{:?}",
        written.devices
    );
    assert!(written.disturbance < 1e-4 && written.other_memristors == 2, "{}", written.disturbance);
}

#[test]
fn a_transistor_past_its_rating_is_named_with_its_terminals_and_the_time() {
    let design = Design::default();
    let (mut cell, mut top) = (Circuit::new(&design), Circuit::new(&design));
    cell.nmos("safe", ["inner", "low", GROUND], design.process.logic_n);
    cell.nmos("strained", ["inner", "high", GROUND], design.process.logic_n);
    let cell = cell.into_cell("pair", &["low", "high"], &[]);
    top.connect("pair", &cell, cell.same_names(), &[]);
    top.drive("low", 1.0);
    top.drive("high", Wave::Points(vec![(0.0, 0.0), (5e-9, 1.5), (10e-9, 0.0)]));
    let deck = Deck::new("ratings", &design, top, 10e-9);
    let [worst, other] = &ratings::measure(&deck, &lab().run(&deck).unwrap()).unwrap()[..] else { panic!() };
    assert!(worst.is_exceeded() && !other.is_exceeded() && worst.between.contains(&"gate"), "{worst:?}");
    assert_eq!(worst.transistor, "pair/strained");
    assert_relative_eq!(
        [worst.volts, worst.time * 1e9, worst.rating][..],
        [1.5, 5.0, 1.2][..],
        max_relative = 0.01
    );
}
