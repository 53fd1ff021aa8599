//! A layout as a PNG image.

use crate::{Drawing, Layer, Rect, geometry::hull};

/// The layers that are shown, from the bottom, each with its colour and its opacity.
const COLOURS: [(Layer, [u8; 3], f32); 11] = [
    (Layer::Nwell, [246, 232, 170], 0.8),
    (Layer::Diffusion, [0, 158, 115], 0.9),
    (Layer::Tap, [140, 110, 60], 0.8),
    (Layer::Poly, [213, 60, 0], 0.85),
    (Layer::ResistorBody, [230, 159, 0], 1.0),
    (Layer::Metal1, [0, 90, 178], 0.7),
    (Layer::Metal2, [190, 90, 160], 0.6),
    (Layer::Via1, [20, 20, 20], 0.9),
    (Layer::Reram, [255, 0, 0], 1.0),
    (Layer::Plate, [86, 180, 233], 0.3),
    (Layer::Metal4, [70, 70, 70], 0.55),
];

fn visit(drawings: &[Drawing], index: usize, [x, y]: [i32; 2], each: &mut impl FnMut(Rect)) {
    for rect in &drawings[index].rects {
        each(Rect { x: rect.x.map(|edge| edge + x), y: rect.y.map(|edge| edge + y), ..*rect });
    }
    for &(called, [across, up]) in &drawings[index].calls {
        visit(drawings, called, [x + across, y + up], each);
    }
}

/// Each pixel that a span touches, with the share of it that is covered.
fn covered([low, high]: [f32; 2], pixels: usize) -> impl Iterator<Item = (usize, f32)> + Clone {
    let touched = low as usize..(high.ceil() as usize).min(pixels);
    touched.map(move |pixel| (pixel, high.min(pixel as f32 + 1.0) - low.max(pixel as f32)))
}

/// One of the drawings, whose longer side gets this many pixels.
pub(crate) fn png(drawings: &[Drawing], index: usize, pixels: usize) -> Vec<u8> {
    let own = || drawings[index].rects.iter();
    let ([left, right], [bottom, top]) =
        (hull(own().flat_map(|rect| rect.x)), hull(own().flat_map(|rect| rect.y)));
    let scale = pixels as f32 / (right - left).max(top - bottom) as f32;
    let [width, height] =
        [right - left, top - bottom].map(|size| ((size as f32 * scale).round() as usize).max(1));
    let mut cover = vec![[0.0_f32; COLOURS.len()]; width * height];
    visit(drawings, index, [0, 0], &mut |Rect { layer, x, y: [low, high] }| {
        let Some(shown) = COLOURS.iter().position(|colour| colour.0 == layer) else { return };
        let columns = covered(x.map(|edge| (edge - left) as f32 * scale), width);
        for (row, tall) in covered([high, low].map(|edge| (top - edge) as f32 * scale), height) {
            columns.clone().for_each(|(column, wide)| cover[row * width + column][shown] += tall * wide);
        }
    });
    let blended = |shares: &[f32; COLOURS.len()]| {
        [0, 1, 2].map(|channel| {
            let over = |under: f32, ((_, colour, opacity), share): (&(Layer, [u8; 3], f32), &f32)| {
                under + (f32::from(colour[channel]) - under) * opacity * share.min(1.0)
            };
            // Few levels make a far smaller file.
            COLOURS.iter().zip(shares).fold(255.0, over) as u8 | 7
        })
    };
    let mut image = Vec::new();
    let mut encoder = png::Encoder::new(&mut image, width as u32, height as u32);
    encoder.set_color(png::ColorType::Rgb);
    let colours = Vec::from_iter(cover.iter().flat_map(blended));
    encoder.write_header().and_then(|mut writer| writer.write_image_data(&colours)).expect("it is in memory");
    image
}
