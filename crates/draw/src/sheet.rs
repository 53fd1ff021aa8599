//! What stands on a sheet, and the room that it takes.

use std::{
    collections::{BTreeMap, BTreeSet},
    rc::Rc,
};

use memspike_circuit::GROUND;

use crate::symbol::{Point, Side, Symbol};

pub(crate) const GRID: i32 = 16;

/// LTspice's font sizes. Labels are always large.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Font {
    Small = 1,
    Large = 2,
}

impl Font {
    /// A little more than LTspice needs.
    pub fn width(self, text: &str) -> i32 {
        text.len() as i32 * if self == Self::Small { 10 } else { 14 }
    }

    /// From one line to the next.
    pub fn pitch(self) -> i32 {
        if self == Self::Small { 22 } else { 32 }
    }

    fn bounds(self, (x, y): Point, text: &str) -> Bounds {
        let half = self.pitch() * 3 / 8;
        Bounds { left: x, top: y - half, right: x + self.width(text), bottom: y + half }
    }
}

pub(crate) fn up_to_grid(length: i32) -> i32 {
    (length + GRID - 1).div_euclid(GRID) * GRID
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Bounds {
    pub left: i32,
    pub top: i32,
    pub right: i32,
    pub bottom: i32,
}

impl Bounds {
    pub fn around(points: impl IntoIterator<Item = Point>) -> Self {
        let each = points.into_iter().map(|(x, y)| Self { left: x, top: y, right: x, bottom: y });
        each.reduce(Self::with).unwrap_or_default()
    }

    fn with(self, other: Self) -> Self {
        Self {
            left: self.left.min(other.left),
            top: self.top.min(other.top),
            right: self.right.max(other.right),
            bottom: self.bottom.max(other.bottom),
        }
    }
}

pub(crate) struct Attribute {
    pub key: &'static str,
    pub text: String,
    /// Where it is shown, from the part's origin and before any flip.
    pub window: Option<Point>,
}

pub(crate) struct Placed {
    pub symbol: Rc<Symbol>,
    pub origin: Point,
    /// Top for bottom.
    pub is_flipped: bool,
    pub attributes: Vec<Attribute>,
}

impl Placed {
    pub fn on_sheet(&self, (x, y): Point) -> Point {
        (self.origin.0 + x, self.origin.1 + if self.is_flipped { -y } else { y })
    }

    /// Its own text and its symbol's, each by its left end.
    pub fn texts(&self) -> impl Iterator<Item = (Point, &str)> {
        let shown = self.attributes.iter().filter_map(|one| Some((one.window?, one.text.as_str())));
        let caption = self.symbol.caption.iter().map(|(at, text)| (*at, text.as_str()));
        shown.chain(caption).map(|(at, text)| (self.on_sheet(at), text))
    }

    fn bounds(&self) -> Bounds {
        let rims = self.symbol.circles.iter().flat_map(|&((x, y), r)| [(x - r, y - r), (x + r, y + r)]);
        Bounds::around(self.symbol.strokes.iter().flatten().copied().chain(rims).map(|at| self.on_sheet(at)))
    }
}

pub(crate) struct Wire {
    pub net: String,
    pub from: Point,
    pub to: Point,
}

pub(crate) struct Label {
    pub net: String,
    pub at: Point,
    pub side: Side,
    /// Whether a wire could go on from here, outwards, and meet nothing.
    pub is_open: bool,
    /// As LTspice spells the direction.
    pub port: Option<&'static str>,
}

impl Label {
    pub fn bounds(&self) -> Bounds {
        let ((x, y), width) = (self.at, Font::Large.width(&self.net));
        match self.side {
            _ if self.net == GROUND => Bounds { left: x - 14, top: y, right: x + 14, bottom: y + 18 },
            // A port's outline needs room too.
            Side::Left => Bounds { left: x - width - 24, top: y - 12, right: x, bottom: y + 12 },
            Side::Right => Bounds { left: x, top: y - 12, right: x + width + 24, bottom: y + 12 },
            Side::Top => Bounds { left: x - width / 2, top: y - 28, right: x + width / 2, bottom: y },
        }
    }
}

pub(crate) struct Text {
    /// The left end of the first line.
    pub at: Point,
    pub lines: Vec<String>,
    pub font: Font,
    pub is_directive: bool,
}

impl Text {
    pub fn each_line(&self) -> impl Iterator<Item = (Point, &str)> {
        let at = |index: i32| (self.at.0, self.at.1 + index * self.font.pitch());
        self.lines.iter().zip(0..).map(move |(line, index)| (at(index), line.as_str()))
    }
}

#[derive(Default)]
pub(crate) struct Sheet {
    pub parts: Vec<Placed>,
    pub wires: Vec<Wire>,
    pub labels: Vec<Label>,
    pub texts: Vec<Text>,
    /// Pins that still wait for a wire up to their supply.
    pub taps: Vec<(String, Point)>,
}

impl Sheet {
    pub fn wire(&mut self, net: &str, through: &[Point]) {
        let steps = through.windows(2).filter(|ends| ends[0] != ends[1]);
        self.wires.extend(steps.map(|ends| Wire { net: net.to_owned(), from: ends[0], to: ends[1] }));
    }

    pub fn label(&mut self, net: &str, at: Point, side: Side, is_open: bool) {
        self.labels.push(Label { net: net.to_owned(), at, side, is_open, port: None });
    }

    pub fn add(&mut self, mut other: Self, (dx, dy): Point) {
        let points = (other.parts.iter_mut().map(|part| &mut part.origin))
            .chain(other.wires.iter_mut().flat_map(|wire| [&mut wire.from, &mut wire.to]))
            .chain(other.labels.iter_mut().map(|label| &mut label.at))
            .chain(other.texts.iter_mut().map(|text| &mut text.at))
            .chain(other.taps.iter_mut().map(|tap| &mut tap.1));
        points.for_each(|point| *point = (point.0 + dx, point.1 + dy));
        self.parts.extend(other.parts);
        self.wires.extend(other.wires);
        self.labels.extend(other.labels);
        self.texts.extend(other.texts);
        self.taps.extend(other.taps);
    }

    /// Puts another under this one, with their left edges in line.
    pub fn add_below(&mut self, other: Self, gap: i32) {
        let (own, its) = (self.bounds(), other.bounds());
        self.add(other, (up_to_grid(-its.left), up_to_grid(own.bottom + gap - its.top)));
    }

    /// The room of each part, label and line of text.
    pub fn boxes(&self) -> Vec<Bounds> {
        let small = self.parts.iter().flat_map(Placed::texts).map(|(at, text)| Font::Small.bounds(at, text));
        let lines =
            self.texts.iter().flat_map(|text| text.each_line().map(|(at, line)| text.font.bounds(at, line)));
        let parts = self.parts.iter().map(Placed::bounds);
        parts.chain(self.labels.iter().map(Label::bounds)).chain(small).chain(lines).collect()
    }

    pub fn bounds(&self) -> Bounds {
        let wires = self.wires.iter().map(|wire| Bounds::around([wire.from, wire.to]));
        let supplies = self.taps.iter().map(|(net, at)| {
            let half = Font::Large.width(net) / 2;
            Bounds::around([(at.0 - half, at.1), (at.0 + half, at.1)])
        });
        self.boxes().into_iter().chain(wires).chain(supplies).reduce(Bounds::with).unwrap_or_default()
    }

    /// Splits wires wherever their own net ends on them, and drops repeats, as LTspice's editor does.
    pub fn tidy(&mut self) {
        let mut ends: BTreeMap<&str, [BTreeSet<Point>; 2]> = BTreeMap::new();
        let of_wires = self.wires.iter().flat_map(|wire| [(&wire.net, wire.from), (&wire.net, wire.to)]);
        for (net, (x, y)) in of_wires.chain(self.labels.iter().map(|label| (&label.net, label.at))) {
            let [by_column, by_row] = ends.entry(net).or_default();
            by_column.insert((x, y));
            by_row.insert((y, x));
        }
        let mut pieces = BTreeSet::new();
        for Wire { net, from, to } in &self.wires {
            let is_level = from.1 == to.1;
            let turned = |&(x, y): &Point| if is_level { (y, x) } else { (x, y) };
            let along =
                ends[net.as_str()][usize::from(is_level)].range(turned(from.min(to))..=turned(from.max(to)));
            let stops: Vec<Point> = along.map(turned).collect();
            pieces.extend(stops.windows(2).map(|pair| (pair[0], pair[1], net.clone())));
        }
        self.wires = pieces.into_iter().map(|(from, to, net)| Wire { net, from, to }).collect();
    }
}
