//! Poly resistors, which stand upright between their two leads.

use crate::{
    Drawing, Layer, Rules,
    geometry::{Span, around, grown},
    parts::Chain,
};

/// Of all its poly.
pub(crate) fn width(rules: &Rules, chain: Chain) -> i32 {
    chain.count * (chain.width + rules.resistor.spacing) - rules.resistor.spacing
}

/// The bottom and the top of the poly of a body that is this long.
pub(super) fn height(Rules { resistor, .. }: &Rules, length: i32) -> Span {
    [resistor.from, resistor.from + 2 * resistor.head + length]
}

/// The leads are the caller's to draw.
pub(crate) fn draw(drawing: &mut Drawing, rules: &Rules, chain: Chain, leads: Span) {
    let (Rules { resistor, transistor, wire, .. }, y) = (rules, height(rules, chain.length));
    let (left, pitch) = (leads[0] + resistor.lead_from_edge, chain.width + resistor.spacing);
    let x = [left, left + width(rules, chain)];
    drawing.rect(
        Layer::ResistorImplant,
        grown(x, resistor.implant_past[0]),
        grown(y, resistor.implant_past[1]),
    );
    for layer in [Layer::PImplant, Layer::PolyCut] {
        drawing.rect(layer, grown(x, resistor.p_implant_past), grown(y, resistor.p_implant_past));
    }
    let heads = [y[0] + resistor.head / 2, y[1] - resistor.head / 2];
    let strap = |joint: i32| around(heads[joint as usize % 2], resistor.slot[1]);
    let body = |index: i32| [left + index * pitch, left + index * pitch + chain.width];
    for x in (0..chain.count).map(body) {
        drawing.rect(Layer::Poly, x, y);
        drawing.rect(Layer::ResistorBody, x, grown(y, -resistor.head));
        for head in heads {
            drawing.rect(Layer::Local, x, around(head, resistor.head));
            for slot in rules.spread(grown(x, -chain.width.min(resistor.slot_pitch) / 2), resistor.slot_pitch)
            {
                drawing.rect(Layer::Contact, around(slot, resistor.slot[0]), around(head, resistor.slot[1]));
                for via in
                    rules.spread(around(head, resistor.slot[1] - wire.via_length), transistor.contact_pitch)
                {
                    drawing.square(Layer::Via0, [slot, via], transistor.contact);
                }
            }
        }
    }
    // The joints are at the bottom and at the top by turns.
    for joint in 0..=chain.count {
        let from = if joint == 0 { leads[0] } else { body(joint - 1)[0] };
        let to = if joint == chain.count { leads[1] } else { body(joint)[1] };
        drawing.rect(Layer::Metal1, [from, to], strap(joint));
    }
}
