//! Independent sources, with LTspice's defaults and numbers of cycles.

use std::f64::consts::TAU;

use memspike_circuit::{Expr, quantity::spice};
use memspike_files::text::quoted;
use memspike_spice::{
    functions::number,
    syntax::{Cursor, Parsed, fields},
};

use super::Here;

/// With `startup`, LTspice raises its constant sources over this many seconds.
const STARTUP: f64 = 20e-6;
const KEYWORDS: [&str; 8] = ["dc", "ac", "pulse", "sine", "sin", "pwl", "exp", "sffm"];

enum Shape {
    Text(String),
    /// No source of ngspice's has it.
    Formula(Expr),
}

impl Here<'_, '_> {
    pub(super) fn source(&mut self, name: &str, [plus, minus]: [&str; 2], text: &str) -> Parsed<()> {
        let mut words = fields(text);
        if let Some(word) =
            words.iter().find(|word| ["file", "repeat", "wavefile", "trigger", "load", "tbl"].contains(word))
        {
            return Err(format!(
                "{} cannot be translated; list the source's points, or use a B source",
                quoted(word)
            ));
        }
        let mut options = Vec::new();
        while let Some(at) = words.iter().position(|word| *word == "=").filter(|&at| at > 0) {
            if KEYWORDS.contains(&words[at - 1]) {
                words.remove(at);
            } else {
                options.extend(words.drain(at - 1..words.len().min(at + 2)));
            }
        }
        let mut options = self.options_in(Cursor::new(&options.join(" "), self.pass.reader.grammar))?;
        let (mut level, mut small_signal, mut shape) = (None, String::new(), None);
        for clause in words.chunk_by(|_, next| !KEYWORDS.contains(next)) {
            match *clause {
                ["dc", value] | [value] if !KEYWORDS.contains(&value) => level = Some(self.number_in(value)?),
                ["ac", ref values @ ..] if values.len() <= 2 => {
                    small_signal = format!(" ac {}", listed(&self.numbers(values)?))
                }
                ["pwl", ref values @ ..] => shape = Some(self.points(values)?),
                [kind, ref values @ ..] => {
                    let values = self.numbers(values)?;
                    shape = Some(self.shape(kind, &values)?);
                }
                [] => {}
            }
        }
        if let Some(step) = self.pass.steps.iter().find(|step| !step.is_parameter && step.name == name) {
            if shape.is_some() {
                return Err("only a constant source can be stepped; step a parameter in its values".into());
            }
            level = Some(step.value);
        }
        let is_startup = self.pass.analysis.transient.as_ref().is_some_and(|transient| transient.is_startup);
        let ramp = level
            .filter(|_| is_startup)
            .map(|level| Shape::Text(format!("pwl(0 0 {})", listed(&[STARTUP, level]))));
        let (flat, is_voltage, mut inner) = (&mut self.pass.flat, name.starts_with('v'), minus.to_owned());
        options.take_size("cpar").into_iter().for_each(|farads| flat.passive('c', [plus, minus], farads));
        if is_voltage && let Some(ohms) = options.take_size("rser") {
            inner = flat.helper('n');
            flat.passive('r', [&inner, minus], ohms);
        }
        options.rest(&[])?;
        let value = match shape.or(ramp) {
            None => format!("dc {}", spice(level.unwrap_or(0.0))),
            Some(Shape::Text(text)) => {
                level.map(|level| format!("dc {} ", spice(level))).unwrap_or_default() + &text
            }
            Some(Shape::Formula(value)) => match number(&value) {
                Some(constant) => format!("dc {}", spice(level.unwrap_or(constant))),
                None => {
                    let from = if is_voltage { flat.helper('n') } else { plus.to_owned() };
                    flat.behavioural([&from, &inner], if is_voltage { 'v' } else { 'i' }, &value);
                    inner = if is_voltage { from } else { inner };
                    "dc 0".to_owned()
                }
            },
        };
        flat.element(name, &[plus, &inner], &(value + &small_signal));
        Ok(())
    }

    fn numbers(&mut self, words: &[&str]) -> Parsed<Vec<f64>> {
        words.iter().map(|word| self.number_in(word)).collect()
    }

    /// A time that starts with `+` counts from the one before.
    fn points(&mut self, words: &[&str]) -> Parsed<Shape> {
        let mut values = self.numbers(words)?;
        for at in (2..values.len()).step_by(2).filter(|&at| words[at].starts_with('+')) {
            values[at] += values[at - 2];
        }
        if values.is_empty() || values.len() % 2 == 1 || !values.iter().step_by(2).is_sorted() {
            return Err("PWL takes pairs of a time and a level, with the times in order".into());
        }
        Ok(Shape::Text(format!("pwl({})", listed(&values))))
    }

    fn shape(&mut self, kind: &str, values: &[f64]) -> Parsed<Shape> {
        let value = |index: usize| values.get(index).copied().unwrap_or(0.0);
        if ["sine", "sin", "sffm"].contains(&kind) {
            self.pass.flat.follow(value(2));
        }
        let wave = |radians: Expr| radians.call("sin") * value(1);
        Ok(match (kind, values.len()) {
            ("pulse", 2..=8) if self.is_ltspice() => Shape::Text(self.pulse(values)?),
            ("sine" | "sin", 7) if value(6) > 0.0 && value(2) > 0.0 => {
                let now = self.time()?;
                let time = || (now.clone() - value(3)).clamp(0.0, value(6) / value(2));
                Shape::Formula(
                    wave(time() * (TAU * value(2)) + value(5).to_radians()) * (time() * -value(4)).exp()
                        + value(0),
                )
            }
            // With no frequency, LTspice's stands still and ngspice's has one cycle.
            ("sine" | "sin", 0..=7) if value(2) == 0.0 && self.is_ltspice() => {
                Shape::Text(format!("pwl(0 {})", spice(value(0) + value(1) * value(5).to_radians().sin())))
            }
            ("sine" | "sin", 2..=7) => {
                Shape::Text(format!("sin({})", listed(&values[..values.len().min(6)])))
            }
            // ngspice has changed the order of this one's values.
            ("sffm", 5) if self.is_ltspice() => {
                let now = self.time()?;
                let swing = (now.clone() * (TAU * value(4))).call("sin") * value(3);
                Shape::Formula(wave(now * (TAU * value(2)) + swing) + value(0))
            }
            ("exp", 4 | 6) if self.is_ltspice() => {
                let now = self.time()?;
                let rise = |delay: usize| {
                    Expr::from(1.0) - ((now.clone() - value(delay)).max(0.0) / -value(delay + 1)).exp()
                };
                let share = if values.len() == 6 { rise(2) - rise(4) } else { rise(2) };
                Shape::Formula(share * (value(1) - value(0)) + value(0))
            }
            ("pulse" | "exp" | "sffm", 2..) if !self.is_ltspice() => {
                Shape::Text(format!("{kind}({})", listed(values)))
            }
            _ => {
                return Err(format!(
                    "{} with {} values cannot be translated; check the source",
                    quoted(kind),
                    values.len()
                ));
            }
        })
    }
}

pub(super) fn listed(values: &[f64]) -> String {
    values.iter().map(|&value| spice(value)).collect::<Vec<_>>().join(" ")
}
