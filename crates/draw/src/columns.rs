//! Orders the devices of a stage: nets lie level, from the supply down, and devices in series share a column.

use std::collections::BTreeMap;

use memspike_circuit::{GROUND, is_supply};

use crate::listing::{Kind, Part};

/// Beyond this many columns, their order is not searched.
const MOST_SEARCHED: usize = 12;

/// A device that stands between two nets.
#[derive(Clone, Copy)]
pub(crate) struct Upright<'a> {
    pub part: &'a Part,
    /// The pins on top and at the bottom.
    pub ends: [usize; 2],
}

impl<'a> Upright<'a> {
    pub fn new(part: &'a Part) -> Self {
        let ends = match part.kind {
            Kind::Builtin("nmos4") => [0, 2],
            Kind::Builtin("pmos4") => [2, 0],
            // Memristors are read in reverse.
            Kind::Cell(_) => [1, 0],
            Kind::Builtin(_) => [0, 1],
        };
        let device = Self { part, ends };
        let is_upside_down =
            device.top() == GROUND || (is_supply(device.bottom()) && !is_supply(device.top()));
        if is_upside_down { device.flipped() } else { device }
    }

    fn flipped(self) -> Self {
        Self { ends: [self.ends[1], self.ends[0]], ..self }
    }

    pub fn top(&self) -> &'a str {
        &self.part.nodes[self.ends[0]]
    }

    pub fn bottom(&self) -> &'a str {
        &self.part.nodes[self.ends[1]]
    }

    /// The pin on its left: a gate, or a memristor's state.
    pub fn side_pin(&self) -> Option<usize> {
        (self.part.nodes.len() > 2).then_some(if self.part.is_transistor() { 1 } else { 2 })
    }

    pub fn gate(&self) -> Option<&'a str> {
        self.side_pin().map(|pin| self.part.nodes[pin].as_str())
    }

    /// The nets that it shares with the rest of its stage.
    pub fn inner_nets(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        [self.top(), self.bottom()].into_iter().filter(|net| !is_rail(net))
    }

    /// The two inner nets that it goes between, if it has them.
    fn link(&self) -> Option<[&'a str; 2]> {
        (self.inner_nets().count() == 2 && self.top() != self.bottom()).then(|| [self.top(), self.bottom()])
    }
}

pub(crate) fn is_rail(net: &str) -> bool {
    net == GROUND || is_supply(net)
}

pub(crate) struct Columns<'a> {
    /// From the left, and each from the top.
    pub devices: Vec<Vec<Upright<'a>>>,
    /// Of each inner net. The supply is at 0.
    pub levels: BTreeMap<&'a str, i32>,
}

impl<'a> Columns<'a> {
    pub fn of(devices: Vec<Upright<'a>>) -> Self {
        let devices = without_loops(devices);
        let mut columns = Self { levels: levels(&devices), devices: Vec::new() };
        columns.stack(devices);
        columns.untangle();
        columns
    }

    /// The level just above a device's body.
    pub fn slot(&self, device: &Upright) -> i32 {
        match (self.levels.get(device.top()), self.levels.get(device.bottom())) {
            (Some(&top), _) => top,
            (None, Some(&bottom)) => bottom - 1,
            (None, None) => 0,
        }
    }

    /// The inner net that a column joins at a level.
    pub fn net_at(&self, column: usize, level: i32) -> Option<&'a str> {
        self.devices[column].iter().flat_map(Upright::inner_nets).find(|net| self.levels[net] == level)
    }

    /// Whether a column has anything at a level, even a wire that only passes.
    pub fn reaches(&self, column: usize, level: i32) -> bool {
        self.devices[column].iter().any(|device| {
            let level_of = |net: &str| self.levels.get(net).copied();
            let bottom = level_of(device.bottom()).unwrap_or(self.slot(device) + 1);
            (level_of(device.top()).unwrap_or(0)..=bottom).contains(&level)
        })
    }

    /// Each stretch of a net that no other net interrupts, as the columns that it joins.
    pub fn runs(&self, net: &str) -> Vec<Vec<usize>> {
        let met: Vec<(usize, &str)> =
            (0..self.devices.len()).filter_map(|at| Some((at, self.net_at(at, self.levels[net])?))).collect();
        let own = met.split(|(_, other)| *other != net).filter(|run| !run.is_empty());
        own.map(|run| run.iter().map(|found| found.0).collect()).collect()
    }

    fn stack(&mut self, mut left: Vec<Upright<'a>>) {
        left.sort_by_key(|device| self.levels.get(device.top()).copied().unwrap_or(0));
        while !left.is_empty() {
            let mut column = vec![left.remove(0)];
            while let Some(&last) =
                column.last().filter(|last| last.top() != last.bottom() && !is_rail(last.bottom()))
            {
                let below = (0..left.len()).filter(|&at| left[at].top() == last.bottom());
                let Some(next) =
                    below.min_by_key(|&at| (left[at].gate() != last.gate(), left[at].gate().is_none()))
                else {
                    break;
                };
                column.push(left.remove(next));
            }
            self.devices.push(column);
        }
    }

    /// Moves one column at a time, while that shortens the wires or removes a crossing.
    fn untangle(&mut self) {
        let count = if self.devices.len() <= MOST_SEARCHED { self.devices.len() } else { 0 };
        let (mut best, mut has_improved) = (self.tangle(), true);
        while std::mem::take(&mut has_improved) {
            for (from, to) in (0..count).flat_map(|from| (0..count).map(move |to| (from, to))) {
                self.shift(from, to);
                match self.tangle() {
                    better if better < best => (best, has_improved) = (better, true),
                    _ => self.shift(to, from),
                }
            }
        }
    }

    fn shift(&mut self, from: usize, to: usize) {
        let column = self.devices.remove(from);
        self.devices.insert(to, column);
    }

    fn tangle(&self) -> usize {
        let of_run = |run: &[usize], level: i32| -> usize {
            let passed = (run[0]..run[run.len() - 1]).filter(|at| !run.contains(at));
            20 + passed.map(|at| if self.reaches(at, level) { 5 } else { 1 }).sum::<usize>()
        };
        let of_net =
            |(net, &level): (&&str, &i32)| self.runs(net).iter().map(|run| of_run(run, level)).sum::<usize>();
        self.levels.iter().map(of_net).sum()
    }
}

/// Turns over each device that would put a net both above and below another, as half of a pass gate does.
fn without_loops(devices: Vec<Upright>) -> Vec<Upright> {
    let mut kept: Vec<Upright> = Vec::new();
    for device in devices {
        let mut below = vec![device.bottom()];
        for at in 0.. {
            let Some(&net) = below.get(at) else { break };
            for [top, bottom] in kept.iter().filter_map(Upright::link) {
                if top == net && !below.contains(&bottom) {
                    below.push(bottom);
                }
            }
        }
        kept.push(if below.contains(&device.top()) { device.flipped() } else { device });
    }
    kept
}

fn levels<'a>(devices: &[Upright<'a>]) -> BTreeMap<&'a str, i32> {
    let is_supplied =
        |net: &str| devices.iter().any(|device| device.bottom() == net && is_supply(device.top()));
    let mut levels: BTreeMap<&str, i32> =
        devices.iter().flat_map(Upright::inner_nets).map(|net| (net, i32::from(is_supplied(net)))).collect();
    for _ in 0..levels.len() {
        for [top, bottom] in devices.iter().filter_map(Upright::link) {
            levels.insert(bottom, levels[bottom].max(levels[top] + 1));
        }
    }
    levels
}
