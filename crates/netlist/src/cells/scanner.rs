//! The ring of timers that gives each group of columns its slot. See [`Scan`].

use std::sync::Arc;

use super::{logic::and, neuron::timer, sequencer::timing};
use crate::{
    Design,
    circuit::{Cell, Circuit},
    design::WriteDrive,
    device::Scan,
};

/// The line that is high during a group's slot.
pub(crate) fn slot_line(group: usize) -> String {
    format!("slot{group}")
}

/// As drawn, in seconds. No timer is quicker than a spike.
pub(crate) fn slot_time(design: &Design) -> f64 {
    (2.0 * design.pulse_size().unwrap_or(0.0) / WriteDrive::of(design).weight_speed())
        .max(design.targets.spike_width)
}

/// It runs while `learn` is high. Each slot drives `loads` plain gates. Ports: `learn vdd v_leak`, and each [`slot_line`].
pub(crate) fn scanner(design: &Design, loads: usize) -> Arc<Cell> {
    let (mut c, plain, farads) =
        (Circuit::new(design), design.process.logic(1.0), timing(design, slot_time(design)));
    let due = |group: usize| format!("due{group}");
    c.comment("Each timer starts the next, and the last clears them all");
    and(&mut c, design, ["learn", &(due(Scan::GROUPS) + "_b")], &due(0), 2.0);
    for group in 0..Scan::GROUPS {
        let [ramp, timed, next, next_b] =
            [format!("ramp{group}"), format!("timed{group}"), due(group + 1), due(group + 1) + "_b"];
        timer(&mut c, design, [&due(group), &ramp, &timed], farads.into());
        c.inverter(&timed, &next_b, plain);
        c.inverter(&next_b, &next, plain);
        and(&mut c, design, [&due(group), &next_b], &slot_line(group), loads as f64);
    }
    let slots = Vec::from_iter((0..Scan::GROUPS).map(slot_line));
    c.into_cell(
        "scanner",
        &Vec::from_iter(["learn", "vdd", "v_leak"].into_iter().chain(slots.iter().map(String::as_str))),
        &[],
    )
}
