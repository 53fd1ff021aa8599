//! What the pictures that are not plots share.

use base64::{Engine, engine::general_purpose::STANDARD};

use crate::output::table::escape;

const BLUE: [f64; 3] = [0.0, 114.0, 178.0];
const RED: [f64; 3] = [213.0, 94.0, 0.0];

/// White at 0, blue at 1 and red at -1.
pub fn colour(level: f64) -> [u8; 3] {
    if level > 0.0 { BLUE } else { RED }.map(|full| (255.0 + (full - 255.0) * level.abs().min(1.0)) as u8)
}

pub fn page(width: usize, height: usize, title: &str, body: &str) -> String {
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"sans-serif\" font-size=\"12\" text-anchor=\"middle\">\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n\
         <text x=\"{}\" y=\"24\" font-size=\"16\">{}</text>\n{body}</svg>\n",
        width / 2,
        escape(title)
    )
}

pub fn short(name: &str) -> String {
    cut(name, 12)
}

/// Text of at most this many characters. The middle goes, since names often differ at their ends.
pub fn cut(name: &str, most: usize) -> String {
    let letters: Vec<char> = name.chars().filter(|letter| !letter.is_control()).collect();
    match letters.len() {
        count if count > most => escape(
            &letters[..most / 2]
                .iter()
                .chain(&['\u{2026}'])
                .chain(&letters[count - (most - 1) / 2..])
                .collect::<String>(),
        ),
        _ => escape(&String::from_iter(letters)),
    }
}

/// `anchor` is `start`, `middle` or `end`. The text must be escaped already.
pub fn label(x: f64, y: f64, anchor: &str, text: &str) -> String {
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{text}</text>\n")
}

/// Levels from -1 to 1, row after row, as coloured cells that fill a frame of x, y, width and height.
pub fn cells(levels: &[f64], columns: usize, [x, y, width, height]: [usize; 4]) -> Option<String> {
    let mut image = Vec::new();
    let mut encoder = png::Encoder::new(&mut image, columns as u32, (levels.len() / columns) as u32);
    encoder.set_color(png::ColorType::Rgb);
    let pixels: Vec<u8> = levels.iter().copied().flat_map(colour).collect();
    encoder.write_header().and_then(|mut writer| writer.write_image_data(&pixels)).ok()?;
    Some(format!(
        "<image x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" preserveAspectRatio=\"none\" \
         style=\"image-rendering:pixelated\" href=\"data:image/png;base64,{}\"/>\n",
        STANDARD.encode(image)
    ))
}
