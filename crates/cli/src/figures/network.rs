//! A run's network as a diagram, and its weights as maps.

use memspike_netlist::network::Banks;
use memspike_train::Run;

use super::canvas::{cells, colour, cut, label, page};

const WIDTH: usize = 760;
/// A larger group is drawn by its first neurons.
const MOST_DRAWN: usize = 20;
const PITCH: f64 = 30.0;

/// Neurons as circles, and synapses as lines in the colour of their weights.
pub fn diagram(Run { config, task, checkpoint, .. }: &Run) -> String {
    let (layers, banks) = (checkpoint.network.layers(), Banks::of(&config.design, 1));
    let counts = [vec![banks.fan_in(checkpoint.network.inputs())], checkpoint.network.sizes()].concat();
    let drawn = |group: usize| counts[group].min(MOST_DRAWN);
    let tallest = (0..counts.len()).map(drawn).max().unwrap_or(1) as f64;
    let step = (480.0 / layers.len() as f64).clamp(170.0, 330.0);
    let place = |group: usize, neuron: usize| {
        (180.0 + step * group as f64, 84.0 + PITCH * (neuron as f64 + (tallest - drawn(group) as f64) / 2.0))
    };
    let line = |(x1, y1): (f64, f64), (x2, y2): (f64, f64), style: &str| {
        format!("<line x1=\"{x1:.1}\" y1=\"{y1:.1}\" x2=\"{x2:.1}\" y2=\"{y2:.1}\" {style}/>\n")
    };
    let circle = |(x, y): (f64, f64), fill: &str| {
        format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"9\" fill=\"{fill}\" stroke=\"#222\"/>\n")
    };
    let (mut wires, mut body, floor) = (String::new(), String::new(), 84.0 + PITCH * (tallest + 0.6));
    for (index, layer) in layers.iter().enumerate() {
        // The first layer's neurons may have their banks' names beside them.
        let aside = if index == 0 && banks.count() > 0 { 110.0 } else { 0.0 };
        let goodness = (place(index + 1, 0).0 + aside + 70.0, floor);
        for (neuron, row) in layer.iter().take(MOST_DRAWN).enumerate() {
            for (input, states) in row.iter().take(drawn(index)).enumerate() {
                let ([r, g, b], size) = (colour(states.weight().signum()), states.weight().abs());
                let style = format!(
                    "stroke=\"rgb({r},{g},{b})\" stroke-width=\"{:.2}\" opacity=\"0.7\"",
                    0.15 + 2.0 * size
                );
                wires += &line(place(index, input), place(index + 1, neuron), &style);
            }
            let (x, y) = place(index + 1, neuron);
            wires.extend(
                (!config.is_ordinary())
                    .then(|| line((x + aside, y), goodness, "stroke=\"#999\" stroke-dasharray=\"3 3\"")),
            );
        }
        if config.is_ordinary() {
            continue;
        }
        body += &circle(goodness, "#e69f00");
        body += &label(goodness.0, floor + 24.0, "middle", &format!("goodness {}", index + 1));
    }
    for (group, &count) in counts.iter().enumerate() {
        let name = if group == 0 { "Inputs".to_owned() } else { format!("Layer {group}") };
        let share = if count > MOST_DRAWN { format!("{MOST_DRAWN} of {count}") } else { count.to_string() };
        body += &label(place(group, 0).0, 58.0, "middle", &format!("{name}: {share} neurons"));
        body.extend((0..drawn(group)).map(|neuron| circle(place(group, neuron), "white")));
    }
    for (input, name) in task.input_names(config).iter().take(drawn(0)).enumerate() {
        body += &label(164.0, place(0, input).1 + 4.0, "end", &cut(name, 24));
    }
    let (dealt, labels) =
        if config.is_ordinary() { (layers.len(), task.classes().len()) } else { (1, banks.count()) };
    for neuron in 0..drawn(dealt) {
        let ((x, y), class) =
            (place(dealt, neuron), neuron.checked_rem(labels).and_then(|bank| task.classes().get(bank)));
        body.extend(class.map(|class| label(x + 14.0, y + 4.0, "start", &format!("for {}", cut(class, 11)))));
    }
    let width = WIDTH.max((310.0 + step * layers.len() as f64) as usize);
    let title = format!("{}: the trained network (engine: {})", task.name(), checkpoint.engine);
    page(width, floor as usize + 40, &title, &(wires + &body))
}

/// A map for each layer, with a row for each neuron and a column for each input.
pub fn weight_maps(Run { config, task, checkpoint, .. }: &Run) -> Option<String> {
    const MOST_MAPPED: [usize; 2] = [240, 1024];
    let (mut body, mut top) = (String::new(), 50);
    for (layer, number) in checkpoint.network.layers().iter().zip(1..) {
        let inputs = Banks::of(&config.design, number).fan_in(layer[0].len());
        let (rows, columns) = (layer.len().min(MOST_MAPPED[0]), inputs.min(MOST_MAPPED[1]));
        let levels: Vec<f64> =
            layer[..rows].iter().flat_map(|row| &row[..columns]).map(|states| states.weight()).collect();
        let (width, height) = ((56 * columns).min(WIDTH - 120), (22 * rows).min(264));
        let part = if (rows, columns) == (layer.len(), inputs) {
            String::new()
        } else {
            format!("; the first {rows} by {columns} are shown")
        };
        body += &label(
            80.0,
            top as f64 + 8.0,
            "start",
            &format!("Layer {number}: {} neurons by {inputs} inputs{part}", layer.len()),
        );
        top += 16;
        body += &cells(&levels, columns, [80, top, width, height])?;
        body += &format!(
            "<rect x=\"80\" y=\"{top}\" width=\"{width}\" height=\"{height}\" fill=\"none\" stroke=\"#999\"/>\n"
        );
        let x = |column: usize| 80.0 + width as f64 * (column as f64 + 0.5) / columns as f64;
        let y = |row: usize| top as f64 + height as f64 * (row as f64 + 0.5) / rows as f64 + 4.0;
        body.extend(
            (0..rows)
                .step_by(rows.div_ceil(12))
                .map(|row| label(74.0, y(row), "end", &format!("neuron {row}"))),
        );
        if rows <= 12 && columns <= 16 {
            let value = |(cell, level): (usize, &f64)| {
                label(x(cell % columns), y(cell / columns), "middle", &format!("{level:.2}"))
            };
            body.extend(levels.iter().enumerate().map(value));
        }
        let names = if number == 1 {
            task.input_names(config)
        } else {
            (0..columns).map(|input| format!("neuron {input}")).collect()
        };
        top += height + 14;
        for column in (0..columns).step_by(columns.div_ceil(32)) {
            let name = label(0.0, 0.0, "end", &cut(&names[column], 16));
            body += &format!("<g transform=\"translate({:.1} {top}) rotate(-40)\">{name}</g>", x(column));
        }
        top += 80;
    }
    Some(page(WIDTH, top, &format!("{}: weights (engine: {})", task.name(), checkpoint.engine), &body))
}
