//! The write path on a chip: which row and column each memristor has, and the pins that reach it.

use super::Chip;
use crate::{
    Design,
    cells::{self, EXCITATORY, INHIBITORY, LIMIT_GAIN, SHARED},
    network::{Banks, Network, Site, subcircuit::Port, wiring::Wiring},
    ports,
    quantity::{Unit, rounded},
};

pub(super) const SIDES: [&str; 2] = [EXCITATORY, INHIBITORY];
/// Those that are idle while they are low.
pub(super) const INPUTS: [&str; 6] = ["write", "clock", "data", "set", "pulse", "limit"];
pub(super) const SUPPLY: &str = "vdd_high";

/// Each neuron that has synapses is a row. Each input has two columns, which the layers share.
#[derive(Clone, Debug)]
pub(super) struct Addresses {
    /// With the number of its synapses.
    pub rows: Vec<(Site, usize)>,
    columns: usize,
}

fn bits_for(count: usize) -> usize {
    (count.next_power_of_two().trailing_zeros() as usize).max(1)
}

impl Addresses {
    pub fn of(design: &Design, network: &Network) -> Self {
        let rows = network.layers().iter().zip(1..).flat_map(|(layer, number)| {
            let fan_in = Banks::of(design, number).fan_in(layer[0].len());
            (0..layer.len()).map(move |neuron| (Site::Neuron(number, neuron), fan_in))
        });
        let rows: Vec<_> = rows.collect();
        Self { columns: 2 * rows.iter().map(|row| row.1).max().unwrap_or(0), rows }
    }

    /// Those of the row, and of the column.
    fn bits(&self) -> [usize; 2] {
        [self.rows.len(), self.columns].map(bits_for)
    }

    /// The bits to shift in, from the first: the row and then the column, each from its highest bit.
    pub fn word(&self, row: usize, column: usize) -> String {
        let [rows, columns] = self.bits();
        format!("{row:0rows$b}{column:0columns$b}")
    }
}

pub(super) fn add(wiring: &mut Wiring, addresses: &Addresses, labels: usize) {
    let (design, [row_bits, column_bits], Addresses { rows, columns }) =
        (wiring.design, addresses.bits(), addresses);
    let c = &mut wiring.circuit;
    let on_high = |port: &str| if port == "vdd" { "v_high" } else { port }.to_owned();
    c.comment("The write path: the address, and the bridge that turns a pulse either way");
    let register = cells::register(design, row_bits + column_bits, rows.len().max(*columns));
    c.connect("register", &register, register.ports().map(|port| (port, on_high(port))).collect(), &[]);
    let nodes = ports![set, pulse, limit, plus = "bus_plus", minus = "bus_minus", vdd = "v_high"];
    c.connect("bridge", &cells::bridge(design), nodes, &[]);
    let mut decode = |name: &str, bits: std::ops::Range<usize>, loads: f64, lines: Vec<String>| {
        let cell = cells::decoder(design, name, bits.len() + 1, cells::selector_loads(design, loads));
        for (number, line) in lines.into_iter().enumerate() {
            let literal = |bit: usize| {
                cells::bit_line(bit) + if number >> (bit - bits.start) & 1 == 1 { "" } else { "_b" }
            };
            let mut nodes: Vec<String> = bits.clone().map(literal).collect();
            nodes.extend(["write".to_owned(), line.clone(), format!("{line}_b"), on_high("vdd")]);
            c.connect(&line, &cell, cell.ports().zip(nodes).collect(), &[]);
        }
    };
    let column = |number: usize| format!("in{}_column_{}", number / 2, SIDES[number % 2]);
    decode("column_decoder", 0..column_bits, rows.len() as f64, (0..*columns).map(column).collect());
    let selects = rows.iter().map(|row| row.0.node("selected")).collect();
    decode("row_decoder", column_bits..column_bits + row_bits, 4.0 * SHARED, selects);
    for &(site, fan_in) in rows {
        c.comment(&format!("Row {site}. A current from bus_plus to bus_minus sets either memristor"));
        for line in ["top", "bottom"] {
            let ends = [site.node(line), site.node(&format!("outer_{line}"))];
            cells::add_joiner(c, design, &site.node(&format!("join_{line}")), [&ends[0], &ends[1]], fan_in);
        }
        for (line, bus) in [
            ("outer_bottom", "bus_plus"),
            ("middle_exc", "bus_minus"),
            ("middle_inh", "bus_plus"),
            ("outer_top", "bus_minus"),
        ] {
            let line = &site.node(line);
            cells::add_selector(c, design, line, [line, bus], &site.node("selected"), SHARED);
        }
        let [first, second, selected_b] =
            ["middle_exc", "middle_inh", "selected_b"].map(|line| site.node(line));
        c.connect(
            &site.node("rest"),
            &cells::row_rest(design),
            ports![first = first, second = second, selected_b = selected_b],
            &[],
        );
    }
    let driver = cells::joining_driver(design, rows.iter().map(|row| row.1).sum());
    let node =
        |port: &str| if port == "finished_b" { format!("past{}_b", labels - 1) } else { port.to_owned() };
    c.connect("joining", &driver, driver.ports().map(|port| (port, node(port))).collect(), &[]);
}

impl Chip {
    pub(super) fn write_ports(&self) -> Vec<Port> {
        let Some([rows, columns]) = self.addresses.as_ref().map(Addresses::bits) else { return Vec::new() };
        let volts = rounded(self.design.high_supply(), Unit::Volt);
        let meanings = [
            format!(
                "high to write, which cuts the inference cells off. It and the next three are high at {SUPPLY}"
            ),
            "a rise shifts data in".to_owned(),
            format!(
                "the address: {rows} bits of the row and then {columns} of the column, each from its highest"
            ),
            "high to form or to set, and low to reset".to_owned(),
            "the voltage for the chosen memristor, which is never negative. Its current reads that memristor"
                .to_owned(),
            format!("push a current in; a set is limited to {LIMIT_GAIN} times that"),
        ];
        let supply = Port {
            name: SUPPLY.into(),
            node: "v_high".into(),
            meaning: format!(
                "the write path's supply, {volts}. To infer, it may be tied to vdd, with the pins below low"
            ),
        };
        let inputs = INPUTS.into_iter().zip(meanings).map(|(pin, meaning)| Port {
            name: pin.into(),
            node: pin.into(),
            meaning,
        });
        [supply].into_iter().chain(inputs).collect()
    }
}
