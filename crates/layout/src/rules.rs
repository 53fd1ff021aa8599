//! A process's rules, as data. Lengths are in nanometres, and heights are from a row's base line.

use std::collections::HashMap;

use serde::Deserialize;

use crate::Layer;

/// Each process's name, its rules and its setup for netgen.
const PROCESSES: [(&str, &str, &str); 1] =
    [("sky130", include_str!("../rules/sky130.toml"), include_str!("../rules/sky130.tcl"))];

/// How to draw on one process.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rules {
    pub(crate) grid: i32,
    pub(crate) variants: [String; 2],
    /// The GDS number and type of each.
    pub(crate) layers: HashMap<Layer, [i16; 2]>,
    pub(crate) wire: Wire,
    pub(crate) row: Row,
    pub(crate) transistor: Transistor,
    thin: Oxide,
    thick: Oxide,
    pub(crate) resistor: Resistor,
    pub(crate) capacitor: Capacitor,
    pub(crate) reram: Reram,
    pub(crate) power: Power,
    #[serde(skip)]
    pub(crate) netgen_setup: &'static str,
}

/// Columns are on the first metal and tracks on the second. Both are wider at a via than between.
#[derive(Clone, Debug, Deserialize)]
pub(crate) struct Wire {
    pub width: i32,
    pub spacing: i32,
    pub column_width: i32,
    pub column_pitch: i32,
    pub track_width: i32,
    pub track_pitch: i32,
    /// That of a row's analog tracks, which are long.
    pub quiet_pitch: i32,
    /// The widest that needs no more spacing.
    pub widest: i32,
    pub via: i32,
    /// Of the metal around a via, along its wire.
    pub via_length: i32,
    pub ohms_per_square: f64,
}

#[derive(Clone, Debug, Deserialize)]
pub(crate) struct Row {
    pub bottom: i32,
    /// The middles of ground and of the supply.
    pub rails: [i32; 2],
    pub rail_width: i32,
    pub first_track: i32,
    /// About how far apart the channels are.
    pub bay: i32,
}

#[derive(Clone, Debug, Deserialize)]
pub(crate) struct Transistor {
    pub least_width: i32,
    /// It keeps all diffusion in reach of the tap.
    pub widest_finger: i32,
    pub contact: i32,
    pub contact_pitch: i32,
    /// From a contact's middle, which is as far from the diffusion's edges.
    pub contact_to_gate: i32,
    pub local_past_contact: i32,
    pub diffusion_from: i32,
    pub poly_past_diffusion: i32,
    /// The width and the height of the poly under a gate's contact.
    pub gate_pad: [i32; 2],
    /// Between the columns of two gates.
    pub gate_pitch: i32,
    /// Of the opening around a contact to poly.
    pub cut_width: i32,
    pub cut_spacing: i32,
    pub implant_past: i32,
    /// The bottom and the top of the tap below each transistor.
    pub tap: [i32; 2],
    pub tap_contact_pitch: i32,
}

/// The transistors of one oxide. A pair of values is for the NMOS and the PMOS.
#[derive(Clone, Debug, Deserialize)]
pub(crate) struct Oxide {
    pub names: [String; 2],
    pub least_length: i32,
    /// Between diffusions of one kind.
    pub spacing: i32,
    pub well_past: i32,
    pub well_spacing: i32,
    /// Devices of different kinds are the sum of their halos apart.
    pub halos: [i32; 2],
    pub oxide_past: i32,
}

#[derive(Clone, Debug, Deserialize)]
pub(crate) struct Resistor {
    pub from: i32,
    /// A longer body is cut into equal ones in series.
    pub longest: i32,
    pub head: i32,
    /// The width and the height of a head's contact.
    pub slot: [i32; 2],
    pub slot_pitch: i32,
    pub spacing: i32,
    pub lead_from_edge: i32,
    /// Sideways, and past the heads.
    pub implant_past: [i32; 2],
    pub p_implant_past: i32,
    pub halo: i32,
}

#[derive(Clone, Debug, Deserialize)]
pub(crate) struct Capacitor {
    pub from: i32,
    pub tallest: i32,
    /// A wider plate is cut into equal ones in parallel.
    pub widest: i32,
    pub metal_past: i32,
    /// From a plate to any other third metal.
    pub clearance: i32,
    pub via: i32,
    pub via_pitch: i32,
    pub strap: i32,
    /// The width and the height of the third metal between two stacked vias.
    pub island: [i32; 2],
}

#[derive(Clone, Debug, Deserialize)]
pub(crate) struct Reram {
    pub name: String,
    pub parameters: String,
    pub side: i32,
    pub metal_past: i32,
}

#[derive(Clone, Debug, Deserialize)]
pub(crate) struct Power {
    pub strap: i32,
    pub bus: i32,
    pub spacing: i32,
    /// The width and the height of a signal's pin.
    pub pad: [i32; 2],
}

impl Rules {
    /// The width past which a transistor is folded, in metres.
    pub fn widest_finger(&self) -> f64 {
        f64::from(self.transistor.widest_finger) / 1e9
    }

    /// Those of a process, if memspike can draw on it.
    pub fn of(process: &str) -> Option<Self> {
        let &(_, text, netgen_setup) = PROCESSES.iter().find(|one| one.0 == process)?;
        Some(Self { netgen_setup, ..toml::from_str(text).expect("the rules are tested") })
    }

    pub(crate) fn oxide(&self, is_thick: bool) -> &Oxide {
        if is_thick { &self.thick } else { &self.thin }
    }

    pub(crate) fn on_grid(&self, nanometres: f64) -> i32 {
        (nanometres / f64::from(self.grid)).round() as i32 * self.grid
    }

    /// As many places as fit between two at a pitch, in the middle.
    pub(crate) fn spread(&self, [low, high]: [i32; 2], pitch: i32) -> impl Iterator<Item = i32> + use<> {
        let gaps = (high - low).max(0) / pitch;
        let first = self.on_grid(f64::from(low + high - gaps * pitch) / 2.0);
        (0..=gaps).map(move |index| first + index * pitch)
    }
}
