//! Joins placed cells. A net that is in several rows has one lane, in the channel that keeps its tracks shortest.

use std::collections::{BTreeMap, HashMap};

use crate::{
    Drawing, Layer, Rules,
    cell::{Terminal, resistor},
    geometry::{Span, around, grown, hull},
    parts::{Chain, Net, Netlist, RAILS, VSS},
    place::{Instance, Placement, Row},
    tracks,
};

/// A read line is made wide enough to lose this share of the read, if it can be.
const READ_LOSS: f64 = 0.02;

pub(crate) struct Routed {
    /// The chip is last.
    pub drawings: Vec<Drawing>,
    pub size: [i32; 2],
    /// The share of a read that the worst row's lines lose before its last synapse.
    pub read_loss: f64,
}

/// The vertical wires between two bays.
#[derive(Default)]
struct Channel {
    x: Span,
    shields: Vec<i32>,
}

struct Router<'a> {
    rules: &'a Rules,
    placement: &'a Placement,
    /// One on each side of every bay.
    channels: Vec<Channel>,
    /// Each lane's place, and where vias meet it.
    lanes: BTreeMap<Net, (i32, Vec<Span>)>,
    /// The conductance that each read line feeds.
    loads: HashMap<Net, f64>,
    read_loss: f64,
    /// The heights of the shields and of the ground rails.
    grounds: Vec<i32>,
    chip: Drawing,
}

/// Each instance of a row, with its distance from the left, for bays that start at `lefts`.
fn instances<'a>(row: &'a Row, lefts: &'a [i32]) -> impl Iterator<Item = (i32, &'a Instance)> {
    row.iter()
        .zip(lefts)
        .flat_map(|(shelf, left)| shelf.instances.iter().map(move |(x, one)| (left + x, one)))
}

/// The terminals of each signal in a row.
fn terminals(placement: &Placement, row: &Row, lefts: &[i32]) -> BTreeMap<Net, Vec<Terminal>> {
    let mut all = BTreeMap::<Net, Vec<Terminal>>::new();
    for (left, Instance { cell, nets, .. }) in instances(row, lefts) {
        for (&net, terminal) in nets.iter().zip(&placement.cells[*cell].terminals).skip(RAILS.len()) {
            all.entry(net).or_default().extend(terminal.map(|one| Terminal { x: left + one.x, ..one }));
        }
    }
    all
}

fn read_loads(netlist: &Netlist) -> HashMap<Net, f64> {
    let mut loads = HashMap::new();
    for group in &netlist.groups {
        let memristors =
            || group.parts.iter().filter_map(|named| Some((&named.part.nets, named.memory?.ohms)));
        let ohms: f64 = memristors().map(|one| one.1).sum();
        memristors().flat_map(|one| one.0).for_each(|&net| *loads.entry(net).or_default() += ohms.recip());
    }
    loads
}

pub(crate) fn route(rules: &Rules, netlist: &Netlist, placement: &Placement, top: &str) -> Routed {
    let mut router = Router {
        rules,
        placement,
        channels: Vec::new(),
        lanes: BTreeMap::new(),
        loads: read_loads(netlist),
        read_loss: 0.0,
        grounds: Vec::new(),
        chip: Drawing { name: top.to_owned(), ..Drawing::default() },
    };
    router.plan_channels(netlist.names.len());
    let lefts = Vec::from_iter(router.channels.iter().map(|channel| channel.x[1]));
    let mut drawings = Vec::from_iter(placement.cells.iter().map(|cell| cell.drawing.clone()));
    let (mut weights, mut bases) = (HashMap::<Chain, usize>::new(), Vec::new());
    let mut height = 2 * (rules.power.bus + rules.power.spacing) + rules.capacitor.clearance;
    let mut is_named = vec![false; netlist.names.len()];
    netlist.pins.iter().for_each(|&pin| is_named[pin] = true);
    for row in placement.rows.iter().rev() {
        let cells = || instances(row, &lefts).map(|one| &placement.cells[one.1.cell]);
        let [below, above] = hull(cells().flat_map(|cell| cell.height).chain([rules.row.bottom, 0]));
        let (base, terminals) = (height - below, terminals(placement, row, &lefts));
        for (left, instance) in instances(row, &lefts) {
            let cell = &placement.cells[instance.cell];
            router.chip.calls.push((instance.cell, [left, base]));
            for (&(_, lead), &chain) in cell.slots.iter().zip(&instance.weights) {
                let index = *weights.entry(chain).or_insert_with(|| {
                    drawings.push(weight(rules, chain, placement.slot, drawings.len()));
                    drawings.len() - 1
                });
                router.chip.calls.push((index, [left + lead, base]));
            }
            if let Some([x, y]) = cell.pad {
                router.pin(&netlist.names[instance.nets[RAILS.len()]], [left + x, base + y]);
            }
        }
        for (&net, own) in terminals.iter().filter(|one| !std::mem::replace(&mut is_named[*one.0], true)) {
            let at = [own[0].x, base + own[0].top - rules.wire.via_length / 2];
            router.chip.rect(
                Layer::Metal1,
                around(at[0], rules.wire.column_width),
                around(at[1], rules.wire.via_length),
            );
            router.chip.labels.push((Layer::Metal1Label, netlist.names[net].clone(), at));
        }
        let free = cells().map(|cell| cell.free_track).max().unwrap_or(rules.row.first_track);
        height = (base + above).max(router.add_tracks(terminals, base, base + free));
        bases.push(base);
    }
    router.add_lanes();
    let size = [lefts[lefts.len() - 1], height];
    router.add_power(&bases, size);
    router.chip.rect(Layer::Outline, [0, size[0]], [0, size[1]]);
    drawings.push(router.chip);
    Routed { drawings, size, read_loss: router.read_loss }
}

fn weight(rules: &Rules, chain: Chain, slot: i32, number: usize) -> Drawing {
    let mut drawing = Drawing { name: format!("weight_{number}"), ..Drawing::default() };
    resistor::draw(&mut drawing, rules, chain, [0, slot + 2 * rules.resistor.lead_from_edge]);
    drawing
}

impl Router<'_> {
    /// From the left, a channel has a shield, the switching lanes, another shield and the quiet lanes.
    fn plan_channels(&mut self, nets: usize) {
        let (Placement { rows, bays, is_switching, .. }, pitch) =
            (self.placement, self.rules.wire.column_pitch);
        let edges = Vec::from_iter((0..=bays.len()).map(|count| bays[..count].iter().sum::<i32>()));
        let mut reach: Vec<(Vec<i32>, Vec<i32>)> = vec![Default::default(); nets];
        for (row, number) in rows.iter().zip(0..) {
            for (net, own) in terminals(self.placement, row, &edges) {
                reach[net].0.extend(hull(own.iter().map(|terminal| terminal.x)));
                reach[net].1.push(number);
            }
        }
        let mut wanted: Vec<[(Vec<Net>, Vec<Span>); 2]> = vec![Default::default(); edges.len()];
        for (net, (mut ends, rows)) in reach.into_iter().enumerate().filter(|one| one.1.1.len() > 1) {
            ends.sort_unstable();
            let after = edges.partition_point(|&edge| edge < ends[ends.len() / 2]).max(1);
            let length =
                |channel: usize| ends.iter().map(|end| i64::from((end - edges[channel]).abs())).sum::<i64>();
            let channel = if length(after - 1) < length(after) { after - 1 } else { after };
            let (nets, spans) = &mut wanted[channel][usize::from(!is_switching[net])];
            nets.push(net);
            spans.push(hull(rows));
        }
        let (least, mut left) = (2 * self.rules.power.strap + 3 * self.rules.power.spacing, 0);
        for (kinds, bay) in wanted.into_iter().zip(bays.iter().chain([&0])) {
            let (mut x, mut shields) = (left + pitch / 2, Vec::new());
            for (nets, spans) in kinds {
                let (lines, count) = tracks::assign(&spans, 1);
                shields.push(x);
                self.lanes.extend(
                    nets.into_iter()
                        .zip(lines)
                        .map(|(net, line)| (net, (x + (1 + line) * pitch, Vec::new()))),
                );
                x += (1 + count) * pitch;
            }
            let right = (x - pitch / 2).max(left + least);
            self.channels.push(Channel { x: [left, right], shields });
            left = right + bay;
        }
    }

    /// From `y` up: a shield, the read lines, the other quiet nets, a shield and the switching nets. It gives their top.
    fn add_tracks(&mut self, terminals: BTreeMap<Net, Vec<Terminal>>, base: i32, mut y: i32) -> i32 {
        let (wire, mut kinds) = (&self.rules.wire, [(); 3].map(|()| Vec::new()));
        for (net, own) in
            terminals.into_iter().filter(|(net, own)| own.len() > 1 || self.lanes.contains_key(net))
        {
            let span =
                hull(own.iter().map(|terminal| terminal.x).chain(self.lanes.get(&net).map(|lane| lane.0)));
            let kind = if self.loads.contains_key(&net) {
                0
            } else {
                1 + usize::from(self.placement.is_switching[net])
            };
            kinds[kind].push((net, own, span));
        }
        let [reads, quiet, switching] = kinds;
        let is_shielded = !(reads.is_empty() && quiet.is_empty());
        self.grounds.extend(is_shielded.then_some(y));
        y += if is_shielded { wire.track_pitch } else { 0 };
        for (net, own, span) in reads {
            // Each of a row's two lines loses half of its resistance times its current.
            let loss_times_width = wire.ohms_per_square * f64::from(span[1] - span[0]) * self.loads[&net];
            let width =
                2 * self.rules.on_grid((loss_times_width / READ_LOSS).min(f64::from(wire.widest)) / 2.0);
            let (width, middle) = (width.max(wire.track_width), (width - wire.track_width).max(0) / 2);
            self.read_loss = self.read_loss.max(loss_times_width / f64::from(width));
            self.chip.rect(Layer::Metal2, grown(span, wire.via_length / 2), around(y + middle, width));
            self.join(net, &own, base, y + middle);
            y += 2 * middle + wire.track_pitch;
        }
        y = self.share(&quiet, base, y + wire.quiet_pitch - wire.track_pitch, wire.quiet_pitch);
        if is_shielded && !switching.is_empty() {
            self.grounds.push(y);
            y += wire.track_pitch;
        }
        self.share(&switching, base, y, wire.track_pitch) - wire.track_pitch / 2
    }

    /// Gives nets as few tracks as they need, from `y` up, and gives the next height.
    fn share(&mut self, nets: &[(Net, Vec<Terminal>, Span)], base: i32, y: i32, pitch: i32) -> i32 {
        let (wire, spans) = (&self.rules.wire, Vec::from_iter(nets.iter().map(|one| one.2)));
        let (lines, count) = tracks::assign(&spans, wire.via_length + 2 * wire.spacing);
        nets.iter().zip(lines).for_each(|((net, own, _), line)| self.join(*net, own, base, y + line * pitch));
        y + count * pitch
    }

    /// Draws a net's track in one row, and takes its terminals and its lane to it.
    fn join(&mut self, net: Net, terminals: &[Terminal], base: i32, y: i32) {
        let (wire, mut places) = (&self.rules.wire, Vec::new());
        for &Terminal { x, top } in terminals {
            let own = [base + top - wire.via_length, base + top];
            self.chip.column(self.rules, x, vec![own, around(y, wire.via_length)]);
            places.push(x);
        }
        if let Some((x, vias)) = self.lanes.get_mut(&net) {
            vias.push(around(y, wire.via_length));
            places.push(*x);
        }
        places.iter().for_each(|&x| self.chip.square(Layer::Via1, [x, y], wire.via));
        self.chip.track(self.rules, y, places.iter().map(|&x| around(x, wire.via_length)).collect());
    }

    fn add_lanes(&mut self) {
        for (x, vias) in std::mem::take(&mut self.lanes).into_values() {
            self.chip.column(self.rules, x, vias);
        }
    }

    fn pin(&mut self, name: &str, at: [i32; 2]) {
        for layer in [Layer::Metal4, Layer::Metal4Pin] {
            self.chip.square(layer, at, self.rules.power.pad[0]);
        }
        self.chip.labels.push((Layer::Metal4Pin, name.to_owned(), at));
    }

    /// Each row has two rails, each channel two straps, and the bottom edge two buses. The shields are a mesh on ground.
    fn add_power(&mut self, bases: &[i32], [width, height]: [i32; 2]) {
        let (rules @ Rules { power, wire, row, capacitor, .. }, chip) = (self.rules, &mut self.chip);
        let shields =
            Vec::from_iter(self.channels.iter().flat_map(|channel| channel.shields.iter().copied()));
        for &y in &self.grounds {
            chip.track(rules, y, shields.iter().map(|&x| around(x, wire.via_length)).collect());
        }
        self.grounds.extend(bases.iter().map(|base| base + row.rails[VSS]));
        for &x in &shields {
            self.grounds.iter().for_each(|&y| chip.square(Layer::Via1, [x, y], wire.via));
            chip.column(rules, x, self.grounds.iter().map(|&y| around(y, wire.via_length)).collect());
        }
        let mut pins = Vec::new();
        for ((name, rail), side) in RAILS.into_iter().zip(row.rails).zip(0..) {
            let bus = side * (power.bus + power.spacing) + power.bus / 2;
            chip.rect(Layer::Metal3, [0, width], around(bus, power.bus));
            bases
                .iter()
                .for_each(|base| chip.rect(Layer::Metal2, [0, width], around(base + rail, row.rail_width)));
            let from_left = power.spacing + power.strap / 2 + side * (power.strap + power.spacing);
            let straps = Vec::from_iter(self.channels.iter().map(|channel| channel.x[0] + from_left));
            for &x in &straps {
                chip.rect(Layer::Metal4, around(x, power.strap), [0, height]);
                bases.iter().for_each(|base| chip.stack(rules, [x, base + rail]));
                for y in rules.spread(around(bus, power.bus - capacitor.strap), capacitor.strap) {
                    chip.square(Layer::Via3, [x, y], capacitor.via);
                }
            }
            pins.push((name, [straps[straps.len() / 2], bus]));
        }
        pins.into_iter().for_each(|(name, at)| self.pin(name, at));
    }
}
