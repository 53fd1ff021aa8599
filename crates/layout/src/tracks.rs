//! Shares parallel lines out among wires.

use std::{cmp::Reverse, collections::BinaryHeap};

use crate::geometry::Span;

/// The index of each span's line, and the number of lines, which is the least there can be. Spans on one line are
/// at least `gap` apart.
pub(crate) fn assign(spans: &[Span], gap: i32) -> (Vec<i32>, i32) {
    let mut order = Vec::from_iter(0..spans.len());
    order.sort_by_key(|&index| spans[index]);
    let (mut lines, mut count) = (vec![0; spans.len()], 0);
    let (mut busy, mut free) = (BinaryHeap::<Reverse<(i32, i32)>>::new(), BinaryHeap::new());
    for index in order {
        while let Some(&Reverse((_, line))) = busy.peek().filter(|first| first.0.0 + gap <= spans[index][0]) {
            busy.pop();
            free.push(Reverse(line));
        }
        lines[index] = free.pop().map_or(count, |line| line.0);
        count = count.max(lines[index] + 1);
        busy.push(Reverse((spans[index][1], lines[index])));
    }
    (lines, count)
}
