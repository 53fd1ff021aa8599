//! One device's own thresholds and speed of reset. They act on the voltage that its law feels, so any law can
//! have them, and a user's subcircuit too.

use std::sync::Arc;

use super::{
    Direction, Memristor,
    parts::{STATE_CAPACITOR, integrator, volts},
};
use crate::{
    circuit::{Cell, Circuit, Device, Element, Expr, GROUND, Term, Value::Argument},
    quantity::significant,
};

/// No threshold falls below this share of the nominal one.
const LEAST_THRESHOLD: f64 = 0.1;
/// A shift fades in over at least this many volts, for a law that has no threshold.
const LEAST_FADE: f64 = 0.01;

/// How one device switches unlike its law.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quirks {
    /// How much larger in size each threshold is, by direction, in volts.
    pub(super) shifts: [f64; 2],
    /// The sizes of the thresholds that come of that.
    thresholds: [f64; 2],
    reset_speed: f64,
}

impl Quirks {
    /// For a device whose law has thresholds of these sizes.
    pub(crate) fn new(nominal: [f64; 2], shifts: [f64; 2], reset_speed: f64) -> Self {
        let shifts =
            [0, 1].map(|side| significant(shifts[side].max((LEAST_THRESHOLD - 1.0) * nominal[side]), 6));
        let thresholds = [0, 1].map(|side| significant((nominal[side] + shifts[side]).max(LEAST_FADE), 6));
        Self { shifts, thresholds, reset_speed: significant(reset_speed, 6) }
    }
}

impl Memristor {
    /// The voltage under which its law moves as it does under `volts`, and how many times faster it is than that.
    #[inline]
    pub(super) fn felt(&self, volts: f64) -> (f64, f64) {
        let Some(quirks) = &self.quirks else { return (volts, 1.0) };
        let side = usize::from(volts * self.polarity() < 0.0);
        let shift = quirks.shifts[side] * (volts / quirks.thresholds[side]).clamp(-1.0, 1.0);
        (volts - shift, [1.0, quirks.reset_speed][side])
    }

    /// Its law's cell with its quirks, under a `name` of its own, if it has any.
    ///
    /// Two copies of the law share one state. The first conducts. The second feels the shifted voltage, and what it would
    /// give the state's capacitor is scaled and integrated.
    pub(crate) fn with_quirks(&self, law: &Cell, name: &str) -> Option<Arc<Cell>> {
        let (quirks, (store, farads), sign) = (self.quirks?, self.law().store(), self.polarity());
        let (mut inner, mut c) = (law.clone(), Circuit::under(Default::default()));
        inner.name += "_unstored";
        if store == "state" {
            inner.ports.pop();
        }
        inner.ports.push((store.to_owned(), crate::circuit::Role::Output));
        let is_of_store = |part: &mut Element| {
            matches!(part.device, Device::Capacitor(_) | Device::Start(_))
                && part.nodes.iter().any(|node| node == store)
        };
        let stored: Vec<Element> = inner.elements.extract_if(.., is_of_store).collect();
        let (inner, arguments) =
            (Arc::new(inner), Vec::from_iter(law.defaults.iter().map(|one| (one.0, Argument(one.0)))));
        let mut copy = |name: &str, [plus, minus, state]: [&str; 3]| {
            let (held, source) = (&format!("{name}_store"), &format!("{name}_source"));
            let held = if store == "state" { state } else { held };
            let nodes = if store == "state" { &[plus, minus, held][..] } else { &[plus, minus, state, held] };
            c.instance(name, &inner, nodes, &arguments);
            c.ammeter(name, [held, source]);
            c.behavioural_voltage(name, [source, GROUND], Expr::voltage("store"));
        };
        copy("conducting", ["plus", "minus", "state"]);
        copy("moving", ["felt", GROUND, "shadow"]);
        let shift = |direction: Direction| {
            let (side, sign) = (direction as usize, direction.sign() * sign);
            (volts() * (sign / quirks.thresholds[side])).clamp(0.0, 1.0) * (sign * quirks.shifts[side])
        };
        c.behavioural_voltage(
            "felt",
            ["felt", GROUND],
            volts() - shift(Direction::Set) - shift(Direction::Reset),
        );
        let pace = (volts() * -sign).exceeds(0.0) * (quirks.reset_speed - 1.0) + 1.0;
        integrator(&mut c, "store", pace * Expr(Term::Current("moving".into())) * (STATE_CAPACITOR / farads));
        for part in stored {
            if let Device::Start(volts) = part.device {
                c.initial_expression("store", volts);
            }
        }
        Some(Arc::new(Cell { name: name.to_owned(), elements: c.elements, ..law.clone() }))
    }
}
