//! The directives of a translated deck: its analyses, options, starting voltages and saved vectors.

use std::collections::BTreeSet;

use memspike_circuit::{
    Expr, GROUND, Term,
    quantity::{significant, spice},
};
use memspike_files::text::quoted;
use memspike_spice::syntax::{Cursor, Parsed, fields};

use super::{Here, Pass, Reading};

/// LTspice chooses its own steps. These bound ngspice's, for a deck that gives no limit.
const STEPS_IN_A_RUN: f64 = 2000.0;
const STEPS_IN_A_CYCLE: f64 = 200.0;
const MOST_STEPS: f64 = 2e7;

const SHARED_OPTIONS: [&str; 14] = [
    "reltol",
    "abstol",
    "vntol",
    "chgtol",
    "gmin",
    "trtol",
    "itl1",
    "itl2",
    "itl4",
    "tnom",
    "cshunt",
    "defl",
    "defw",
    "gminsteps",
];
/// These only change what is stored or printed.
const OUTPUT_OPTIONS: [&str; 9] = [
    "plotwinsize",
    "numdgt",
    "measdgt",
    "plotreltol",
    "plotvntol",
    "plotabstol",
    "meascplxfmt",
    "nomarch",
    "list",
];
const HANDLED_ELSEWHERE: [&str; 18] = [
    ".tran",
    ".ac",
    ".dc",
    ".op",
    ".option",
    ".options",
    ".opt",
    ".temp",
    ".step",
    ".meas",
    ".measure",
    ".save",
    ".probe",
    ".global",
    ".print",
    ".plot",
    ".title",
    ".backanno",
];

pub(super) struct Transient {
    pub stop: f64,
    pub step: f64,
    pub start: f64,
    pub is_uic: bool,
    pub is_startup: bool,
}

pub(super) struct Analysis {
    pub transient: Option<Transient>,
    /// In degrees Celsius.
    pub temperature: f64,
    /// What a `.dc` sweeps.
    pub swept: Vec<String>,
    pub has_others: bool,
    longest_step: Option<f64>,
    saved: BTreeSet<String>,
    saves_all: bool,
}

impl Default for Analysis {
    fn default() -> Self {
        Self {
            transient: None,
            temperature: 27.0,
            swept: Vec::new(),
            has_others: false,
            longest_step: None,
            saved: BTreeSet::new(),
            saves_all: false,
        }
    }
}

impl Analysis {
    pub fn has_default_step(&self) -> bool {
        self.transient.is_some() && self.longest_step.is_none()
    }
}

impl Here<'_, '_> {
    /// Takes in what the elements depend on.
    pub(super) fn prepare(&mut self) -> Parsed<()> {
        match fields(self.line.text())[..] {
            [".tran", ref rest @ ..] => self.transient(rest)?,
            [".op", ..] => self.other_analysis(".op", &[])?,
            [".ac", scale @ ("dec" | "oct" | "lin"), points, from, to] => {
                self.other_analysis(".ac", &[(Some(scale.to_owned()), [points, from, to])])?;
            }
            [".dc", ref sweeps @ ..] if [4, 8].contains(&sweeps.len()) && !sweeps.contains(&"list") => {
                let sweeps: Vec<_> = sweeps
                    .chunks(4)
                    .map(|one| (Some(self.element_name(one[0])), [one[1], one[2], one[3]]))
                    .collect();
                self.pass.analysis.swept.extend(sweeps.iter().filter_map(|one| one.0.clone()));
                self.other_analysis(".dc", &sweeps)?;
            }
            [".ac", ..] => {
                return Err("write .ac dec, oct or lin, then the points and two frequencies".into());
            }
            [".dc", ..] => return Err("write .dc SOURCE FROM TO BY, for one source or two".into()),
            [".temp", celsius] => self.pass.analysis.temperature = self.number_in(celsius)?,
            [".option" | ".options" | ".opt", ref rest @ ..] => self.options(rest)?,
            _ => {}
        }
        if let Some(step) = self.pass.steps.iter().find(|step| step.name == "temp") {
            self.pass.analysis.temperature = step.value;
        }
        Ok(())
    }

    fn other_analysis(&mut self, keyword: &str, parts: &[(Option<String>, [&str; 3])]) -> Parsed<()> {
        let mut words = vec![keyword.to_owned()];
        for (name, values) in parts {
            words.extend(name.clone());
            let [from, to, by] = values.map(|value| self.number_in(value));
            let (from, to, by) = (from?, to?, by?);
            // ngspice runs nothing if the stride points away from the end.
            let by = if keyword == ".dc" { by.copysign(to - from) } else { by };
            words.extend([from, to, by].map(spice));
        }
        self.pass.analysis.has_others = true;
        self.pass.flat.line(&words.join(" "));
        Ok(())
    }

    fn transient(&mut self, words: &[&str]) -> Parsed<()> {
        let (flags, times): (Vec<&str>, Vec<&str>) =
            words.iter().partition(|word| ["uic", "startup", "nodiscard"].contains(word));
        if times.iter().any(|word| ["steady", "step", "loadstate", "savestate"].contains(word)) {
            return Err("ngspice has no such kind of transient; keep only the times, uic and startup".into());
        }
        let times: Vec<f64> = times.iter().map(|time| self.number_in(time)).collect::<Parsed<_>>()?;
        let [step, stop, start, longest] = match times[..] {
            [stop] => [0.0, stop, 0.0, 0.0],
            _ => std::array::from_fn(|index| times.get(index).copied().unwrap_or(0.0)),
        };
        if times.len() > 4
            || stop <= start
            || times.iter().any(|time| *time < 0.0)
            || self.pass.analysis.transient.is_some()
        {
            return Err(
                "write one line, .tran STOP or .tran STEP STOP START MAXSTEP, with the stop after the start"
                    .into(),
            );
        }
        if start > 0.0 && self.is_ltspice() {
            self.note(
                "times count from the start of the run, not from the start of saving as LTspice shows them",
            );
        }
        self.pass.analysis.longest_step =
            Some(longest).filter(|&longest| longest > 0.0).or(self.pass.analysis.longest_step);
        let (is_uic, is_startup) = (flags.contains(&"uic"), flags.contains(&"startup"));
        self.pass.analysis.transient = Some(Transient { stop, step, start, is_uic, is_startup });
        Ok(())
    }

    fn options(&mut self, mut words: &[&str]) -> Parsed<()> {
        while let [name, rest @ ..] = words {
            let (value, rest) =
                if let ["=", value, rest @ ..] = rest { (Some(*value), rest) } else { (None, rest) };
            match (*name, value) {
                ("temp", Some(value)) => self.pass.analysis.temperature = self.number_in(value)?,
                ("maxstep", Some(value)) => {
                    self.pass.analysis.longest_step = Some(self.number_in(value)?).filter(|&step| step > 0.0)
                }
                ("method", Some(method @ ("gear" | "trap"))) => {
                    self.pass.flat.line(&format!(".options method={method}"))
                }
                ("gshunt", Some(value)) => {
                    let ohms = Some(1.0 / self.number_in(value)?).filter(|ohms| ohms.is_finite());
                    ohms.into_iter()
                        .for_each(|ohms| self.pass.flat.line(&format!(".options rshunt={}", spice(ohms))));
                }
                (_, Some(value)) if SHARED_OPTIONS.contains(name) || *name == "scale" => {
                    let value = spice(self.number_in(value)?);
                    self.pass.flat.line(&format!(".options {name}={value}"));
                }
                _ if OUTPUT_OPTIONS.contains(name) => {}
                _ => self.note(&format!("the option {} is left out", quoted(name))),
            }
            words = rest;
        }
        Ok(())
    }

    /// LTspice holds a starting value in every analysis, and ngspice only before a transient.
    pub(super) fn require_transient(&self, what: &str) -> Parsed<()> {
        if self.pass.analysis.has_others && self.is_ltspice() {
            return Err(format!("ngspice has {what} only in a transient; use .tran alone"));
        }
        Ok(())
    }

    pub(super) fn directive(&mut self) -> Parsed<()> {
        match self.line.word(0) {
            keyword @ (".ic" | ".nodeset") => self.starts(keyword),
            ".lib" | ".ends" | ".backanno" => Ok(()),
            ".four" | ".wave" => {
                self.note(&format!("{} is left out", self.line.word(0)));
                Ok(())
            }
            keyword if HANDLED_ELSEWHERE.contains(&keyword) => match self.scope.calls.is_empty() {
                true => Ok(()),
                false => Err(format!("{keyword} cannot be translated inside a subcircuit; move it out")),
            },
            keyword => Err(format!("{} cannot be translated; remove it", quoted(keyword))),
        }
    }

    fn starts(&mut self, keyword: &str) -> Parsed<()> {
        for (node, volts) in self.at().starts(self.pass)? {
            let node = self.node(node)?;
            if keyword == ".ic" {
                self.require_transient("starting voltages")?;
            }
            self.pass.flat.line(&format!("{keyword} v({node})={}", spice(volts)));
        }
        Ok(())
    }

    /// Takes in what reads the finished circuit.
    pub(super) fn conclude(&mut self) -> Parsed<()> {
        match self.line.word(0) {
            ".meas" | ".measure" => {
                let measure = self.measure()?;
                self.pass.flat.translation.measures.push(measure);
            }
            ".save" => {
                for word in self.line.text().split_whitespace().skip(1).filter(|word| *word != "dialogbox") {
                    let vector = Cursor::new(word, self.pass.reader.grammar)
                        .whole()
                        .and_then(|vector| self.work_out(&vector));
                    match vector {
                        _ if word.contains(['*', '?']) || word == "all" => {
                            self.pass.analysis.saves_all = true
                        }
                        Ok(vector) => self.pass.analysis.saved.extend(vectors(&vector)),
                        Err(problem) => self.note(&format!("{} is not saved: {problem}", quoted(word))),
                    }
                }
            }
            _ => {}
        }
        Ok(())
    }
}

fn vectors(expression: &Expr) -> Vec<String> {
    let mut found = Vec::new();
    expression.0.visit(&mut |term| match term {
        Term::Voltage(nodes) => {
            found.extend(nodes.iter().filter(|node| *node != GROUND).map(|node| format!("v({node})")))
        }
        Term::Current(source) => found.push(format!("i(v{source})")),
        _ => {}
    });
    found
}

impl Pass<'_> {
    pub(super) fn finish(&mut self) {
        let (analysis, flat) = (&mut self.analysis, &mut self.flat);
        flat.line(&format!(".options temp={}", spice(analysis.temperature)));
        // At the usual tolerance, ngspice steps 0.1% past a clamp's corner. Transistors may not converge at this one.
        let has = |text: &str| flat.translation.deck.contains(text);
        if matches!(self.reading, Reading::Ltspice)
            && (has("min(") || has("max("))
            && !has("reltol=")
            && flat.models.is_empty()
        {
            flat.line(".options reltol=1e-5");
        }
        if !analysis.saves_all && !analysis.saved.is_empty() {
            let measured = flat.translation.measures.iter().flat_map(|measure| measure.expressions());
            analysis.saved.extend(measured.flat_map(vectors));
            analysis.saved.iter().for_each(|vector| flat.line(&format!(".save {vector}")));
        }
        if let Some(Transient { stop, step, start, is_uic, .. }) = analysis.transient {
            let own = (stop / STEPS_IN_A_RUN).min(1.0 / (STEPS_IN_A_CYCLE * flat.highest_frequency));
            let chosen = match self.reading {
                Reading::Ltspice if step > 0.0 => own.min(step),
                Reading::Ltspice => own,
                _ => step.min((stop - start) / 50.0),
            };
            let longest = analysis.longest_step.unwrap_or(significant(chosen.max(stop / MOST_STEPS), 6));
            let times = [longest.max(stop / MOST_STEPS), stop, start, longest].map(spice).join(" ");
            flat.line(&format!(".tran {times}{}", if is_uic { " uic" } else { "" }));
        }
        flat.line(".end");
    }
}
