//! A bench instrument that follows a [`WritePlan`], through a chip's pins alone.

use std::sync::Arc;

use super::{
    Chip,
    write_path::SUPPLY,
    write_plan::{FORMING_INCREMENT, WriteAction, WritePlan, WriteStep},
};
use crate::{
    Deck, Error, Result,
    circuit::{Circuit, Device, Element, Expr, GROUND, Term, Wave},
    network::cycle::steady,
    quantity::significant,
};

/// In seconds.
const EDGE: f64 = 20e-9;
const CLOCK_PERIOD: f64 = 200e-9;
/// The first half of a read is for settling.
const READ_TIME: f64 = 400e-9;
/// A device that is not formed has this in series, in ohms. It forms this many increments above `write_path.v_form`.
const UNFORMED: f64 = 30e6;
const FORMS_AFTER: f64 = 2.5;

/// When one [`WriteStep`] happens in a deck, in seconds.
#[doc(hidden)]
#[derive(Clone, Debug, Default)]
pub struct StepTimes {
    /// The end of each read. There is one before each pulse, and one after the last.
    pub reads: Vec<f64>,
    /// The end of each pulse's top, whether it is given or not.
    pub pulses: Vec<f64>,
}

/// The instrument's waveforms, as they are laid down in time.
#[derive(Default)]
struct Schedule {
    now: f64,
    clock: Vec<(f64, f64)>,
    data: Vec<(f64, f64)>,
    /// Rises from 0 to 1 during each read, and falls to -1 during the first of a step.
    reading: Vec<(f64, f64)>,
    wanted: Vec<(f64, f64)>,
    /// Each in microamperes, with the time at which it ends. It is negative for a reset.
    bounds: Vec<(f64, f64)>,
}

impl Schedule {
    fn shift_in(&mut self, address: &str) {
        for bit in address.chars() {
            self.clock.push((self.now + 0.25 * CLOCK_PERIOD, self.now + 0.75 * CLOCK_PERIOD));
            self.now += CLOCK_PERIOD;
            self.data.push((self.now, f64::from(bit == '1')));
        }
    }

    /// Its corners are those of the pulses, since each costs the simulator several steps.
    fn read(&mut self, level: f64) -> f64 {
        self.reading.extend([
            (self.now, 0.0),
            (self.now + READ_TIME, level),
            (self.now + READ_TIME + EDGE, 0.0),
        ]);
        self.now += READ_TIME;
        self.now
    }

    fn add(&mut self, plan: &WritePlan, step: &WriteStep) -> StepTimes {
        let mut times = StepTimes { reads: vec![self.read(-1.0)], pulses: Vec::new() };
        for pulse in 0..step.most_pulses {
            // The pulse waits until the read has been taken.
            let (volts, rise) =
                ((step.volts + pulse as f64 * step.increment).min(plan.highest), self.now + EDGE);
            let top = rise + EDGE + step.width;
            self.wanted.extend([(rise, 0.0), (rise + EDGE, volts), (top, volts), (top + EDGE, 0.0)]);
            self.now = top + EDGE;
            times.pulses.push(top);
            times.reads.push(self.read(1.0));
        }
        self.now += 2.0 * EDGE;
        self.bounds.push((self.now, significant(step.action.direction().sign() * step.amperes * 1e6, 6)));
        self.now += READ_TIME;
        times
    }
}

fn rounded(points: Vec<(f64, f64)>) -> Wave {
    Wave::Points(
        points.into_iter().map(|(time, level)| (significant(time, 9), significant(level, 6))).collect(),
    )
}

impl Chip {
    /// One transient in which an instrument follows a plan, with the times of each of its steps in turn. A pulse is given
    /// only if the read before it has not passed. The node `margin` holds how far that read was past its bound, as a share of it.
    /// The memristors that the plan forms start unformed. The deck saves every node.
    #[doc(hidden)]
    pub fn writing_bench(&self, plan: &WritePlan) -> Result<(Deck, Vec<StepTimes>)> {
        let steps = || plan.devices.iter().flat_map(|device| &device.steps);
        if self.addresses.is_none() || steps().next().is_none() {
            return Err(Error::input(
                "the chip's bench",
                "give a chip with a write path, and a plan with a step or more",
            ));
        }
        let mut schedule = Schedule {
            now: 2.0 * CLOCK_PERIOD,
            wanted: vec![(0.0, 0.0)],
            reading: vec![(0.0, 0.0)],
            data: vec![(2.0 * CLOCK_PERIOD, 0.0)],
            ..Schedule::default()
        };
        let mut times = Vec::new();
        for device in &plan.devices {
            schedule.shift_in(&device.address);
            times.extend(device.steps.iter().map(|step| schedule.add(plan, step)));
        }
        let (mut chip, high) = (self.clone(), self.design.high_supply());
        for device in plan
            .devices
            .iter()
            .filter(|device| device.steps.iter().any(|step| step.action == WriteAction::Form))
        {
            chip.unform(&device.site.synapse(device.input), device.side_name());
        }
        let (mut c, stop) = (chip.powered(&[]), significant(schedule.now, 9));
        (0..self.input_pins().len()).for_each(|pin| c.drive(&format!("in{pin}"), 0.0));
        c.drive(SUPPLY, high);
        c.drive("write", Wave::pulses(0.0, high, EDGE, [(CLOCK_PERIOD, 2.0 * stop)]));
        c.drive("clock", Wave::pulses(0.0, high, EDGE, schedule.clock));
        c.drive("data", steady(schedule.data.iter().map(|&(end, bit)| (end, bit * high))));
        c.drive(
            "set",
            steady(schedule.bounds.iter().map(|&(end, bound)| (end, f64::from(bound > 0.0) * high))),
        );
        c.comment("The instrument. Between pulses it reads, and within a step it keeps its best read");
        c.drive("reading", rounded(schedule.reading));
        c.drive("wanted", rounded(schedule.wanted));
        c.drive("bound", steady(schedule.bounds.into_iter()));
        c.on_bench(|bench| {
            bench.current("limit", [SUPPLY, "limit"], plan.limit);
            let is_due = Expr::from(0.0).exceeds(Expr::voltage("margin"));
            bench.behavioural_voltage(
                "force",
                ["force", GROUND],
                (Expr::voltage("wanted") * is_due).max(plan.read),
            );
            bench.ammeter("pulse", ["force", "pulse"]);
            let (microamperes, bound) =
                (Expr(Term::Current("pulse".into())) * 1e6, || Expr::voltage("bound"));
            let gain =
                || microamperes.clone() / bound() - bound() / bound().call("abs") - Expr::voltage("margin");
            let gate = |sign: f64| (Expr::voltage("reading") * sign - 0.5).max(0.0);
            bench.behavioural_current(
                "hold",
                [GROUND, "margin"],
                gate(-1.0) * gain() + gate(1.0) * gain().max(0.0),
            );
            bench.capacitor("hold", ["margin", GROUND], READ_TIME / 1000.0);
            bench.resistor("hold", ["margin", GROUND], 1e9);
        });
        let mut deck = chip.around(c, "written by an instrument", stop);
        let narrowest = steps().map(|step| step.width).fold(f64::INFINITY, f64::min);
        deck.simulation.step = significant(deck.simulation.step * narrowest / 0.5e-9, 3);
        deck.save_everything();
        Ok((deck, times))
    }

    /// No law has forming. So a resistance stands in series with the device until it has had a high enough voltage.
    fn unform(&mut self, synapse: &str, side: &str) {
        let Some(Device::Instance { cell, .. }) = self
            .inside
            .circuit
            .elements
            .iter_mut()
            .find(|one| one.name == synapse)
            .map(|one| &mut one.device)
        else {
            return;
        };
        let (cell, mut c) = (Arc::make_mut(cell), Circuit::under(Default::default()));
        cell.name += &format!("_new_{side}");
        let Some(Element { nodes, .. }) = cell.elements.iter_mut().find(|one| one.name == side) else {
            return;
        };
        let [inner, formed] = ["behind", "formed"].map(|role| format!("{role}_{side}"));
        let (outer, progress) =
            (std::mem::replace(&mut nodes[0], inner.clone()), || Expr::voltage(&formed).clamp(0.0, 1.0));
        let volts = Expr::across(&outer, &nodes[1]) * self.design.memristor.polarity();
        let forms_at = self.design.write_path.v_form + FORMS_AFTER * FORMING_INCREMENT;
        c.on_bench(|c| {
            c.comment("Not yet formed");
            let siemens = (progress() * UNFORMED.ln()).exp() / UNFORMED;
            c.behavioural_current(&inner, [&outer, &inner], Expr::across(&outer, &inner) * siemens);
            // Once it has begun it goes on by itself, in some tens of nanoseconds.
            let pace = (volts - forms_at).max(0.0) + (progress() - 0.1).max(0.0);
            c.behavioural_current(
                &formed,
                [GROUND, &formed],
                pace * (Expr::from(1.0) - Expr::voltage(&formed)) * 1e-4,
            );
            c.capacitor(&formed, [&formed, GROUND], 1e-12);
            c.resistor(&formed, [&formed, GROUND], 1e12);
            c.initial_voltage(&formed, 0.0);
        });
        cell.elements.append(&mut c.elements);
    }
}
