//! Draws what stands in a strip, up to the first metal.

use std::collections::BTreeMap;

use super::{
    resistor,
    strip::{Item, Run, Sink, Strip},
};
use crate::{
    Drawing, Layer, Rules,
    geometry::{Span, around, grown, hull, merged},
    parts::{Fet, Kind, Net},
};

/// A terminal's vertical wire.
pub(super) struct Column {
    pub net: Net,
    /// Where it covers contacts.
    pub wide: Vec<Span>,
}

pub(super) struct Devices<'a> {
    strip: &'a Strip<'a>,
    pub drawing: Drawing,
    /// By their places.
    pub columns: BTreeMap<i32, Column>,
    /// The part and the first lead of each weight.
    pub slots: Vec<(usize, i32)>,
    /// What the devices keep clear of other rows.
    pub height: Span,
    /// The lowest that a track can be.
    pub first_track: i32,
    pub width: i32,
    cuts: Vec<Span>,
}

impl<'a> Devices<'a> {
    pub fn draw(strip: &'a Strip, items: &[Item]) -> Self {
        let Rules { row, transistor, .. } = strip.rules;
        let mut devices = Self {
            strip,
            drawing: Drawing::default(),
            columns: BTreeMap::new(),
            slots: Vec::new(),
            height: [row.bottom, 0],
            first_track: row.first_track,
            width: 0,
            cuts: Vec::new(),
        };
        devices.width = strip.lay(items.iter(), &mut devices);
        for x in merged(std::mem::take(&mut devices.cuts), transistor.cut_spacing) {
            devices.drawing.rect(Layer::PolyCut, x, around(transistor.gate_pad[1] / 2, transistor.cut_width));
        }
        devices
    }

    fn cover(&mut self, x: i32, span: Span) {
        self.columns.entry(x).and_modify(|column| column.wide.push(span));
    }

    fn keep_clear(&mut self, span: Span) {
        self.height = hull(self.height.into_iter().chain(span));
    }

    /// Joins a column to what is below it, at each of some heights, unless a neighbour has done so.
    fn contact(&mut self, x: i32, heights: impl Iterator<Item = i32>) {
        let Rules { transistor, wire, .. } = self.strip.rules;
        if !self.columns[&x].wide.is_empty() {
            return;
        }
        let reach = hull(heights.inspect(|&y| {
            self.drawing.square(Layer::Contact, [x, y], transistor.contact);
            self.drawing.square(Layer::Via0, [x, y], transistor.contact);
        }));
        let local = grown(reach, transistor.contact / 2 + transistor.local_past_contact);
        self.drawing.rect(Layer::Local, around(x, transistor.contact), local);
        self.cover(x, grown(reach, wire.via_length / 2));
    }

    fn reram(&mut self, [upper, lower]: Span) {
        let Rules { wire, reram, row, .. } = self.strip.rules;
        let (y, long) = (row.first_track + reram.metal_past, reram.side + 2 * reram.metal_past);
        for x in [upper, lower] {
            self.drawing.square(Layer::Via1, [x, y], wire.via);
            self.cover(x, around(y, long));
        }
        self.drawing.square(Layer::Reram, [lower, y], reram.side);
        self.drawing.rect(Layer::Metal1, around(lower, reram.side), around(y, long));
        self.drawing.rect(Layer::Metal2, grown([upper, lower], long / 2), around(y, reram.side));
        self.first_track = y + reram.metal_past + wire.track_pitch;
    }
}

impl Sink for Devices<'_> {
    fn column(&mut self, x: i32, net: Net) {
        self.columns.entry(x).or_insert(Column { net, wide: Vec::new() });
    }

    fn fet(&mut self, _: &Item, fet: Fet, first: i32, gate: i32) {
        let (rules, rule) = (self.strip.rules, &self.strip.rules.transistor);
        let (inset, y) = (rule.contact_to_gate, [rule.diffusion_from, rule.diffusion_from + fet.width]);
        let column = |index: i32| first + index * (fet.length + 2 * inset);
        let ends = [first, column(fet.fingers)];
        self.drawing.rect(Layer::Diffusion, grown(ends, inset), y);
        let bar = hull(grown(ends, -inset).into_iter().chain(around(gate, rule.gate_pad[0])));
        self.drawing.rect(Layer::Poly, bar, [0, rule.gate_pad[1]]);
        for finger in 0..fet.fingers {
            let x = grown([column(finger), column(finger + 1)], -inset);
            self.drawing.rect(Layer::Poly, x, [0, y[1] + rule.poly_past_diffusion]);
        }
        for index in 0..=fet.fingers {
            self.contact(column(index), rules.spread(grown(y, -inset), rule.contact_pitch));
        }
        self.contact(gate, [rule.gate_pad[1] / 2].into_iter());
        self.cuts.push(around(gate, rule.cut_width));
    }

    fn other(&mut self, item: &Item, leads: Span) {
        let rules = self.strip.rules;
        let length = match item.kind {
            Kind::Resistor(chain) => {
                resistor::draw(&mut self.drawing, rules, chain, leads);
                chain.length
            }
            Kind::Weight => {
                self.slots.push((item.part, leads[0]));
                rules.resistor.longest
            }
            _ => return self.reram(leads),
        };
        let y = resistor::height(rules, length);
        leads.into_iter().for_each(|x| self.cover(x, y));
        self.keep_clear(grown(y, rules.resistor.implant_past[1] + rules.resistor.halo));
    }

    fn run(&mut self, &Run { fet, body, x, tallest, .. }: &Run) {
        let (rules, rule) = (self.strip.rules, &self.strip.rules.transistor);
        let (oxide, diffusion) =
            (rules.oxide(fet.is_thick), [rule.diffusion_from, rule.diffusion_from + tallest]);
        let (whole, middle) = ([rule.tap[0], diffusion[1]], (rule.tap[0] + rule.tap[1]) / 2);
        let mut around_run =
            |layer: Layer, y: Span, by: i32| self.drawing.rect(layer, grown(x, by), grown(y, by));
        let [own, opposite] =
            if fet.is_p { [Layer::PImplant, Layer::NImplant] } else { [Layer::NImplant, Layer::PImplant] };
        around_run(own, diffusion, rule.implant_past);
        around_run(opposite, rule.tap, rule.implant_past);
        around_run(Layer::Tap, rule.tap, 0);
        around_run(Layer::Local, around(middle, rule.gate_pad[1]), 0);
        if fet.is_p {
            around_run(Layer::Nwell, whole, oxide.well_past);
        }
        if fet.is_thick {
            around_run(Layer::ThickOxide, whole, if fet.is_p { oxide.well_past } else { oxide.oxide_past });
        }
        if fet.is_thick && !fet.is_p {
            around_run(Layer::ThickNImplant, diffusion, oxide.oxide_past);
        }
        for at in rules.spread(grown(x, middle - rule.tap[1]), rule.tap_contact_pitch) {
            self.drawing.square(Layer::Contact, [at, middle], rule.contact);
        }
        for (&at, column) in self.columns.range_mut(x[0]..x[1]).filter(|column| column.1.net == body) {
            self.drawing.square(Layer::Via0, [at, middle], rule.contact);
            column.wide.push(around(middle, rules.wire.via_length));
        }
        self.keep_clear(grown(whole, self.strip.margin(fet)));
    }
}
