//! Potentiation and depression curves: a conductance after each of many pulses.

use memspike_netlist::{
    device::Direction,
    quantity::{self, Unit},
};

use super::columns::{Layout, ROLES, words};
use crate::{
    Error, Result,
    numeric::{largest, median},
    table::Table,
};

const FEWEST_READS: usize = 5;
/// What a file and its flags do not say is taken to be this, in volts and in seconds.
const ASSUMED_VOLTS: f64 = 0.6;
const ASSUMED_WIDTH: f64 = 100e-9;
/// With no voltages, the pulses have turned round once the conductance is back by this share of its range.
const TURNED: f64 = 0.25;

/// One read, and the pulses since the one before.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct PulseRead {
    /// As the file numbers it.
    pub pulse: f64,
    /// Which way those pulses went.
    pub direction: Direction,
    /// Their size.
    pub volts: f64,
    /// Their widths together.
    pub seconds: f64,
    /// What was read.
    pub siemens: f64,
}

/// Reads of one device, one after another. The first only shows where it started.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PulseTrain {
    /// In order.
    pub reads: Vec<PulseRead>,
    /// The voltage of the reads, or 0.
    pub read_volts: f64,
    /// Whether the pulses' sizes and widths are known. If not, they are assumed.
    pub is_stated: bool,
}

fn has_word(heading: &str, any: &[&str]) -> bool {
    words(heading).any(|word| any.contains(&word.to_lowercase().as_str()))
}

/// The size of the unit that a heading ends in, if that has one of these symbols.
fn scale(heading: &str, symbols: &[&str]) -> Option<f64> {
    let has_factor = words(heading)
        .any(|word| word.starts_with(|c: char| c.is_ascii_digit()) && word.contains(['e', 'E', '0']));
    let unit = words(heading).skip(1).last().filter(|_| !has_factor)?;
    let prefix = symbols.iter().find_map(|symbol| unit.strip_suffix(symbol))?;
    quantity::parse(&format!("1 {prefix}V"), Unit::Volt).ok()
}

/// How a column's numbers become siemens, if it holds reads.
fn to_siemens(heading: &str, layout: &Layout) -> Option<Box<dyn Fn(f64) -> f64>> {
    if has_word(heading, &["time", "t", "width", "duration"]) {
        None
    } else if let Some(scale) = scale(heading, &["S", "siemens"]) {
        Some(Box::new(move |value| value * scale))
    } else if let Some(scale) = scale(heading, &["ohms", "ohm", "Ohms", "Ohm", "\u{3a9}", "\u{2126}"]) {
        Some(Box::new(move |value| (value * scale).recip()))
    } else {
        let (scale, volts) = (ROLES[2].in_heading(heading)?, layout.read_volts?);
        Some(Box::new(move |value| (value * scale / volts).abs()))
    }
}

/// The trains of a table: one for each column of reads, and one more each time that the pulses' numbers start again. There
/// are none unless it has a column of such numbers, and one of reads.
pub(super) fn read(table: &Table, layout: &Layout, notes: &mut Vec<String>) -> Result<Vec<PulseTrain>> {
    let header = table.header().unwrap_or_default();
    let find = |is_it: &dyn Fn(&str) -> bool| header.iter().position(|heading| is_it(heading));
    let is_width = |heading: &str| has_word(heading, &["width", "duration"]);
    let is_volts = |heading: &str| {
        !has_word(heading, &["read"])
            && (has_word(heading, &["voltage", "amplitude"]) || ROLES[1].in_heading(heading).is_some())
    };
    let is_count =
        |heading: &str| has_word(heading, &["pulse", "pulses"]) && !is_width(heading) && !is_volts(heading);
    let readers = Vec::from_iter(
        (0..header.len()).filter_map(|column| Some((column, to_siemens(&header[column], layout)?))),
    );
    let Some(count) = find(&is_count).filter(|_| !readers.is_empty()) else { return Ok(Vec::new()) };
    let with_scale = |column: Option<usize>, role: usize, flag: (bool, &str), example: &str| match column {
        Some(_) if flag.0 => {
            Err(Error::input(table.origin(), format!("it has a column for {}; leave that flag out", flag.1)))
        }
        Some(column) => {
            ROLES[role].in_heading(&header[column]).map(|scale| Some((column, scale))).ok_or_else(|| {
                Error::input(
                    table.origin(),
                    format!("column {} has no unit; head it as \"{example}\"", column + 1),
                )
            })
        }
        None => Ok(None),
    };
    let volts =
        with_scale(find(&is_volts), 1, (layout.pulse_volts.is_some(), "--pulse-voltage"), "voltage (V)")?;
    let widths =
        with_scale(find(&is_width), 0, (layout.pulse_widths.is_some(), "--pulse-width"), "width (us)")?;
    let is_stated = (volts.is_some() || layout.pulse_volts.is_some())
        && (widths.is_some() || layout.pulse_widths.is_some());
    if !is_stated {
        notes.push(format!(
            "the pulses' voltage or width is not given, so {ASSUMED_VOLTS} V or {} stands in, and no threshold or speed is measured; \
             add --pulse-voltage and --pulse-width",
            quantity::rounded(ASSUMED_WIDTH, Unit::Second)
        ));
    }
    let cell = |row: usize, column: Option<(usize, f64)>| {
        column.map(|(column, scale)| Ok::<_, Error>(table.number(row, column)? * scale)).transpose()
    };
    let mut trains = Vec::new();
    for (column, to_siemens) in readers {
        let mut rows = Vec::new();
        for row in (0..table.height()).filter(|&row| !table.is_missing(row, column)) {
            let (siemens, width) = (to_siemens(table.number(row, column)?), cell(row, widths)?);
            if !(1e-15..=10.0).contains(&siemens) || width.is_some_and(|width| width < 0.0) {
                return Err(table.error(
                    row,
                    column,
                    "no memristor has this conductance, or the width is negative; check the units",
                ));
            }
            rows.push((table.number(row, count)?, siemens, cell(row, volts)?, width));
        }
        let rise_with_volts: f64 = rows
            .windows(2)
            .filter(|pair| pair[1].0 > pair[0].0)
            .map(|pair| (pair[1].1 - pair[0].1) * pair[1].2.unwrap_or(0.0))
            .sum();
        let has_both_signs = [-1.0, 1.0]
            .iter()
            .all(|sign| rows.iter().any(|row| row.2.is_some_and(|volts| sign * volts > 0.0)));
        for rows in rows.chunk_by(|earlier, later| later.0 > earlier.0) {
            if rows.len() < FEWEST_READS {
                let problem = format!(
                    "a curve has {} reads, and a fit needs {FEWEST_READS}; its pulses' numbers must rise",
                    rows.len()
                );
                return Err(Error::input(table.origin(), problem));
            }
            let seen = directions(&Vec::from_iter(rows.iter().map(|row| row.1)));
            let read = |index: usize| {
                let (pulse, siemens, volts, width) = rows[index];
                let signed = volts
                    .filter(|_| has_both_signs)
                    .map(|volts| Direction::BOTH[usize::from(volts * rise_with_volts < 0.0)]);
                let direction = signed.unwrap_or(seen[index]);
                let flagged = |both: Option<[f64; 2]>| both.map(|both| both[direction as usize]);
                let width = width.or(flagged(layout.pulse_widths)).unwrap_or(ASSUMED_WIDTH);
                let volts = volts.or(flagged(layout.pulse_volts)).unwrap_or(ASSUMED_VOLTS).abs();
                PulseRead {
                    pulse,
                    direction,
                    volts,
                    seconds: width * (pulse - rows[index.saturating_sub(1)].0),
                    siemens,
                }
            };
            trains.push(PulseTrain {
                reads: (0..rows.len()).map(read).collect(),
                read_volts: layout.read_volts.unwrap_or(0.0),
                is_stated,
            });
        }
    }
    Ok(trains)
}

/// Which way the pulses before each read went, from the curve alone. A turn is at the last read that is level with its peak.
fn directions(siemens: &[f64]) -> Vec<Direction> {
    let range = largest(siemens.iter().copied()) - siemens.iter().copied().fold(f64::INFINITY, f64::min);
    let bend = |near: &[f64]| (near[0] - 2.0 * near[1] + near[2]).abs() / near[1];
    let noise = median(siemens.windows(3).map(bend)).unwrap_or(0.0);
    let first_move =
        siemens.iter().map(|value| value - siemens[0]).find(|way| way.abs() > TURNED * range).unwrap_or(1.0);
    let (mut direction, mut peak, mut found) =
        (Direction::BOTH[usize::from(first_move < 0.0)], 0, Vec::new());
    let mut index = 0;
    while index < siemens.len() {
        let short_of_peak = |index: usize| direction.sign() * (siemens[peak] - siemens[index]);
        if short_of_peak(index) > TURNED * range {
            let turn = (peak..index)
                .rfind(|&index| short_of_peak(index) <= 2.0 * noise * siemens[peak])
                .unwrap_or(peak);
            found.resize(turn + 1, direction);
            (direction, peak, index) = (Direction::BOTH[1 - direction as usize], turn + 1, turn);
        } else if short_of_peak(index) < 0.0 {
            peak = index;
        }
        index += 1;
    }
    found.resize(siemens.len(), direction);
    found
}
