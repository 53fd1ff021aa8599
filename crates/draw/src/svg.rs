//! A sheet as a picture.

use std::{collections::BTreeMap, fmt::Write};

use memspike_circuit::GROUND;

use crate::{
    sheet::{Font, Label, Placed, Sheet},
    symbol::{Point, Side},
};

const MARGIN: i32 = 32;
const INK: &str = "#1a1a1a";
const WIRE: &str = "#1f5fa8";
const NOTE: &str = "#666666";

#[derive(Default)]
struct Picture {
    wires: String,
    strokes: String,
    shapes: String,
}

pub(crate) fn draw(sheet: &Sheet) -> String {
    let (mut picture, mut ends) = (Picture::default(), BTreeMap::<Point, usize>::new());
    for wire in &sheet.wires {
        picture.wires += &path([wire.from, wire.to]);
    }
    let pins = sheet.parts.iter().flat_map(|part| part.symbol.pins.iter().map(|pin| part.on_sheet(pin.at)));
    for end in sheet.wires.iter().flat_map(|wire| [wire.from, wire.to]).chain(pins) {
        *ends.entry(end).or_default() += 1;
    }
    for ((x, y), _) in ends.into_iter().filter(|end| end.1 > 2) {
        _ = writeln!(picture.shapes, r#"<circle cx="{x}" cy="{y}" r="5" fill="{WIRE}"/>"#);
    }
    sheet.parts.iter().for_each(|part| picture.part(part));
    sheet.labels.iter().for_each(|label| picture.label(label));
    for text in &sheet.texts {
        let colour = if text.is_directive { INK } else { NOTE };
        text.each_line().for_each(|(at, line)| picture.text(at, line, text.font, "start", colour));
    }
    let (bounds, Picture { wires, strokes, shapes }) = (sheet.bounds(), picture);
    let (left, top) = (bounds.left - MARGIN, bounds.top - MARGIN);
    let (width, height) = (bounds.right + MARGIN - left, bounds.bottom + MARGIN - top);
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="{left} {top} {width} {height}" width="{}" height="{}" font-family="sans-serif">
<rect x="{left}" y="{top}" width="{width}" height="{height}" fill="white"/>
<g fill="none" stroke-width="2.5" stroke-linecap="round" stroke-linejoin="round">
<path stroke="{WIRE}" d="{wires}"/>
<path stroke="{INK}" d="{strokes}"/>
</g>
{shapes}</svg>
"#,
        width / 2,
        height / 2
    )
}

fn path(points: impl IntoIterator<Item = Point>) -> String {
    let points: Vec<String> = points.into_iter().map(|(x, y)| format!("{x} {y}")).collect();
    format!("M{}", points.join("L"))
}

impl Picture {
    fn text(&mut self, (x, y): Point, text: &str, font: Font, anchor: &str, colour: &str) {
        let size = if font == Font::Small { 16 } else { 23 };
        let (y, text) = (y + size / 3, text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;"));
        _ = writeln!(
            self.shapes,
            r#"<text x="{x}" y="{y}" font-size="{size}" text-anchor="{anchor}" fill="{colour}">{text}</text>"#
        );
    }

    fn part(&mut self, part: &Placed) {
        for stroke in &part.symbol.strokes {
            self.strokes += &path(stroke.iter().map(|&at| part.on_sheet(at)));
        }
        for &(centre, r) in &part.symbol.circles {
            let ((x, y), across) = (part.on_sheet(centre), 2 * r);
            _ = write!(self.strokes, "M{} {y}a{r} {r} 0 1 0 {across} 0a{r} {r} 0 1 0 -{across} 0", x - r);
        }
        for pin in &part.symbol.pins {
            let (x, y) = part.on_sheet(pin.at);
            let (at, anchor) = match pin.side {
                Some(Side::Left) => ((x + 8, y), "start"),
                Some(Side::Right) => ((x - 8, y), "end"),
                Some(Side::Top) => ((x, y + 20), "middle"),
                None => continue,
            };
            self.text(at, &pin.name, Font::Large, anchor, INK);
        }
        part.texts().for_each(|(at, text)| self.text(at, text, Font::Small, "start", INK));
    }

    fn label(&mut self, label: &Label) {
        let (x, y) = label.at;
        let (at, anchor) = match label.side {
            _ if label.net == GROUND => {
                return self.wires += &path([(x - 13, y), (x + 13, y), (x, y + 16), (x - 13, y)]);
            }
            Side::Left => ((x - 10, y), "end"),
            Side::Right => ((x + 10, y), "start"),
            Side::Top => ((x, y - 16), "middle"),
        };
        if label.port.is_some() {
            _ = writeln!(
                self.shapes,
                r#"<circle cx="{x}" cy="{y}" r="6" fill="white" stroke="{WIRE}" stroke-width="2.5"/>"#
            );
        }
        self.text(at, &label.net, Font::Large, anchor, WIRE);
    }
}
