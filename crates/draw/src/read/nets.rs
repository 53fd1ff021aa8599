//! Which points of a sheet are connected, and what each net is called.

use std::collections::{BTreeMap, HashMap, HashSet};

use memspike_circuit::GROUND;
use memspike_files::text::quoted;
use memspike_spice::syntax::Parsed;

use super::parse::Drawn;
use crate::symbol::Point;

pub(super) struct Nets {
    points: BTreeMap<Point, usize>,
    /// Of each point, on the way to the one that stands for its net.
    parents: Vec<usize>,
    /// A point that has each label.
    labels: HashMap<String, usize>,
    names: HashMap<usize, String>,
    ports_given: HashSet<usize>,
    unnamed: usize,
}

impl Nets {
    /// A wire joins every end, pin and label that lies on it. Wires that only cross are not joined. As in
    /// LTspice, a wire straight from one pin of a part to another is no wire.
    pub fn of(drawn: &Drawn, pins: &[Vec<Point>], ports: &[String]) -> Self {
        let all = drawn
            .wires
            .iter()
            .flatten()
            .chain(pins.iter().flatten())
            .chain(drawn.flags.iter().map(|flag| &flag.0));
        let points: BTreeMap<Point, usize> = all.copied().zip(0..).collect();
        let parents = (0..=points.values().copied().max().unwrap_or(0)).collect();
        let (labels, names, ports_given) = Default::default();
        let mut nets = Self { points, parents, labels, names, ports_given, unnamed: 0 };
        let owners: HashSet<(Point, usize)> =
            pins.iter().zip(0..).flat_map(|(pins, part)| pins.iter().map(move |&pin| (pin, part))).collect();
        let mut parts_at = HashMap::<Point, Vec<usize>>::new();
        owners.iter().for_each(|&(pin, part)| parts_at.entry(pin).or_default().push(part));
        let is_across = |&[from, to]: &[Point; 2]| {
            (from.0 == to.0 || from.1 == to.1)
                && parts_at.get(&from).into_iter().flatten().any(|&part| owners.contains(&(to, part)))
        };
        let wires: Vec<[Point; 2]> = drawn.wires.iter().copied().filter(|wire| !is_across(wire)).collect();
        for &[from, to] in &wires {
            nets.join(nets.points[&from], nets.points[&to]);
        }
        nets.join_along(&wires, |at| at);
        nets.join_along(&wires, |(x, y)| (y, x));
        nets.join_slanted(&wires);
        for (at, name) in &drawn.flags {
            let (own, name) = (nets.points[at], if name == "gnd" { GROUND } else { name });
            let first = *nets.labels.entry(name.to_owned()).or_insert(own);
            nets.join(first, own);
        }
        // Ground wins over a port's name, and that over any other.
        let by_rank = [GROUND].into_iter().chain(ports.iter().map(String::as_str));
        for name in by_rank.chain(drawn.flags.iter().map(|flag| flag.1.as_str())) {
            if let Some(&point) = nets.labels.get(name) {
                let net = nets.root(point);
                nets.names.entry(net).or_insert_with(|| name.to_owned());
            }
        }
        nets
    }

    /// Follows the wires that are upright once `turned`, in one sweep.
    fn join_along(&mut self, wires: &[[Point; 2]], turned: impl Fn(Point) -> Point) {
        let mut ends = HashMap::<Point, Point>::new();
        for [a, b] in wires.iter().map(|wire| wire.map(&turned)).filter(|[a, b]| a.0 == b.0) {
            let end = ends.entry(a.min(b)).or_insert(a.max(b));
            *end = a.max(b).max(*end);
        }
        let in_order: BTreeMap<Point, usize> =
            self.points.iter().map(|(&at, &index)| (turned(at), index)).collect();
        let (mut reach, mut last) = (None, 0);
        for (at, index) in in_order {
            if Some(at) <= reach {
                self.join(last, index);
            }
            (reach, last) = (reach.max(ends.get(&at).copied()), index);
        }
    }

    fn join_slanted(&mut self, wires: &[[Point; 2]]) {
        for &[a, b] in wires.iter().filter(|[a, b]| a.0 != b.0 && a.1 != b.1) {
            let is_on = |at: &Point| {
                i64::from(at.0 - a.0) * i64::from(b.1 - a.1) == i64::from(at.1 - a.1) * i64::from(b.0 - a.0)
            };
            let between = self.points.range(a.min(b)..a.max(b)).filter(|point| is_on(point.0));
            for point in between.map(|point| *point.1).collect::<Vec<_>>() {
                self.join(self.points[&a], point);
            }
        }
    }

    fn root(&mut self, mut point: usize) -> usize {
        while self.parents[point] != point {
            self.parents[point] = self.parents[self.parents[point]];
            point = self.parents[point];
        }
        point
    }

    fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.root(a), self.root(b));
        self.parents[b] = a;
    }

    /// LTspice's order is not known, so a net with no label is not called `N001`, which could be another net there.
    pub fn name(&mut self, pin: Point) -> String {
        let net = self.root(self.points[&pin]);
        while !self.names.contains_key(&net) {
            self.unnamed += 1;
            let name = format!("net_{}", self.unnamed);
            self.names.extend((!self.labels.contains_key(&name)).then_some((net, name)));
        }
        self.names[&net].clone()
    }

    /// Each label whose net goes by another name, and that name.
    pub fn second_labels(&mut self) -> BTreeMap<String, String> {
        let labels = self.labels.clone();
        let named = |(label, point)| {
            let net = self.root(point);
            self.names.get(&net).filter(|name| **name != label).map(|name| (label, name.clone()))
        };
        labels.into_iter().filter_map(named).collect()
    }

    pub fn of_port(&mut self, port: &str) -> Parsed<String> {
        let Some(&point) = self.labels.get(port) else {
            return Err(format!(
                "no net has the label {}, which is a pin of its symbol; add one",
                quoted(port)
            ));
        };
        let net = self.root(point);
        if !self.ports_given.insert(net) || self.names[&net] == GROUND {
            return Err(format!(
                "the port {} is wired to ground or to another port; part them",
                quoted(port)
            ));
        }
        Ok(self.names[&net].clone())
    }
}
