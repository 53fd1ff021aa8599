//! Rectangles on layers, in nanometres.

use crate::{Layer, Rules};

/// From its low end to its high one.
pub(crate) type Span = [i32; 2];

pub(crate) fn around(middle: i32, size: i32) -> Span {
    [middle - size / 2, middle + size / 2]
}

pub(crate) fn grown([low, high]: Span, by: i32) -> Span {
    [low - by, high + by]
}

/// From the least to the greatest.
pub(crate) fn hull(places: impl IntoIterator<Item = i32>) -> Span {
    places.into_iter().fold([i32::MAX, i32::MIN], |[low, high], place| [low.min(place), high.max(place)])
}

/// In order, with each gap under `spacing` closed.
pub(crate) fn merged(mut spans: Vec<Span>, spacing: i32) -> Vec<Span> {
    spans.sort_unstable();
    spans.dedup_by(|next, kept| {
        let is_near = next[0] - kept[1] < spacing;
        kept[1] = if is_near { kept[1].max(next[1]) } else { kept[1] };
        is_near
    });
    spans
}

/// One shape.
#[derive(Clone, Copy, Debug)]
pub struct Rect {
    /// Its mask.
    pub layer: Layer,
    /// Its left and its right.
    pub x: [i32; 2],
    /// Its bottom and its top.
    pub y: [i32; 2],
}

/// One cell of a GDS file.
#[derive(Clone, Debug, Default)]
pub struct Drawing {
    /// No other has the same.
    pub name: String,
    /// Its own shapes.
    pub rects: Vec<Rect>,
    /// The names of nets, each at a point.
    pub labels: Vec<(Layer, String, [i32; 2])>,
    /// Other cells, each by its index and its place.
    pub(crate) calls: Vec<(usize, [i32; 2])>,
}

impl Drawing {
    pub(crate) fn rect(&mut self, layer: Layer, x: Span, y: Span) {
        self.rects.push(Rect { layer, x, y });
    }

    pub(crate) fn square(&mut self, layer: Layer, [x, y]: [i32; 2], side: i32) {
        self.rect(layer, around(x, side), around(y, side));
    }

    /// A vertical wire that is wide over some spans and narrow between them, where it then couples less.
    pub(crate) fn column(&mut self, Rules { wire, .. }: &Rules, x: i32, wide: Vec<Span>) {
        for (width, y) in profile(wide, [wire.column_width, wire.width], wire.spacing) {
            self.rect(Layer::Metal1, around(x, width), y);
        }
    }

    /// The same, horizontal.
    pub(crate) fn track(&mut self, Rules { wire, .. }: &Rules, y: i32, wide: Vec<Span>) {
        for (width, x) in profile(wide, [wire.track_width, wire.width], wire.spacing) {
            self.rect(Layer::Metal2, x, around(y, width));
        }
    }

    /// From the second metal to the fourth, which the caller draws.
    pub(crate) fn stack(&mut self, Rules { capacitor, .. }: &Rules, at @ [x, y]: [i32; 2]) {
        self.square(Layer::Via2, at, capacitor.via);
        self.rect(Layer::Metal3, around(x, capacitor.island[0]), around(y, capacitor.island[1]));
        self.square(Layer::Via3, at, capacitor.via);
    }
}

fn profile(wide: Vec<Span>, [width, narrow]: [i32; 2], spacing: i32) -> impl Iterator<Item = (i32, Span)> {
    let wide = merged(wide, spacing);
    let through = (wide.len() > 1).then(|| (narrow, hull(wide.iter().flatten().copied())));
    wide.into_iter().map(move |span| (width, span)).chain(through)
}
