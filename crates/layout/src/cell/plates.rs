//! What lies above a cell's strip: its capacitors, or a pin's pad.

use std::collections::BTreeMap;

use super::devices::Column;
use crate::{
    Drawing, Layer, Rules,
    geometry::{Span, around, grown, hull},
    parts::{Kind, Part},
};

/// A capacitor or a pad, with the place of the via by which each of its nets leaves the second metal.
pub(super) struct Plate<'a> {
    pub part: &'a Part,
    pub vias: [i32; 2],
    left: i32,
}

/// Of the plate, and of the clearances around the stack that reaches its top.
pub(crate) fn footprint(Rules { capacitor, .. }: &Rules, kind: Kind) -> i32 {
    let beside = 2 * capacitor.clearance + capacitor.island[0];
    match kind {
        Kind::Capacitor([width, _]) => width + beside,
        Kind::Pad => beside,
        _ => 0,
    }
}

/// Puts each as near the columns of its upper net as the others allow, and gives the cell's width.
pub(super) fn arrange<'a>(
    rules: &Rules,
    parts: &'a [Part],
    columns: &BTreeMap<i32, Column>,
    strip: i32,
) -> (Vec<Plate<'a>>, i32) {
    let (rule, size) = (&rules.capacitor, |part: &Part| footprint(rules, part.kind));
    let after_stack = (rule.clearance + rule.island[0]) / 2;
    let wanted = |part: &'a Part| {
        let own = Vec::from_iter(columns.iter().filter(|one| one.1.net == part.nets[0]).map(|one| *one.0));
        (own.get(own.len() / 2).map_or(0, |x| x + after_stack - size(part)), part)
    };
    let mut all = Vec::from_iter(parts.iter().filter(|part| size(part) > 0).map(wanted));
    all.sort_by_key(|&(left, part)| left + size(part));
    let mut rest: i32 = all.iter().map(|one| size(one.1)).sum();
    let (width, mut free) = (strip.max(rest), 0);
    let place = |(wanted, part): (i32, &'a Part)| {
        let left = wanted.clamp(free, width - rest);
        (free, rest) = (left + size(part), rest - size(part));
        Plate { part, vias: [free - after_stack, left + rule.clearance / 4], left: left + rule.clearance / 2 }
    };
    (all.into_iter().map(place).collect(), width)
}

impl Plate<'_> {
    /// `heights` are those of its nets' tracks. It gives the height that it keeps clear of the next row.
    pub fn draw(&self, drawing: &mut Drawing, rules: &Rules, heights: &[i32]) -> i32 {
        let (rule, [stack, tab]) = (&rules.capacitor, self.vias);
        drawing.stack(rules, [stack, heights[0]]);
        // The next row's plates, and its third metal, stand this far above its bottom.
        let above = [rule.from, rules.row.rails[1] - rule.island[1] / 2].map(|y| y - rules.row.bottom);
        let over_metal = hull(heights.iter().copied())[1] + rule.island[1] / 2 + rule.clearance - above[0];
        let Kind::Capacitor([width, height]) = self.part.kind else {
            let [width, height] = rules.power.pad;
            drawing.rect(Layer::Metal4, around(stack, width), around(heights[0], height));
            return over_metal;
        };
        let (x, y): (Span, Span) = ([self.left, self.left + width], [rule.from, rule.from + height]);
        drawing.rect(Layer::Plate, x, y);
        drawing.rect(
            Layer::Metal3,
            [tab - rule.strap / 2, x[1] + rule.metal_past],
            grown(y, rule.metal_past),
        );
        let reach = hull(around(heights[1], rule.strap).into_iter().chain([y[0]]));
        drawing.rect(Layer::Metal3, around(tab, rule.strap), reach);
        drawing.square(Layer::Via2, [tab, heights[1]], rule.via);

        let level = heights[0].clamp(y[0] + rule.strap, y[1] - rule.strap);
        let contacts =
            [x[1] - rule.strap - rule.via_pitch, x[1] - rule.strap].map(|at| at.max(x[0] + rule.strap));
        rules
            .spread(contacts, rule.via_pitch)
            .for_each(|at| drawing.square(Layer::Via3, [at, level], rule.via));
        drawing.rect(Layer::Metal4, grown([contacts[0], stack], rule.strap / 2), around(level, rule.strap));
        drawing.rect(
            Layer::Metal4,
            around(stack, rule.strap),
            grown(hull([level, heights[0]]), rule.strap / 2),
        );
        over_metal.max(y[1] + rule.clearance - above[1])
    }
}
