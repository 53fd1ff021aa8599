//! Instrument files, mended and joined into one sweep.

use std::path::Path;

use memspike_files::table::read_records;
use memspike_netlist::{
    design::{Memristor, Variation},
    device::Direction,
    quantity::{Unit, rounded, significant},
};

use super::{
    Cycle, Layout, PulseTrain, Sweep, columns,
    lobes::{self, Lobe},
};
use crate::{
    Error, Result,
    numeric::{deviation, interpolate, largest, mean, median},
    table::{DecimalMark, Table},
};

/// Fewer cycles say too little of their spread.
const CYCLES_FOR_SPREAD: usize = 3;
/// Cycles whose values spread by less than this are fitted together.
const ALIKE: f64 = 0.05;
const MOST_CYCLES_FITTED: usize = 4;

/// All that some files hold of one device.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Measurement {
    /// Every cycle in turn, with the files' own sign of voltage.
    pub sweep: Sweep,
    /// What each cycle shows. It is empty if the device never switches.
    pub cycles: Vec<Cycle>,
    /// The current that the instrument limited the device to, in amperes.
    pub compliance: Option<f64>,
    /// What was found in the files, and done about it.
    pub notes: Vec<String>,
}

/// What some files hold of one device: loops, pulse trains, or both.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Readings {
    /// Its loops, if there are any.
    pub loops: Option<Measurement>,
    /// Its potentiation and depression curves.
    pub trains: Vec<PulseTrain>,
    /// What was found in all the files, and done about it.
    pub notes: Vec<String>,
}

fn origin(paths: &[impl AsRef<Path>]) -> String {
    paths.iter().map(|path| path.as_ref().display().to_string()).collect::<Vec<_>>().join(", ")
}

impl Readings {
    /// Reads what [`Measurement::read`] does, and tables of a conductance, a resistance or a current against the pulse's number.
    pub fn read(paths: &[impl AsRef<Path>], layout: &Layout, mark: Option<DecimalMark>) -> Result<Self> {
        let mut found = Self::default();
        let files: Vec<_> = paths
            .iter()
            .map(|path| sweeps(path.as_ref(), layout, mark, &mut found))
            .collect::<Result<_>>()?;
        let parts = in_order(files.into_iter().filter(|file| !file.is_empty()).collect(), &mut found.notes);
        found.notes.sort();
        found.notes.dedup();
        if parts.is_empty() && !found.trains.is_empty() {
            return Ok(found);
        } else if parts.is_empty() || parts.iter().any(|part| part.timed != parts[0].timed) {
            return Err(Error::input(
                origin(paths),
                "give one or more files, either all with times or all without",
            ));
        }
        let sweep = Sweep::joined(&parts);
        sweep.check().map_err(|problem| Error::input(origin(paths), problem))?;
        let mut loops = Measurement::of(sweep);
        loops.notes.splice(0..0, found.notes);
        Ok(Self { notes: loops.notes.clone(), loops: Some(loops), trains: found.trains })
    }
}

impl Measurement {
    /// Reads tables, Keithley 4200 workbooks, B1500 exports and oscilloscope files. Files that each hold only
    /// sets or only resets are taken in turns.
    ///
    /// # Errors
    /// If a file cannot be read, does not say which columns or units it has, or holds no usable sweep.
    pub fn read(paths: &[impl AsRef<Path>], layout: &Layout, mark: Option<DecimalMark>) -> Result<Self> {
        let Readings { loops, trains, .. } = Readings::read(paths, layout, mark)?;
        loops
            .filter(|_| trains.is_empty())
            .ok_or_else(|| Error::input(origin(paths), "it is pulse data; read it with `Readings::read`"))
    }

    /// The same of a sweep that the caller has made.
    pub fn of(sweep: Sweep) -> Self {
        let limits: Vec<f64> = lobes::lobes(&sweep).iter().filter_map(|lobe| lobe.compliance).collect();
        let (compliance, mut notes) = (median(limits).map(|amperes| significant(amperes, 3)), Vec::new());
        notes.extend(compliance.map(|amperes| {
            format!("the current was limited to {}; there the device had less than the file's voltage, and the fit allows for that", rounded(amperes, Unit::Ampere))
        }));
        if lobes::polarity(&sweep) == Some(-1.0) {
            notes.push("the device sets at negative voltage; the fitted law has its terminals swapped where it needs to".to_owned());
        }
        Self {
            cycles: lobes::cycles(&sweep).into_iter().map(|cycle| cycle.1).collect(),
            sweep,
            compliance,
            notes,
        }
    }

    /// The standard deviation of the logarithm of each of [`Cycle::values`].
    fn spreads(&self) -> [f64; 4] {
        let logs = |at: usize| {
            self.cycles.iter().filter_map(|cycle| Some(cycle.values()[at]?.abs().ln())).collect::<Vec<_>>()
        };
        [0, 1, 2, 3].map(|at| deviation(&logs(at)).unwrap_or(0.0))
    }

    /// The loop to fit, and which cycles it is made from, counted from 1. A few cycles that are alike are all kept.
    /// Otherwise it is their median at each point, or, if they were swept differently, the one nearest the medians.
    pub fn typical(&self) -> (Sweep, std::ops::RangeInclusive<usize>) {
        let (cycles, middle) = (lobes::cycles(&self.sweep), Cycle::median(&self.cycles));
        let distance = |index: &usize| -> f64 {
            let pairs = cycles[*index].1.values().into_iter().zip(middle.values());
            pairs
                .map(|(own, usual)| {
                    own.zip(usual).map_or(1.0, |(own, usual)| (own / usual).abs().ln().powi(2))
                })
                .sum()
        };
        let nearest = (0..cycles.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let (is_varied, all) = (largest(self.spreads()) > ALIKE, 1..=cycles.len().max(1));
        let Some(nearest) = nearest.filter(|_| is_varied || cycles.len() > MOST_CYCLES_FITTED) else {
            return (self.sweep.clone(), all);
        };
        let parts: Vec<Sweep> = cycles.iter().map(|cycle| self.sweep.part(cycle.0.clone())).collect();
        median_loop(&parts, nearest)
            .map_or_else(|| (parts[nearest].clone(), nearest + 1..=nearest + 1), |sweep| (sweep, all))
    }

    /// The spread between cycles as variation settings; `None` with fewer than three cycles.
    ///
    /// That of the resistances becomes `device_spread`, since one device's cycles must stand in for many
    /// devices. That of the thresholds becomes `write_spread`, by what it does to the speed of `device` under
    /// a pulse that is `overdrive` volts past them.
    pub fn variation(&self, device: &Memristor, overdrive: f64) -> Option<Variation> {
        let [r_on, r_off, v_set, v_reset] = self.spreads();
        let pace = |(direction, spread): (Direction, f64)| {
            let threshold = device.threshold(direction);
            let speed = |shift: f64| device.speed(threshold + (overdrive + shift).copysign(threshold), 0.5);
            (speed(0.01 * overdrive) / speed(0.0)).ln() / (0.01 * overdrive) * spread * threshold.abs()
        };
        let rms = |spreads: [f64; 2]| {
            significant(mean(spreads.map(|spread| spread * spread)).unwrap_or(0.0).sqrt(), 2)
        };
        let mut variation = Variation::default();
        variation.device_spread = rms([r_on, r_off]).min(1.0);
        variation.write_spread =
            rms([(Direction::Set, v_set), (Direction::Reset, v_reset)].map(pace)).min(2.0);
        (self.cycles.len() >= CYCLES_FOR_SPREAD).then_some(variation)
    }
}

/// One cycle's times and voltages, with the median of all the cycles' currents at each. It is `None` unless all were
/// swept to the same voltages at the same speed.
fn median_loop(cycles: &[Sweep], model: usize) -> Option<Sweep> {
    let mut typical = cycles[model].clone();
    let drive = |cycle: &Sweep, lobe: &Lobe| {
        [cycle.volts[lobe.peak], cycle.times[lobe.rows.end - 1] - cycle.times[lobe.rows.start]]
    };
    for lobe in lobes::lobes(&cycles[model]) {
        let is_alike = |cycle: &Sweep, other: &Lobe| {
            drive(cycle, other)
                .into_iter()
                .zip(drive(&cycles[model], &lobe))
                .all(|(a, b)| (a / b - 1.0).abs() < 0.1)
        };
        let others =
            cycles.iter().map(|cycle| lobes::lobes(cycle).into_iter().find(|other| is_alike(cycle, other)));
        let others: Vec<Lobe> = others.collect::<Option<_>>()?;
        for rows in [Lobe::rising, Lobe::falling] {
            let curve = |(cycle, other): (&Sweep, &Lobe)| {
                let mut points: Vec<_> =
                    rows(other).map(|row| (cycle.volts[row], cycle.amperes[row])).collect();
                points.sort_by(|a, b| a.0.total_cmp(&b.0));
                points
            };
            let curves: Vec<_> = cycles.iter().zip(&others).map(curve).collect();
            for row in rows(&lobe) {
                typical.amperes[row] =
                    median(curves.iter().map(|curve| interpolate(curve, typical.volts[row])))?;
            }
        }
    }
    Some(typical)
}

fn sweeps(
    path: &Path,
    layout: &Layout,
    mark: Option<DecimalMark>,
    Readings { trains, notes, .. }: &mut Readings,
) -> Result<Vec<Sweep>> {
    let earlier_trains = trains.len();
    let records = read_records(path, mark.map(DecimalMark::plain))?;
    let (is_alone, mut sweeps) = (records.len() == 1, Vec::new());
    for record in records {
        notes.extend(record.note);
        let is_of_settings = |place: &str| ["`Settings`", "`Calc`"].iter().any(|sheet| place.contains(sheet));
        let (table, before) = (record.table.map(Table), trains.len());
        if let Some(table) = table.as_ref().ok().filter(|_| layout.voltage.name.is_none()) {
            trains.extend(super::trains::read(table, layout, notes)?);
        }
        let table = match table {
            _ if trains.len() > before => continue,
            Err(error) if is_of_settings(&error.place) => continue,
            Ok(table) if is_of_settings(table.origin()) => continue,
            Ok(table) if is_alone || record.is_in_si_units || columns::is_sweep(&table, layout) => table,
            Err(error) if is_alone => return Err(error.into()),
            other => {
                let why = other.map_or_else(
                    |error| error.to_string(),
                    |table| format!("{}: it has no voltage and current", table.origin()),
                );
                notes.push(format!("left out {why}"));
                continue;
            }
        };
        let parts = columns::read(&table, layout, record.is_in_si_units)?;
        if parts.len() > 1 {
            notes.push("the clock or the columns start again, and each time begins another sweep".to_owned());
        }
        sweeps.extend(parts.into_iter().map(|part| signed(part, notes)));
    }
    if sweeps.is_empty() && trains.len() == earlier_trains {
        let reasons: String = notes.iter().map(|note| format!("\n  {note}")).collect();
        let problem = format!(
            "no sheet has a voltage and a current; pass --voltage-column and --current-column{reasons}"
        );
        return Err(Error::input(path.display(), problem));
    }
    Ok(sweeps)
}

fn signed(mut sweep: Sweep, notes: &mut Vec<String>) -> Sweep {
    let is_negative = |volts: f64| volts < -0.1 * largest(sweep.volts.iter().copied());
    let lowest = sweep.volts.iter().copied().fold(0.0, f64::min);
    if is_negative(lowest) && sweep.amperes.iter().all(|&amperes| amperes >= 0.0) {
        notes.push("the current has no sign, so it is given the voltage's".to_owned());
        sweep
            .amperes
            .iter_mut()
            .zip(&sweep.volts)
            .for_each(|(amperes, volts)| *amperes = amperes.copysign(*volts));
    } else if sweep.power() < 0.0 {
        notes.push(
            "the current flows against the voltage, as at the other terminal, so its sign is changed"
                .to_owned(),
        );
        sweep.amperes.iter_mut().for_each(|amperes| *amperes = -*amperes);
    }
    sweep
}

/// The files' sweeps one after another, or in turns if some files hold only one sign of voltage and the rest
/// only the other.
fn in_order(files: Vec<Vec<Sweep>>, notes: &mut Vec<String>) -> Vec<Sweep> {
    let side = |file: &Vec<Sweep>| {
        let mut signs = file.iter().flat_map(lobes::lobes).map(|lobe| lobe.sign);
        signs.next().filter(|&first| signs.all(|sign| sign == first))
    };
    let sides: Vec<Option<f64>> = files.iter().map(side).collect();
    if sides.contains(&None) || sides.iter().all(|side| *side == sides[0]) {
        return files.concat();
    }
    let setting = lobes::polarity(&Sweep::joined(&files.concat())).or(sides[0]);
    let [sets, resets] = [true, false].map(|sets| {
        let own = files.iter().zip(&sides).filter(|file| (*file.1 == setting) == sets);
        own.flat_map(|file| file.0.clone()).collect::<Vec<Sweep>>()
    });
    notes.push(format!(
        "{} set and {} reset sweeps are in separate files, and are taken in turns",
        sets.len(),
        resets.len()
    ));
    (0..sets.len().max(resets.len()))
        .flat_map(|turn| [sets.get(turn), resets.get(turn)])
        .flatten()
        .cloned()
        .collect()
}
