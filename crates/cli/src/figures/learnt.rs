//! A data set's results as pictures: its confusion matrix, and the first layer's weights if it is of images.

use memspike_netlist::network::Banks;
use memspike_train::{Encoding, Evaluation, Run};

use super::{
    Figure,
    canvas::{cells, colour, label, page, short},
};
use crate::output::evaluation::confusion_table;

pub const CONFUSION: &str = "confusion";
pub const WEIGHTS_FILE: &str = "weights.svg";
const MOST_CLASSES: usize = 40;
/// In each row of tiles, and then rows.
const MOST_TILES: usize = 24;

pub fn confusion(name: &str, evaluation: &Evaluation) -> Option<Figure> {
    let Evaluation { classes, confusion, .. } = evaluation;
    let longest = classes.iter().map(|class| class.chars().count().min(12)).max()?;
    let digits = confusion.iter().flatten().max()?.to_string().len().max(4);
    let (wide, tall, left, top) =
        ((8 * longest + 10).max(digits * 9 + 2), 28, (8 * longest + 16).max(84), 80);
    let text = |x: usize, y: usize, anchor, text: &str| label(x as f64, y as f64, anchor, text);
    let mut body = text(left + wide * (classes.len() + 1) / 2, 50, "middle", "Chosen label");
    body += &text(left - 8, top - 8, "end", "True label");
    for (column, class) in classes.iter().map(String::as_str).chain(["(tie)"]).enumerate() {
        body += &text(left + wide * column + wide / 2, top - 8, "middle", &short(class));
    }
    for (row, (class, counts)) in classes.iter().zip(confusion).enumerate() {
        let (y, all) = (top + tall * row, counts.iter().sum::<usize>().max(1) as f64);
        body += &text(left - 8, y + 19, "end", &short(class));
        for (column, &count) in counts.iter().enumerate() {
            // The root lets a few mistakes show.
            let (x, level) = (left + wide * column, (count as f64 / all).sqrt());
            let [r, g, b] = colour(if column == row { level } else { -level });
            let ink = if level > 0.7 { "white" } else { "black" };
            body += &format!(
                "<rect x=\"{x}\" y=\"{y}\" width=\"{wide}\" height=\"{tall}\" fill=\"rgb({r},{g},{b})\" stroke=\"#ddd\"/>"
            );
            body += &format!("<text x=\"{}\" y=\"{}\" fill=\"{ink}\">{count}</text>\n", x + wide / 2, y + 19);
        }
    }
    let title = format!("{name}: confusion matrix (engine: {})", evaluation.engine);
    let width = (left + wide * (classes.len() + 1) + 14).max(520);
    let svg =
        page(width, top + tall * classes.len() + 20, &title, &format!("<g font-size=\"14.5\">{body}</g>"));
    let figure = Figure { name: CONFUSION, svg, data: confusion_table(evaluation), deck: None };
    (classes.len() <= MOST_CLASSES && evaluation.accuracy.is_some()).then_some(figure)
}

/// A tile for each neuron, with a row of them for each bank. `None` unless the features make a square.
pub fn weight_images(Run { config, task, checkpoint, .. }: &Run) -> Option<String> {
    const TILE: usize = 42;
    let side = task.image_side(config).filter(|_| config.train.encoding == Encoding::Bias)?;
    let layer = &checkpoint.network.layers()[0];
    let banks = Banks::of(&config.design, 1).count();
    let rows = if banks > 0 { banks } else { layer.len().div_ceil(MOST_TILES) };
    let weights = |neuron: usize| layer[neuron][..side * side].iter().map(|states| states.weight());
    let mut sizes: Vec<f64> = (0..layer.len()).flat_map(weights).map(f64::abs).collect();
    sizes.sort_by(f64::total_cmp);
    let (scale, mut body) = (sizes[sizes.len() * 995 / 1000].max(1e-9), String::new());
    let place = |neuron: usize| (neuron / rows, neuron % rows);
    for neuron in
        (0..layer.len()).filter(|&neuron| place(neuron).0 < MOST_TILES && place(neuron).1 < MOST_CLASSES)
    {
        let (column, row) = place(neuron);
        let (x, y) = (90 + (TILE + 3) * column, 60 + (TILE + 3) * row);
        body +=
            &cells(&Vec::from_iter(weights(neuron).map(|weight| weight / scale)), side, [x, y, TILE, TILE])?;
        if column == 0 && banks > 0 {
            body += &label(82.0, (y + TILE / 2 + 4) as f64, "end", &short(&task.classes()[row]));
        }
    }
    let width = (110 + (TILE + 3) * layer.len().div_ceil(rows).min(MOST_TILES)).max(560);
    let key = format!("Blue excites and red inhibits; full colour is a weight of {scale:.2}");
    body += &label((width / 2) as f64, 46.0, "middle", &key);
    let title = format!("{}: each neuron's weights (engine: {})", task.name(), checkpoint.engine);
    Some(page(width, 75 + (TILE + 3) * rows.min(MOST_CLASSES), &title, &body))
}
