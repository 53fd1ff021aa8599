//! Every spike of a presentation against time.

use memspike_lab::engine::Response;
use memspike_netlist::{
    Design,
    network::{Banks, Spike},
};
use memspike_train::{Evaluation, Run};

use super::canvas::{cut, label, page};

const PANEL: f64 = 290.0;
const LEFTS: [f64; 2] = [110.0, 440.0];
const TOP: f64 = 64.0;

/// The first scored row under its own label, beside the same row under a wrong one.
pub fn spikes(Run { config, task, .. }: &Run, evaluation: &Evaluation) -> Option<String> {
    let (mut body, mut bottom) = (String::new(), TOP);
    let (window, panels) = (config.design.window(), if config.is_ordinary() { 1 } else { 2 });
    for (left, positive) in LEFTS.into_iter().zip([true, false]).take(panels) {
        let index = evaluation.patterns.iter().position(|pattern| pattern.positive == Some(positive))?;
        let response = evaluation.patterns[index].response.as_ref()?;
        let heading = format!(
            "{} label: {}",
            if positive { "Right" } else { "Wrong" },
            cut(&task.classes()[index], 24)
        );
        body += &label(left + PANEL / 2.0, TOP - 10.0, "middle", &heading);
        bottom = TOP;
        for (name, ink, trains) in groups(response, &config.design) {
            let height = (12.0 * trains.len() as f64).min(200.0);
            let pitch = height / trains.len() as f64;
            body += &format!(
                "<rect x=\"{left}\" y=\"{bottom}\" width=\"{PANEL}\" height=\"{height}\" fill=\"#f4f4f4\"/><path stroke=\"{ink}\" stroke-width=\"1.5\" d=\""
            );
            for (neuron, train) in trains.iter().enumerate() {
                let y = bottom + pitch * (neuron as f64 + 0.1);
                body.extend(train.iter().map(|spike| {
                    format!(
                        "M{:.1} {y:.1}v{:.1}",
                        left + PANEL * (spike.0 / window).min(1.0),
                        (0.8 * pitch).max(1.0)
                    )
                }));
            }
            body += "\"/>\n";
            body.extend(positive.then(|| label(left - 8.0, bottom + height / 2.0 + 4.0, "end", &name)));
            bottom += height + 8.0;
        }
        for quarter in (0..=4).map(f64::from) {
            let time = memspike_netlist::quantity::significant(window * 1e6 * quarter / 4.0, 3);
            body += &label(left + PANEL * quarter / 4.0, bottom + 10.0, "middle", &time.to_string());
        }
        body += &label(left + PANEL / 2.0, bottom + 28.0, "middle", "Time (µs)");
    }
    let title = format!("{}: spikes for the first scored row (engine: {})", task.name(), evaluation.engine);
    Some(page(if panels == 1 { 520 } else { 760 }, bottom as usize + 40, &title, &body))
}

fn groups<'r>(response: &'r Response, design: &Design) -> Vec<(String, &'static str, &'r [Vec<Spike>])> {
    let banks = Banks::of(design, 1);
    let mut groups = vec![("inputs".to_owned(), "#555", banks.split(&response.inputs.spikes).0)];
    for (layer, number) in response.layers.iter().zip(1..) {
        groups.push((format!("layer {number}"), "#0072b2", &layer.neurons.spikes));
        groups.extend(
            design
                .goodness
                .enabled
                .then(|| (format!("goodness {number}"), "#d55e00", &layer.goodness.spikes[..])),
        );
    }
    groups
}
