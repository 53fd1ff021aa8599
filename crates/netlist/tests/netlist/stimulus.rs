//! The timing and the spread of a network's inputs.

use memspike_netlist::{
    Design, Dialect,
    network::{self, Network, Occasion, Stimulus},
    quantity::{self, Unit},
};

const ON: f64 = 10e-6;

#[test]
fn free_inputs_start_anywhere_in_the_spread_and_their_currents_differ_by_three_percent() {
    let stimulus = Stimulus::draw(&Design::default(), &[ON; 4000], Occasion::Scoring);
    let mean = |values: &mut dyn Iterator<Item = f64>| values.sum::<f64>() / 4000.0;
    assert!(stimulus.starts.iter().all(|start| (0.0..40e-9).contains(start)));
    assert!((mean(&mut stimulus.starts.iter().copied()) - 20e-9).abs() < 0.6e-9);
    let spread = mean(&mut stimulus.currents.iter().map(|current| (current / ON - 1.0).powi(2))).sqrt();
    assert!((spread - 0.03).abs() < 0.001, "{spread}");
}

#[test]
fn every_occasion_and_draw_has_phases_of_its_own_but_the_same_currents() {
    let mut design = Design::default();
    let occasions = [Occasion::Scoring, Occasion::Training(0), Occasion::Training(1), Occasion::Check(0)];
    let mut drawn = occasions.map(|occasion| Stimulus::draw(&design, &[ON; 3], occasion)).to_vec();
    assert_eq!(drawn[1], Stimulus::draw(&design, &[ON; 3], Occasion::Training(0)));
    design.presentation.draw = 2;
    drawn.push(Stimulus::draw(&design, &[ON; 3], Occasion::Scoring));
    for (index, one) in drawn.iter().enumerate() {
        assert!(
            drawn[..index].iter().all(|other| other.starts != one.starts && other.currents == one.currents)
        );
    }
}

#[test]
fn the_papers_inputs_keep_step() {
    let stimulus = Stimulus::draw(&Design::paper(), &[ON, 0.0, ON], Occasion::Training(7));
    assert_eq!(stimulus, Stimulus::locked(&[ON, 0.0, ON]));
}

#[test]
fn a_deck_gives_each_inputs_current_and_start_on_a_line_of_its_own() {
    let (design, pattern) = (Design::default(), [ON, 0.0, ON]);
    let deck = network::whole(&design, &Network::filled(3, &[1], |_, _, _| 0.0), &pattern);
    let text = deck.write(Dialect::Ngspice).unwrap();
    let value = |name: String, unit| {
        let start = format!(".param {name}=");
        quantity::parse(text.lines().find_map(|line| line.strip_prefix(&start)).unwrap(), unit).unwrap()
    };
    let stimulus = Stimulus::draw(&design, &pattern, Occasion::Scoring);
    for input in 0..3 {
        assert!(
            (value(format!("input{input}_current"), Unit::Ampere) - stimulus.currents[input]).abs() < 1e-12
        );
        assert!((value(format!("input{input}_start"), Unit::Second) - stimulus.starts[input]).abs() < 1e-13);
    }
}
