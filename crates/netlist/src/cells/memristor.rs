use std::sync::Arc;

use memspike_circuit::Hierarchy;
use memspike_spice::write::Text;

use crate::{
    Design, Dialect, Result,
    circuit::{Cell, Circuit, Element, Mapped, Value},
};

/// The memristor, by the law that `memristor.model` names. Ports: `plus minus state`.
/// Parameters: `x0`, the starting state, and each field of the design's memristor that the law uses.
pub fn memristor(design: &Design) -> Arc<Cell> {
    // A law's capacitors and resistors are no devices of the process.
    let mut c = Circuit::under(Default::default());
    design.memristor.law().build(&mut c);
    let used: Vec<Value> = c.elements.iter().flat_map(Element::values).collect();
    let mut defaults = vec![("x0", 0.5)];
    for (name, _, value) in design.memristor.clone().parameters() {
        defaults.extend(used.contains(&Value::Argument(name)).then_some((name, *value)));
    }
    let mut cell = c.into_cell("memristor", &["plus", "minus", "state"], &defaults);
    Arc::make_mut(&mut cell).is_memristor = true;
    cell
}

/// [`memristor_library_for`] ngspice.
pub fn memristor_library(design: &Design) -> Result<String> {
    memristor_library_for(design, Dialect::Ngspice)
}

/// The text of the memristor subcircuit alone, to `.include`. Its first line says if it suits both simulators, as
/// most laws do.
pub fn memristor_library_for(design: &Design, dialect: Dialect) -> Result<String> {
    let (mut circuit, cell) = (Circuit::new(design), memristor(design));
    circuit.connect("device", &cell, cell.same_names(), &[]);
    let law = design.memristor.law_name();
    let mapped =
        Mapped::new(&circuit.elements, Hierarchy::of(&circuit.elements), |_, _, _| Ok(Default::default()))?;
    let body = |dialect: Dialect| {
        let mut out = Text::default();
        out.definitions(&mapped, dialect).map(|()| out.0)
    };
    let text = body(dialect)?;
    let suits_both = dialect == Dialect::Ltspice || text == body(Dialect::Ltspice)?;
    let simulators = if suits_both {
        "ngspice and LTspice"
    } else {
        "ngspice; for LTspice, write it with --dialect ltspice"
    };
    let mut out = Text::default();
    out.comment(&format!("Memristor ({law}) for {simulators}. V(state) is 0 when off, 1 when on."));
    Ok(out.0 + &text)
}

/// The same device as a Verilog-A module, named `memspike_` and its law.
pub fn memristor_verilog_a(design: &Design) -> String {
    crate::verilog_a::module(&format!("memspike_{}", design.memristor.law_name()), &memristor(design))
}
