//! A measured I-V sweep from a user's table.

use memspike_netlist::{
    quantity::{self, Unit},
    text::quoted,
};

use crate::{Error, Result, table::Table};

const FEWEST_POINTS: usize = 20;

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

/// A sweep in SI units, in the order measured.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sweep {
    /// In seconds; the row numbers if `timed` is false.
    pub times: Vec<f64>,
    /// Whether the times are known.
    pub timed: bool,
    /// The voltage across the device.
    pub volts: Vec<f64>,
    /// The current through it.
    pub amperes: Vec<f64>,
}

struct Role {
    name: &'static str,
    unit: Unit,
    /// Headings are matched by their words.
    words: &'static [&'static str],
    unit_names: &'static [&'static str],
}

const ROLES: [Role; 3] = [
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

fn words(heading: &str) -> impl DoubleEndedIterator<Item = &str> {
    heading.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty())
}

impl Role {
    /// The size of a unit such as `mA`, in SI units.
    fn scale(&self, unit: &str) -> Option<f64> {
        if self.unit_names.contains(&unit.to_lowercase().as_str()) {
            return Some(1.0);
        }
        let is_unit = unit.ends_with(self.unit.symbol()) && unit.starts_with(char::is_alphabetic);
        quantity::parse(&format!("1 {unit}"), self.unit).ok().filter(|_| is_unit)
    }

    fn in_heading(&self, heading: &str) -> Option<f64> {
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
        self.scale(unit).filter(|_| !has_factor && !has_loose_prefix)
    }

    fn find(&self, table: &Table) -> Result<Option<usize>> {
        let is_mine = |heading: &str| {
            self.in_heading(heading).is_some()
                || words(heading)
                    .next()
                    .is_some_and(|word| self.words.contains(&word.to_lowercase().as_str()))
        };
        match (0..table.width()).filter(|&column| is_mine(&table.name(column))).collect::<Vec<_>>().as_slice()
        {
            [] => Ok(None),
            [only] => Ok(Some(*only)),
            _ => Err(Error::input(
                table.origin(),
                format!("several columns could be the {0}; choose one with --{0}-column", self.name),
            )),
        }
    }

    fn read(&self, table: &Table, column: usize, flag: Option<&str>) -> Result<Vec<f64>> {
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
            table.header().and_then(|header| self.in_heading(&header[column])),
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
            (None, None) => {
                let problem = format!(
                    "the unit of the {name} is not stated in SI spelling, where case matters; pass --{name}-unit, or head the column \"{name} ({symbol})\""
                );
                return Err(Error::input(table.origin(), problem));
            }
        };
        (0..table.height()).map(|row| Ok(table.number(row, column)? * scale)).collect()
    }
}

impl Sweep {
    /// A sweep from arrays of equal length, in seconds, volts and amperes.
    pub fn new(times: Vec<f64>, volts: Vec<f64>, amperes: Vec<f64>) -> Self {
        Self { times, timed: true, volts, amperes }
    }

    /// Without a header, two columns are voltage and current, and three have the time first.
    /// Units are never guessed.
    pub fn from_table(table: &Table, layout: &Layout) -> Result<Self> {
        let by_position = match table.width() {
            2 => [None, Some(0), Some(1)],
            3 => [Some(0), Some(1), Some(2)],
            _ => [None; 3],
        };
        let (given, mut columns) = ([&layout.time, &layout.voltage, &layout.current], [None; 3]);
        for (index, role) in ROLES.iter().enumerate() {
            columns[index] = match (&given[index].name, table.header()) {
                (Some(wanted), _) => Some(table.column(wanted)?),
                (None, Some(_)) => role.find(table)?,
                (None, None) => {
                    by_position[index].filter(|_| given.iter().all(|column| column.name.is_none()))
                }
            };
        }
        let [time, Some(voltage), Some(current)] = columns else {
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
        let read =
            |index: usize, column: usize| ROLES[index].read(table, column, given[index].unit.as_deref());
        let (volts, amperes) = (read(1, voltage)?, read(2, current)?);
        let times = match time {
            Some(column) => read(0, column)?,
            None => (0..table.height()).map(|row| row as f64 * layout.interval.unwrap_or(1.0)).collect(),
        };
        if let (Some(column), Some(row)) = (time, times.windows(2).position(|pair| pair[1] < pair[0])) {
            return Err(table.error(
                row + 1,
                column,
                "the time goes back; put the rows in the order measured",
            ));
        }
        let sweep = Self { times, timed: time.is_some() || layout.interval.is_some(), volts, amperes };
        sweep.check().map_err(|problem| Error::input(table.origin(), problem))?;
        Ok(sweep)
    }

    pub(super) fn check(&self) -> std::result::Result<(), String> {
        let count = self.volts.len();
        let power: f64 = self.volts.iter().zip(&self.amperes).map(|(volts, amperes)| volts * amperes).sum();
        Err(if count < FEWEST_POINTS || self.amperes.len() != count || self.times.len() != count {
            format!(
                "it has {count} points; a fit needs at least {FEWEST_POINTS}, each with a voltage and a current"
            )
        } else if !self.times.is_sorted()
            || self.times[0] == self.times[count - 1]
            || !(self.times[count - 1] - self.times[0]).is_finite()
        {
            "its times do not advance; check the time column".to_owned()
        } else if self.volts.iter().any(|volts| volts.abs() > 100.0)
            || self.amperes.iter().any(|amperes| amperes.abs() > 1.0)
        {
            "it has over 100 V or 1 A, which no memristor takes; check the units and the columns".to_owned()
        } else if power.is_nan() || power <= 0.0 {
            "the current does not flow with the voltage; if it was measured at the source, change its sign"
                .to_owned()
        } else {
            return Ok(());
        })
    }

    /// Evenly picked points, no more than `most`.
    pub(crate) fn thinned(&self, most: usize) -> Self {
        let pick = |values: &[f64]| values.iter().copied().step_by(values.len().div_ceil(most)).collect();
        Self {
            times: pick(&self.times),
            timed: self.timed,
            volts: pick(&self.volts),
            amperes: pick(&self.amperes),
        }
    }
}
