//! LTspice's own symbols. Their pins are where its manual puts them; the pictures are ours.

use crate::symbol::{Pin, Point, Symbol};

const SHORT: &[Point] = &[(16, 0), (16, 64)];
const LONG: &[Point] = &[(16, 16), (16, 96)];
const VOLTAGE: &[Point] = &[(0, 16), (0, 96)];
const CURRENT: &[Point] = &[(0, 0), (0, 80)];

/// A symbol's letter in a netlist, and its pins in the netlist's order.
pub(crate) fn pins(name: &str) -> Option<(char, &'static [Point])> {
    Some(match name {
        "res" => ('r', LONG),
        "res2" => ('r', SHORT),
        "cap" | "polcap" => ('c', SHORT),
        "ind" | "ind2" => ('l', LONG),
        "diode" | "schottky" | "zener" | "led" => ('d', SHORT),
        "voltage" => ('v', VOLTAGE),
        "current" => ('i', CURRENT),
        "bv" => ('b', VOLTAGE),
        "bi" => ('b', CURRENT),
        "bi2" => ('b', &[(0, 80), (0, 0)]),
        "e" => ('e', &[(0, 16), (0, 96), (-48, 32), (-48, 80)]),
        "e2" => ('e', &[(0, 16), (0, 96), (-48, 80), (-48, 32)]),
        "g" => ('g', &[(0, 96), (0, 16), (-48, 32), (-48, 80)]),
        "g2" => ('g', &[(0, 96), (0, 16), (-48, 80), (-48, 32)]),
        "f" => ('f', CURRENT),
        "h" => ('h', VOLTAGE),
        "sw" => ('s', &[(0, 16), (0, 96), (-48, 80), (-48, 32)]),
        "csw" => ('w', CURRENT),
        "npn" | "npn2" | "npn3" | "pnp" | "pnp2" => ('q', &[(64, 0), (0, 48), (64, 96)]),
        "npn4" | "pnp4" => ('q', &[(64, 0), (0, 48), (64, 96), (64, 48)]),
        // The body is on the source.
        "nmos" | "pmos" => ('m', &[(48, 0), (0, 80), (48, 96), (48, 96)]),
        "nmos4" | "pmos4" => ('m', &[(48, 0), (0, 80), (48, 96), (48, 48)]),
        "njf" | "pjf" => ('j', &[(48, 0), (0, 64), (48, 96)]),
        "tline" => ('t', &[(-48, -16), (-48, 16), (48, -16), (48, 16)]),
        "opamp2" => ('x', &[(-32, 80), (-32, 48), (0, 32), (0, 96), (32, 64)]),
        _ => return None,
    })
}

/// The model that a symbol has until it is given one.
pub(crate) fn default_model(name: &str) -> &'static str {
    let family = |model: &&str| name.starts_with(model);
    match pins(name) {
        Some(('d', _)) => "d",
        _ => ["npn", "pnp", "nmos", "pmos", "njf", "pjf", "sw", "csw"]
            .into_iter()
            .find(family)
            .unwrap_or_default(),
    }
}

/// One of those that our own decks need.
pub(crate) fn symbol(name: &str) -> Symbol {
    let transistor = |arrow: &'static [Point]| -> Vec<&[Point]> {
        vec![
            &[(48, 0), (48, 16), (16, 16)],
            &[(48, 96), (48, 80), (16, 80)],
            &[(16, 8), (16, 88)],
            &[(0, 80), (8, 80), (8, 16)],
            &[(16, 48), (48, 48)],
            arrow,
        ]
    };
    let (strokes, centre): (Vec<&[Point]>, _) = match name {
        "nmos4" => (transistor(&[(32, 41), (18, 48), (32, 55)]), None),
        "pmos4" => (transistor(&[(30, 41), (44, 48), (30, 55)]), None),
        "res" => (
            vec![&[(16, 16), (16, 28), (28, 34), (4, 45), (28, 56), (4, 67), (28, 78), (16, 84), (16, 96)]],
            None,
        ),
        "cap" => (
            vec![&[(16, 0), (16, 27)], &[(0, 27), (32, 27)], &[(0, 37), (32, 37)], &[(16, 37), (16, 64)]],
            None,
        ),
        "voltage" | "bv" => {
            let signs: [&[Point]; 3] = [&[(-7, 42), (7, 42)], &[(0, 35), (0, 49)], &[(-7, 72), (7, 72)]];
            ([&[&[(0, 16), (0, 26)][..], &[(0, 86), (0, 96)]], &signs[..]].concat(), Some((0, 56)))
        }
        _ => (
            vec![&[(0, 0), (0, 10)], &[(0, 70), (0, 80)], &[(0, 22), (0, 58)], &[(-7, 46), (0, 58), (7, 46)]],
            Some((0, 40)),
        ),
    };
    let pins = pins(name).map_or(&[][..], |found| found.1);
    Symbol {
        name: name.to_owned(),
        pins: pins.iter().map(|&at| Pin { name: String::new(), at, side: None }).collect(),
        strokes: strokes.into_iter().map(<[Point]>::to_vec).collect(),
        circles: centre.map(|centre| (centre, 30)).into_iter().collect(),
        caption: None,
    }
}
