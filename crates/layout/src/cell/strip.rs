//! Where a cell's devices stand along its strip, once their order is known.

use crate::{
    Rules,
    geometry::{Span, grown},
    parts::{Fet, Kind, Net, Part},
};

/// A device of the strip, or half of a matched transistor.
#[derive(Clone, Copy, Debug)]
pub(super) struct Item {
    pub part: usize,
    pub kind: Kind,
    /// Whether its gate's column is on its right.
    pub is_turned: bool,
    /// Whether it starts with its drain. One with an even number of fingers never does.
    pub is_swapped: bool,
}

impl Item {
    /// The net of its column between two fingers, or at an end, counted from the left.
    pub fn channel_net(&self, parts: &[Part], column: i32) -> Net {
        parts[self.part].nets[if (column % 2 == 0) == self.is_swapped { 0 } else { 2 }]
    }

    pub fn mirrored(self) -> Self {
        let is_odd = matches!(self.kind, Kind::Fet(fet) if fet.fingers % 2 == 1);
        Self { is_turned: !self.is_turned, is_swapped: self.is_swapped != is_odd, ..self }
    }
}

/// Transistors of one kind that stand together over one tap, in one well.
#[derive(Clone, Copy, Debug)]
pub(super) struct Run {
    pub fet: Fet,
    pub body: Net,
    pub x: Span,
    pub tallest: i32,
    /// Whether a column of its body's net is there to reach the tap.
    is_tied: bool,
}

/// What is told of each thing as it is placed. Columns that two transistors share come twice.
pub(super) trait Sink {
    fn column(&mut self, x: i32, net: Net);
    /// With its first column and its gate's.
    fn fet(&mut self, _: &Item, _: Fet, _first: i32, _gate: i32) {}
    fn other(&mut self, _: &Item, _leads: Span) {}
    fn run(&mut self, _: &Run) {}
}

pub(super) struct Strip<'a> {
    pub rules: &'a Rules,
    pub parts: &'a [Part],
    /// The width of the poly that any weight has.
    pub slot: i32,
}

/// The right end of what has been placed.
#[derive(Default)]
struct End {
    run: Option<Run>,
    /// Of the last device that is no transistor, with its halo.
    edge: i32,
    column: i32,
    /// Its net, if that column is a gate's.
    gate: Option<Net>,
    /// The width and the net of a diffusion that could be shared.
    open: Option<(i32, Net)>,
}

impl Strip<'_> {
    /// Places the items, and gives the strip's width with the margins that let any cell stand beside it.
    pub fn lay<'i>(&self, items: impl Iterator<Item = &'i Item>, sink: &mut impl Sink) -> i32 {
        let mut end = End::default();
        for item in items {
            match item.kind {
                Kind::Fet(fet) => self.add_fet(&mut end, item, fet, sink),
                _ => self.add_other(&mut end, item, sink),
            }
        }
        let last = self.close(&mut end, sink).map_or(end.edge, |run| run.x[1] + self.margin(run.fet));
        last.max(end.column + self.rules.wire.column_pitch)
    }

    fn halo(&self, fet: Fet) -> i32 {
        self.rules.oxide(fet.is_thick).halos[usize::from(fet.is_p)]
    }

    /// From its diffusion to the edge of a cell, past which there may be a well of thin oxide with its own margin.
    pub fn margin(&self, fet: Fet) -> i32 {
        let (own, thin) = (self.rules.oxide(fet.is_thick), self.rules.oxide(false));
        let of_well = own.well_past + own.well_spacing - thin.well_spacing / 2;
        if fet.is_p { of_well } else { self.halo(fet).max(thin.halos[1]) }
    }

    fn gap(&self, left: Fet, right: Fet) -> i32 {
        let [first, second] = [left, right].map(|fet| self.rules.oxide(fet.is_thick));
        let of_wells = first.well_past + second.well_past + first.well_spacing.max(second.well_spacing);
        if left.is_p && right.is_p { of_wells } else { self.halo(left) + self.halo(right) }
    }

    /// Ends the run, with a column for its tap if it has none.
    fn close(&self, end: &mut End, sink: &mut impl Sink) -> Option<Run> {
        let mut run = end.run.take()?;
        if !run.is_tied {
            (end.column, end.gate) = (end.column + self.rules.wire.column_pitch, None);
            run.x[1] = end.column + self.rules.transistor.contact_to_gate;
            sink.column(end.column, run.body);
        }
        end.open = None;
        sink.run(&run);
        Some(run)
    }

    fn add_fet(&self, end: &mut End, item: &Item, fet: Fet, sink: &mut impl Sink) {
        let (Rules { wire, transistor, .. }, nets) = (self.rules, &self.parts[item.part].nets);
        let (gate, body, inset) = (nets[1], nets[3], transistor.contact_to_gate);
        let is_alike =
            |run: &Run| (run.fet.is_p, run.fet.is_thick, run.body) == (fet.is_p, fet.is_thick, body);
        let diffusion = match end.run.filter(is_alike) {
            Some(run) => run.x[1] + self.rules.oxide(fet.is_thick).spacing,
            None => match self.close(end, sink) {
                Some(run) => run.x[1] + self.gap(run.fet, fet),
                None => end.edge + self.margin(fet),
            },
        };
        let left_gate = match end.gate {
            Some(last) if last == gate => end.column,
            Some(_) => end.column + transistor.gate_pitch,
            None => end.column + wire.column_pitch,
        };
        let first = match end.open {
            Some(open) if item.is_turned && open == (fet.width, item.channel_net(self.parts, 0)) => {
                end.column
            }
            _ => (diffusion + inset)
                .max(if item.is_turned { end.column } else { left_gate } + wire.column_pitch),
        };
        let last = first + fet.fingers * (fet.length + 2 * inset);
        let gate_at = match end.gate {
            _ if item.is_turned => last + wire.column_pitch,
            Some(shared) if shared == gate => end.column,
            _ => first - wire.column_pitch,
        };

        let x = grown([first, last], inset);
        let run = end.run.get_or_insert(Run { fet, body, x, tallest: 0, is_tied: false });
        (run.x[1], run.tallest) = (x[1], run.tallest.max(fet.width));
        run.is_tied |= nets[0] == body || nets[2] == body;
        sink.column(gate_at, gate);
        for column in 0..=fet.fingers {
            sink.column(first + column * (fet.length + 2 * inset), item.channel_net(self.parts, column));
        }
        sink.fet(item, fet, first, gate_at);
        (end.column, end.gate) = (last.max(gate_at), item.is_turned.then_some(gate));
        end.open = (!item.is_turned).then(|| (fet.width, item.channel_net(self.parts, fet.fingers)));
    }

    fn add_other(&self, end: &mut End, item: &Item, sink: &mut impl Sink) {
        let Rules { wire, resistor, reram, .. } = self.rules;
        let clear = self.close(end, sink).map_or(end.edge, |run| run.x[1] + self.margin(run.fet));
        let between = match item.kind {
            Kind::Resistor(chain) => super::resistor::width(self.rules, chain) + 2 * resistor.lead_from_edge,
            Kind::Weight => self.slot + 2 * resistor.lead_from_edge,
            _ => wire.column_pitch + reram.side / 2,
        };
        let beside = resistor.implant_past[0] - resistor.lead_from_edge + resistor.halo;
        let first = clear.max(end.column + wire.column_pitch) + beside;
        let (leads, nets) = ([first, first + between], &self.parts[item.part].nets);
        leads.into_iter().zip(nets).for_each(|(x, &net)| sink.column(x, net));
        sink.other(item, leads);
        (end.edge, end.column, end.gate) = (leads[1] + beside, leads[1], None);
    }
}
