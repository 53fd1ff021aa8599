use std::sync::Arc;

use crate::{
    Design,
    circuit::{Cell, Circuit, GROUND, Value::Argument, Value::Named},
};

/// The trace circuit with its voltage-to-pulse buffer.
/// Ports: `spike_b discharge store pulse vdd v_charge v_discharge`.
/// Parameter: `start`, the capacitor's first voltage.
pub fn trace(design: &Design) -> Arc<Cell> {
    let p = &design.trace;
    let mut c = Circuit::new(design);

    c.comment("Each spike adds the same charge");
    c.pmos("count", ["charging", "spike_b", "vdd"], p.switch);
    c.pmos("charge", ["store", "v_charge", "charging"], p.charge);
    c.capacitor("store", ["store", GROUND], Named("c_trace", p.c_trace));
    c.initial_voltage("store", Argument("start"));

    c.comment("A constant current empties it; the buffer stays high for a time set by the count");
    c.nmos("discharge", ["store", "v_discharge", "draining"], p.discharge);
    c.nmos("read", ["draining", "discharge", GROUND], p.switch);
    c.inverter("store", "pulse_b", [p.buffer_n, p.buffer_p]);
    c.inverter("pulse_b", "pulse", design.process.logic(1.0));

    let ports = ["spike_b", "discharge", "store", "pulse", "vdd", "v_charge", "v_discharge"];
    c.into_cell("trace", &ports, &[("start", p.precharge)])
}
