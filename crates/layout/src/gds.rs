//! Writes the GDSII stream format.

use crate::{Drawing, Rect, Rules};

const HEADER: u16 = 0x0002;
const BEGIN_LIBRARY: u16 = 0x0102;
const LIBRARY_NAME: u16 = 0x0206;
const UNITS: u16 = 0x0305;
const END_LIBRARY: u16 = 0x0400;
const BEGIN_CELL: u16 = 0x0502;
const CELL_NAME: u16 = 0x0606;
const END_CELL: u16 = 0x0700;
const BOUNDARY: u16 = 0x0800;
const CALL: u16 = 0x0a00;
const TEXT: u16 = 0x0c00;
const LAYER: u16 = 0x0d02;
const DATA_TYPE: u16 = 0x0e02;
const POINTS: u16 = 0x1003;
const END_ELEMENT: u16 = 0x1100;
const CALLED_NAME: u16 = 0x1206;
const TEXT_TYPE: u16 = 0x1602;
const STRING: u16 = 0x1906;

/// Fixed, so that one chip always gives one file.
const DATES: [i16; 12] = [2000, 1, 1, 0, 0, 0, 2000, 1, 1, 0, 0, 0];

struct Stream(Vec<u8>);

impl Stream {
    fn record(&mut self, kind: u16, data: impl IntoIterator<Item = u8>) {
        let start = self.0.len();
        self.0.extend([0, 0].into_iter().chain(kind.to_be_bytes()).chain(data));
        self.0.resize(self.0.len().next_multiple_of(2), 0);
        let length = (self.0.len() - start) as u16;
        self.0[start..start + 2].copy_from_slice(&length.to_be_bytes());
    }

    fn numbers(&mut self, kind: u16, numbers: &[i16]) {
        self.record(kind, numbers.iter().flat_map(|number| number.to_be_bytes()));
    }

    fn element(&mut self, kind: u16, type_record: u16, [layer, layer_type]: [i16; 2]) {
        self.record(kind, []);
        self.numbers(LAYER, &[layer]);
        self.numbers(type_record, &[layer_type]);
    }

    fn points(&mut self, coordinates: &[i32]) {
        self.record(POINTS, coordinates.iter().flat_map(|number| number.to_be_bytes()));
    }
}

/// A number below 1, as a fraction of 56 bits times a power of 16.
fn real(number: f64) -> [u8; 8] {
    let power = (number.log2() / 4.0).floor() as i32 + 1;
    let mut bytes = ((number * 2f64.powi(56 - 4 * power)) as u64).to_be_bytes();
    bytes[0] = (64 + power) as u8;
    bytes
}

/// Each drawing may call only those before it.
pub(crate) fn write(rules: &Rules, drawings: &[Drawing]) -> Vec<u8> {
    let mut out = Stream(Vec::new());
    out.numbers(HEADER, &[600]);
    out.numbers(BEGIN_LIBRARY, &DATES);
    out.record(LIBRARY_NAME, "memspike".bytes());
    // A nanometre, in micrometres and in metres.
    out.record(UNITS, [1e-3, 1e-9].into_iter().flat_map(real));
    for drawing in drawings {
        out.numbers(BEGIN_CELL, &DATES);
        out.record(CELL_NAME, drawing.name.bytes());
        for &Rect { layer, x: [left, right], y: [low, high] } in &drawing.rects {
            out.element(BOUNDARY, DATA_TYPE, rules.layers[&layer]);
            out.points(&[left, low, right, low, right, high, left, high, left, low]);
            out.record(END_ELEMENT, []);
        }
        for (layer, text, at) in &drawing.labels {
            out.element(TEXT, TEXT_TYPE, rules.layers[layer]);
            out.points(at);
            out.record(STRING, text.bytes());
            out.record(END_ELEMENT, []);
        }
        for (called, at) in &drawing.calls {
            out.record(CALL, []);
            out.record(CALLED_NAME, drawings[*called].name.bytes());
            out.points(at);
            out.record(END_ELEMENT, []);
        }
        out.record(END_CELL, []);
    }
    out.record(END_LIBRARY, []);
    out.0
}
