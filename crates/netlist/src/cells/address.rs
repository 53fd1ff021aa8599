//! The write path's address: a shift register, and the gates that pick a row and a column from it.

use std::sync::Arc;

use super::logic::all_of;
use crate::{
    Design,
    circuit::{Cell, Circuit},
    ports,
};

/// The line of one bit, from the last that was shifted in. Its inverse ends in `_b`.
pub(crate) fn bit_line(bit: usize) -> String {
    format!("bit{bit}")
}

/// Ports: `in in_b first second out out_b bit bit_b vdd`.
fn stage(design: &Design, loads: usize) -> Arc<Cell> {
    let (mut c, plain) = (Circuit::for_high_voltage(design), design.process.logic(1.0));
    for [input, phase, output] in [["in", "first", "kept"], ["kept", "second", "out"]] {
        let [input_b, output_b, raise, lower] = [
            format!("{input}_b"),
            format!("{output}_b"),
            format!("{output}_raise"),
            format!("{output}_lower"),
        ];
        c.nand([input, phase], &raise, plain);
        c.nand([&input_b, phase], &lower, plain);
        c.nand([&raise, &output_b], output, plain);
        c.nand([&lower, output], &output_b, plain);
    }
    let driver = design.process.logic((loads as f64 / 8.0).ceil());
    c.inverter("out_b", "bit", driver);
    c.inverter("out", "bit_b", driver);
    c.into_cell(
        "register_stage",
        &["in", "in_b", "first", "second", "out", "out_b", "bit", "bit_b", "vdd"],
        &[],
    )
}

/// Takes `data` at each rise of `clock`. While `write` is low, every bit follows `data`. Each bit drives `loads` plain
/// gates. Ports: `write clock data vdd`, and each [`bit_line`] with its inverse.
pub(crate) fn register(design: &Design, bits: usize, loads: usize) -> Arc<Cell> {
    let (mut c, plain, stage) =
        (Circuit::for_high_voltage(design), design.process.logic(1.0), stage(design, loads));
    c.comment("Two phases that do not overlap");
    c.inverter("clock", "clock_b", plain);
    for [level, own, other] in [["clock_b", "first", "second"], ["clock", "second", "first"]] {
        c.nand([level, &format!("{other}_b")], &format!("{own}_b"), plain);
        c.nand([&format!("{own}_b"), "write"], own, design.process.logic((bits as f64 / 2.0).ceil()));
    }
    c.inverter("data", "data_b", plain);
    let mut ports = ["write", "clock", "data", "vdd"].map(String::from).to_vec();
    for bit in 0..bits {
        let (input, out) = (
            bit.checked_sub(1).map_or("data".to_owned(), |before| format!("out{before}")),
            format!("out{bit}"),
        );
        let [line, line_b] = [bit_line(bit), bit_line(bit) + "_b"];
        let nodes = ports![in = input, in_b = format!("{input}_b"), first, second, out = out, out_b = format!("{out}_b"), bit = line, bit_b = line_b, vdd];
        c.connect(&format!("stage{bit}"), &stage, nodes, &[]);
        ports.extend([line, line_b]);
    }
    c.into_cell("register", &Vec::from_iter(ports.iter().map(String::as_str)), &[])
}

/// Raises `out` and lowers `out_b` while all of its `inputs` are high. Ports: `in0` and so on, and `out out_b vdd`.
pub(crate) fn decoder(design: &Design, name: &str, inputs: usize, loads: f64) -> Arc<Cell> {
    let (mut c, inputs) =
        (Circuit::for_high_voltage(design), Vec::from_iter((0..inputs).map(|input| format!("in{input}"))));
    all_of(&mut c, design, &inputs, "chosen", loads / 2.0);
    let driver = design.process.logic((loads / 4.0).ceil());
    c.inverter("chosen", "out_b", driver);
    c.inverter("chosen_b", "out", driver);
    c.into_cell(name, &Vec::from_iter(inputs.iter().map(String::as_str).chain(["out", "out_b", "vdd"])), &[])
}
