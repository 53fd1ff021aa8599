//! Finds the time, the voltage and the current among a table's columns.

use memspike_netlist::{
    quantity::{self, Unit},
    text::quoted,
};

use super::sweep::{FEWEST_POINTS, Sweep};
use crate::{Error, Result, numeric::largest, table::Table};

/// What a table does not say for itself.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Layout {
    /// The time's column.
    pub time: Column,
    /// The voltage's column.
    pub voltage: Column,
    /// The current's column.
    pub current: Column,
    /// The time between rows, in seconds, if there is no time column.
    pub interval: Option<f64>,
    /// A resistor in series with the device, in ohms. The voltage is then across both, and the current's
    /// column may hold the voltage across the resistor.
    pub series: Option<f64>,
    /// For pulse data with no column of them: the sizes of a set and of a reset pulse, in volts.
    pub pulse_volts: Option<[f64; 2]>,
    /// Their widths likewise, in seconds.
    pub pulse_widths: Option<[f64; 2]>,
    /// The voltage at which pulse data was read, in volts. Without it, a conductance is the one at no voltage.
    pub read_volts: Option<f64>,
}

/// Where one quantity is, and in what unit.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Column {
    /// Its heading, or its number from 1.
    pub name: Option<String>,
    /// Such as `uA`.
    pub unit: Option<String>,
}

pub(super) struct Role {
    name: &'static str,
    unit: Unit,
    /// Headings are matched by their words.
    words: &'static [&'static str],
    unit_names: &'static [&'static str],
}

pub(super) const ROLES: [Role; 3] = [
    Role {
        name: "time",
        unit: Unit::Second,
        words: &["time", "t", "timestamp", "seconds"],
        unit_names: &["sec", "secs", "seconds"],
    },
    Role {
        name: "voltage",
        unit: Unit::Volt,
        words: &["voltage", "v", "u", "volt", "volts", "bias"],
        unit_names: &["volt", "volts"],
    },
    Role {
        name: "current",
        unit: Unit::Ampere,
        words: &["current", "i", "amps"],
        unit_names: &["amp", "amps", "amperes"],
    },
];

pub(super) fn words(heading: &str) -> impl DoubleEndedIterator<Item = &str> {
    heading.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty())
}

impl Role {
    /// The size of a unit such as `mA`, in SI units.
    fn scale(&self, unit: &str) -> Option<f64> {
        if self.unit_names.contains(&unit.to_lowercase().as_str()) {
            return Some(1.0);
        }
        let times = [
            ("msec", 1e-3),
            ("usec", 1e-6),
            ("\u{b5}sec", 1e-6),
            ("nsec", 1e-9),
            ("min", 60.0),
            ("minutes", 60.0),
            ("hours", 3600.0),
        ];
        if let Some(time) =
            times.iter().find(|time| self.unit == Unit::Second && time.0 == unit.to_lowercase())
        {
            return Some(time.1);
        }
        let is_unit = unit.ends_with(self.unit.symbol()) && unit.starts_with(char::is_alphabetic);
        quantity::parse(&format!("1 {unit}"), self.unit).ok().filter(|_| is_unit)
    }

    pub fn in_heading(&self, heading: &str) -> Option<f64> {
        // A factor, as in "1e-6 A" or "V/10", must not be dropped.
        let has_factor = words(heading)
            .any(|word| word.starts_with(|c: char| c.is_ascii_digit()) || word.starts_with("x1"));
        // Nor may a prefix that has come apart from its unit, as in "u A".
        let is_prefix = |word: &str| {
            ["f", "p", "n", "u", "\u{b5}", "\u{3bc}", "m", "k", "milli", "micro", "nano", "pico"]
                .contains(&word.to_lowercase().as_str())
        };
        let mut backwards = words(heading).rev();
        let (unit, before) = (backwards.next()?, backwards.next());
        let has_loose_prefix = before.is_some_and(|word| {
            is_prefix(word)
                && (backwards.next().is_some() || !self.words.contains(&word.to_lowercase().as_str()))
        });
        // Only the heading's word tells "TIME (S)" from a conductance in siemens.
        let is_bare_symbol =
            before.is_some() && self.starts(heading) && unit.eq_ignore_ascii_case(self.unit.symbol());
        self.scale(unit).or(is_bare_symbol.then_some(1.0)).filter(|_| !has_factor && !has_loose_prefix)
    }

    fn starts(&self, heading: &str) -> bool {
        let first = words(heading).map(str::to_lowercase).find(|word| word != "abs");
        first.is_some_and(|word| self.words.contains(&word.as_str()))
    }

    fn all(&self, table: &Table) -> Vec<usize> {
        let is_mine = |heading: &str| self.in_heading(heading).is_some() || self.starts(heading);
        (0..table.width()).filter(|&column| is_mine(&table.name(column))).collect()
    }

    /// Whether a heading has no word that could be a unit.
    fn is_bare(&self, heading: &str) -> bool {
        let is_plain =
            |word: &str| word.parse::<u32>().is_ok() || self.words.contains(&word.to_lowercase().as_str());
        !heading.contains(['(', '[', '/']) && words(heading).skip(1).all(is_plain)
    }

    fn find(&self, table: &Table) -> Result<Option<usize>> {
        match self.all(table).as_slice() {
            [] => Ok(None),
            [only] => Ok(Some(*only)),
            _ => Err(Error::input(
                table.origin(),
                format!("several columns could be the {0}; choose one with --{0}-column", self.name),
            )),
        }
    }

    fn read(
        &self,
        table: &Table,
        column: usize,
        height: usize,
        flag: Option<&str>,
        is_si: bool,
    ) -> Result<Vec<f64>> {
        let (name, symbol) = (self.name, self.unit.symbol());
        let stated = |unit: &str| {
            self.scale(unit).ok_or_else(|| {
                Error::input(
                    format!("--{name}-unit"),
                    format!("{} is not a unit like {symbol} or m{symbol}", quoted(unit)),
                )
            })
        };
        let scale = match (
            flag.map(stated).transpose()?,
            table.header().and_then(|header| {
                self.in_heading(if channels(table).contains(&column) {
                    unit_of_channel(&header[column])
                } else {
                    &header[column]
                })
            }),
        ) {
            (Some(flag), Some(heading)) if flag != heading => {
                return Err(Error::input(
                    table.origin(),
                    format!(
                        "--{name}-unit disagrees with the heading {}; drop one",
                        quoted(&table.name(column))
                    ),
                ));
            }
            (Some(scale), _) | (_, Some(scale)) => scale,
            (None, None) if is_si && self.is_bare(&table.name(column)) => 1.0,
            (None, None) => {
                let problem = format!(
                    "the unit of the {name} is missing, or is not in SI spelling with its right capitals; pass --{name}-unit, or head the column \"{name} ({symbol})\""
                );
                return Err(Error::input(table.origin(), problem));
            }
        };
        (0..height).map(|row| Ok(table.number(row, column)? * scale)).collect()
    }
}

/// The voltage's and the current's column under the names that parameter analysers give them: `AV` and
/// `AI`, `DrainV` and `DrainI`, `V1` and `I1`, or `VMeasCh1` and `IMeasCh1`. Of several terminals, the one that is swept.
fn terminal(table: &Table, is_in_si_units: bool) -> Option<[usize; 2]> {
    let header = table.header()?;
    let stem = |heading: &str, letter: char| {
        let name = heading.split(['(', '[']).next()?.trim_end();
        let numbered = name.strip_prefix(letter).filter(|rest| is_in_si_units || rest.starts_with("MeasCh"));
        let named = name
            .strip_suffix(letter)
            .filter(|rest| !rest.is_empty() && rest.chars().all(char::is_alphabetic));
        // `mV` is a unit.
        numbered.or(named.filter(|rest| rest.starts_with(char::is_uppercase))).map(str::to_owned)
    };
    let swing = |column: usize| {
        let values = || (0..table.height()).filter_map(|row| table.number(row, column).ok());
        values().fold(f64::NEG_INFINITY, f64::max) - values().fold(f64::INFINITY, f64::min)
    };
    let pair = |voltage: usize| {
        let own = stem(&header[voltage], 'V')?;
        Some([voltage, header.iter().position(|name| stem(name, 'I').as_ref() == Some(&own))?])
    };
    (0..header.len()).filter_map(pair).max_by(|a, b| swing(a[0]).total_cmp(&swing(b[0])))
}

/// An oscilloscope's channels, the largest first.
fn channels(table: &Table) -> Vec<usize> {
    let is_channel = |&column: &usize| {
        let name = table.name(column).to_lowercase();
        let rest = ["channel", "chan", "ch", "c"].iter().find_map(|stem| name.strip_prefix(stem));
        rest.is_some_and(|rest| rest.trim_start().starts_with(|c: char| c.is_ascii_digit()))
    };
    let size = |&column: &usize| {
        let scale = ROLES[1].in_heading(unit_of_channel(&table.name(column))).unwrap_or(1.0);
        scale * largest((0..table.height()).filter_map(|row| table.number(row, column).ok()))
    };
    let mut channels: Vec<usize> = (0..table.width()).filter(is_channel).collect();
    channels.sort_by(|a, b| size(b).total_cmp(&size(a)));
    channels
}

/// What follows a channel's number, which is no factor.
fn unit_of_channel(heading: &str) -> &str {
    heading.trim_start_matches(|c: char| !c.is_ascii_digit()).trim_start_matches(|c: char| c.is_ascii_digit())
}

/// Whether a table has headings that could be a voltage and a current.
pub(super) fn is_sweep(table: &Table, layout: &Layout) -> bool {
    let is_named = |column: &Column| column.name.as_ref().map(|name| table.column(name).is_ok());
    let has = |role: usize, column| {
        is_named(column)
            .unwrap_or_else(|| table.header().is_some() && !matches!(ROLES[role].find(table), Ok(None)))
    };
    terminal(table, false).is_some()
        || channels(table).len() > 1
        || (has(1, &layout.voltage) && has(2, &layout.current))
}

/// The time's, the voltage's and the current's column, and whether their headings imply SI units.
fn choose(table: &Table, layout: &Layout, is_in_si_units: bool) -> Result<(Option<usize>, [usize; 2], bool)> {
    let by_position = match table.width() {
        2 => [None, Some(0), Some(1)],
        3 => [Some(0), Some(1), Some(2)],
        _ => [None; 3],
    };
    let (terminal, channels) = (terminal(table, is_in_si_units), channels(table));
    let is_probe = |&column: &usize| ROLES[2].in_heading(unit_of_channel(&table.name(column))).is_some();
    let probe = channels.iter().copied().find(is_probe);
    let names_amperes = layout.current.unit.as_deref().is_some_and(|unit| ROLES[2].scale(unit).is_some());
    let has_current = !matches!(ROLES[2].find(table), Ok(None)) || names_amperes || probe.is_some();
    let probed = probe
        .zip(channels.iter().copied().find(|column| !is_probe(column)))
        .map(|(current, voltage)| [voltage, current]);
    let terminal = terminal.or(probed);
    let pair = terminal.or(channels.first_chunk().copied().filter(|_| channels.len() == 2 && !has_current));
    if terminal.is_none() && pair.is_some() && layout.series.is_none() {
        let problem = "it has two voltages and no current; if the smaller is across a resistor in series with the device, give that with --series";
        return Err(Error::input(table.origin(), problem));
    }
    let (given, mut columns) = ([&layout.time, &layout.voltage, &layout.current], [None; 3]);
    for (index, role) in ROLES.iter().enumerate() {
        columns[index] = match (&given[index].name, table.header(), pair) {
            (Some(wanted), ..) => Some(table.column(wanted)?),
            (None, _, Some(pair)) if index > 0 => Some(pair[index - 1]),
            (None, Some(_), _) => role.find(table)?,
            (None, None, _) => {
                by_position[index].filter(|_| given.iter().all(|column| column.name.is_none()))
            }
        };
    }
    let [time, Some(voltage), Some(current)] = columns else {
        if table
            .header()
            .is_some_and(|header| header.iter().any(|name| name.to_lowercase().contains("pulse")))
        {
            let problem = "it seems to be pulse data; head its columns \"pulse\" and \"conductance (uS)\" or \"resistance (kohm)\", \
                           or with a column of currents give --read-voltage";
            return Err(Error::input(table.origin(), problem));
        }
        return Err(Error::input(
            table.origin(),
            "the voltage and the current were not both found; pass --voltage-column and --current-column",
        ));
    };
    if voltage == current
        || time == Some(voltage)
        || time == Some(current)
        || (time.is_some() && layout.interval.is_some())
    {
        return Err(Error::input(
            table.origin(),
            "a column has two roles, or there is both a time column and --interval; give each once",
        ));
    }
    Ok((time, [voltage, current], is_in_si_units || pair.is_some()))
}

/// The time's, the voltage's and the current's column of each of several sweeps that stand side by side under the
/// same headings.
fn side_by_side(table: &Table, layout: &Layout) -> Option<Vec<(Option<usize>, [usize; 2])>> {
    let [times, volts, amperes] = ROLES.each_ref().map(|role| role.all(table));
    let is_repeated =
        |columns: &[usize]| columns.iter().all(|&column| table.name(column) == table.name(columns[0]));
    let is_unnamed =
        [&layout.time, &layout.voltage, &layout.current].iter().all(|column| column.name.is_none());
    let fits =
        |columns: &[usize]| is_repeated(columns) && (columns.len() == 1 || columns.len() == amperes.len());
    let of = |columns: &[usize], index: usize| columns.get(index).or(columns.first()).copied();
    let has_clock = times.is_empty() || (fits(&times) && layout.interval.is_none());
    (is_unnamed && amperes.len() > 1 && is_repeated(&amperes) && fits(&volts) && has_clock).then(|| {
        amperes
            .iter()
            .enumerate()
            .map(|(index, &current)| Some((of(&times, index), [of(&volts, index)?, current])))
            .collect()
    })?
}

/// The sweeps of a table: one for each set of columns, and one more each time that its clock starts again.
pub(super) fn read(table: &Table, layout: &Layout, is_in_si_units: bool) -> Result<Vec<Sweep>> {
    let Some(sets) = side_by_side(table, layout) else {
        let (time, pair, is_si) = choose(table, layout, is_in_si_units)?;
        return read_set(table, layout, (time, pair), table.height(), is_si);
    };
    let one = |set: (Option<usize>, [usize; 2])| {
        let height =
            (0..table.height()).rfind(|&row| !table.text(row, set.1[1]).is_empty()).map_or(0, |row| row + 1);
        read_set(table, layout, set, height, is_in_si_units)
    };
    Ok(sets.into_iter().map(one).collect::<Result<Vec<_>>>()?.concat())
}

fn read_set(
    table: &Table,
    layout: &Layout,
    (time, [voltage, current]): (Option<usize>, [usize; 2]),
    height: usize,
    is_si: bool,
) -> Result<Vec<Sweep>> {
    let read = |role: usize, column: usize, given: &Column| {
        ROLES[role].read(table, column, height, given.unit.as_deref(), is_si)
    };
    let mut volts = read(1, voltage, &layout.voltage)?;
    let names_volts = |unit: &str| ROLES[1].scale(unit).is_some();
    let is_voltage = layout.current.unit.as_deref().map_or(
        channels(table).contains(&current)
            && ROLES[2].in_heading(unit_of_channel(&table.name(current))).is_none()
            || ROLES[1].in_heading(&table.name(current)).is_some(),
        names_volts,
    );
    let amperes = match layout.series.filter(|_| is_voltage) {
        Some(ohms) => read(1, current, &layout.current)?.iter().map(|volts| volts / ohms).collect(),
        None => read(2, current, &layout.current)?,
    };
    for (volts, amperes) in volts.iter_mut().zip(&amperes).filter(|_| layout.series.is_some()) {
        // The drop opposes the source, whichever sign the current was saved with.
        *volts -= layout.series.unwrap_or(0.0) * amperes.copysign(*volts);
    }
    let times = match time {
        Some(column) => read(0, column, &layout.time)?,
        None => (0..height).map(|row| row as f64 * layout.interval.unwrap_or(1.0)).collect(),
    };
    let whole = Sweep { times, timed: time.is_some() || layout.interval.is_some(), volts, amperes };
    let mut starts = vec![0];
    for row in (1..height).filter(|&row| whole.times[row] < whole.times[row - 1]) {
        let start = starts[starts.len() - 1];
        if row - start < FEWEST_POINTS / 2 || whole.times[row] > whole.times[start + 1] {
            return Err(table.error(
                row,
                time.unwrap_or(0),
                "the time goes back, but not to its start; put the rows in the order measured",
            ));
        }
        starts.push(row);
    }
    starts.push(height);
    Ok(starts.windows(2).map(|ends| whole.part(ends[0]..ends[1])).collect())
}
