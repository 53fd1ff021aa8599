//! A sheet as the text of an `.asc` file.

use std::fmt::Write;

use crate::sheet::{Font, Label, Placed, Sheet, Text, Wire};

pub(crate) fn write(sheet: &Sheet) -> String {
    let bounds = sheet.bounds();
    let mut out = format!("Version 4\nSHEET 1 {} {}\n", bounds.right, bounds.bottom);
    for Wire { from, to, .. } in &sheet.wires {
        _ = writeln!(out, "WIRE {} {} {} {}", from.0, from.1, to.0, to.1);
    }
    for Label { net, at: (x, y), port, .. } in &sheet.labels {
        _ = writeln!(out, "FLAG {x} {y} {net}");
        out.extend(port.map(|direction| format!("IOPIN {x} {y} {direction}\n")));
    }
    sheet.parts.iter().for_each(|placed| part(&mut out, placed));
    for Text { at: (x, y), lines, font, is_directive } in &sheet.texts {
        let mark = if *is_directive { '!' } else { ';' };
        _ = writeln!(out, "TEXT {x} {y} Left {} {mark}{}", *font as u8, lines.join("\\n"));
    }
    out
}

fn part(out: &mut String, Placed { symbol, origin: (x, y), is_flipped, attributes }: &Placed) {
    _ = writeln!(out, "SYMBOL {} {x} {y} {}", symbol.name, if *is_flipped { "M180" } else { "R0" });
    let given = attributes.iter().filter(|attribute| !attribute.text.is_empty());
    for attribute in given.clone() {
        let number = match attribute.key {
            "InstName" => 0,
            "Value" => 3,
            "Value2" => 123,
            _ => 39,
        };
        match attribute.window {
            Some((x, y)) => _ = writeln!(out, "WINDOW {number} {x} {y} Left {}", Font::Small as u8),
            // LTspice shows a value unless it is told not to.
            None if number == 3 => _ = writeln!(out, "WINDOW {number} 0 0 Invisible {}", Font::Small as u8),
            None => {}
        }
    }
    given.for_each(|attribute| _ = writeln!(out, "SYMATTR {} {}", attribute.key, attribute.text));
}
