//! Writes transistors that come from a model library, in each form of [`Models`].

use std::{collections::HashMap, path::Path, sync::Arc};

use memspike_circuit::{Made, NamedDevice, Part, Pin, is_identifier};
use memspike_spice::{
    card,
    library::{Library, Model, Plain, Request},
    source::code,
};

use super::{Models, Order};
use crate::{
    Error, Result,
    circuit::{Polarity, Transistor},
    quantity::spice,
    text::quoted,
};

/// A library, with its usual NMOS and PMOS.
pub(crate) struct Devices {
    pub library: Arc<Library>,
    pub names: [String; 2],
    /// What other releases of it call those two.
    pub other_names: &'static [[&'static str; 2]],
    /// Whose models they are.
    pub credit: &'static str,
}

impl Devices {
    pub fn make(&self, order: Order, transistors: &[&Transistor]) -> Result<Made> {
        let requests: Vec<Request> =
            transistors.iter().map(|one| self.request(order, one)).collect::<Result<_>>()?;
        // Even where the simulator works them out, a size that the library lacks gets our error.
        let elements = self.library.work_out(&requests)?;
        for (transistor, (request, elements)) in transistors.iter().zip(requests.iter().zip(&elements)) {
            check(transistor, elements).map_err(|problem| Error::input(quoted(&request.0.name), problem))?;
        }
        if let Some(((device, ..), drawn)) = requests.iter().zip(&elements).find(|one| one.0.2.is_some()) {
            let problem = match order.models {
                Models::Extracted if self.library.work_out(&[(device.clone(), 4, None)])?[0] != *drawn => {
                    None
                }
                Models::Extracted => {
                    Some("the library has no mismatch switched on; give --mismatch in volts")
                }
                _ => {
                    Some("with the whole library, ngspice would draw another chip; leave out --whole-library")
                }
            };
            problem.map_or(Ok(()), |problem| Err(Error::input("variation.pdk_mismatch", problem)))?;
        }
        match order.models {
            Models::Extracted => Ok(self.extracted(order, &elements)),
            _ => self.whole(order, &requests),
        }
    }

    fn request(&self, Order { process, .. }: Order, transistor: &Transistor) -> Result<Request> {
        let usual = || {
            let (side, thick) =
                (usize::from(transistor.polarity == Polarity::P), super::thick_oxide(process));
            let name = thick
                .filter(|_| transistor.is_thick)
                .map_or(self.names[side].clone(), |thick| thick.devices[side].into());
            if let Some(size) = self.library.undeclared(&name, ["w", "l"]) {
                let problem =
                    format!("it has no parameter {size}, so it cannot be sized; choose another device");
                return Err(Error::input(quoted(&name), problem));
            }
            let sizes = process.sizes(transistor).map(|(key, value)| (key.to_lowercase(), value));
            Ok(NamedDevice { name, values: self.library.in_own_units(sizes) })
        };
        Ok((transistor.named.as_deref().cloned().map_or_else(usual, Ok)?, 4, transistor.pdk_seed))
    }

    fn extracted(&self, order: Order, transistors: &[Arc<[Plain]>]) -> Made {
        let (mut statements, mut names, mut counts) = (String::new(), HashMap::new(), HashMap::new());
        let mut name_of = |model: &Arc<Model>| -> String {
            let define = || {
                let count: &mut usize = counts.entry(model.name.clone()).or_default();
                *count += 1;
                let name = if *count == 1 { model.name.clone() } else { format!("{}_v{count}", model.name) };
                let kept = model
                    .parameters
                    .iter()
                    .filter(|(key, _)| !(order.is_economical && card::adds_rf_resistors(key)));
                statements += &card::statement(&name, &model.kind, kept);
                name
            };
            names.entry(Arc::clone(model)).or_insert_with(define).clone()
        };
        let mut call = |Plain { letter, pins, model, values }: &Plain| Part {
            letter: letter.to_ascii_uppercase(),
            pins: pins.clone(),
            text: (model.as_ref().map(&mut name_of).unwrap_or_default() + &arguments(values))
                .trim_start()
                .to_owned(),
            threshold_shift: None,
        };
        let parts = transistors.iter().map(|elements| elements.iter().map(&mut call).collect()).collect();
        let credit = format!(
            "{}: {} and {}, worked out for the sizes in use",
            self.credit, self.names[0], self.names[1]
        );
        Made { parts, credit, models: statements }
    }

    fn whole(&self, Order { models, hierarchy, .. }: Order, requests: &[Request]) -> Result<Made> {
        if let Some(name) = self.names.iter().find(|name| !is_identifier(name)) {
            return Err(Error::input(
                quoted(name),
                "this name cannot be written into a deck; rename the device",
            ));
        }
        let call = |(NamedDevice { name, values }, ..): &Request| {
            let letter = if self.library.has_subcircuit(name) { 'X' } else { 'M' };
            let (pins, text) = ((0..4).map(Pin::Port).collect(), format!("{name}{}", arguments(values)));
            vec![Part { letter, pins, text, threshold_shift: None }]
        };
        let parameters = hierarchy.parameters.iter().map(|parameter| parameter.0.as_str());
        self.library.check_beside(parameters.chain(hierarchy.cells.iter().map(|cell| cell.name.as_str())))?;
        let mut statements = String::new();
        if models == Models::Inlined {
            self.library.source.walk(|line| {
                let code = code(line.text);
                if !(code.is_empty() || is_command(code) || code.eq_ignore_ascii_case(".end")) {
                    statements.extend([line.text, "\n"]);
                }
                Ok(())
            })?;
        } else {
            self.library.source.walk(|line| {
                let problem = "ngspice would run this as a command; remove it, or leave out --whole-library";
                let refusal =
                    || memspike_files::Error::input(format!("{}:{}", line.file, line.number), problem);
                if is_command(line.text) { Err(refusal()) } else { Ok(()) }
            })?;
            for (path, section) in &self.library.source.files {
                let path = plain_path(path).ok_or_else(|| {
                    Error::input(
                        path.display(),
                        "ngspice cannot read this path; use one of letters, digits and ._-+ only",
                    )
                })?;
                statements += &section
                    .as_ref()
                    .map_or(format!(".include {path}\n"), |name| format!(".lib {path} {name}\n"));
            }
        }
        statements.extend(
            self.library.source.switches.iter().map(|(name, value)| format!(".param {name}={value}\n")),
        );
        Ok(Made {
            parts: requests.iter().map(call).collect(),
            credit: self.credit.to_owned(),
            models: statements,
        })
    }
}

/// Whether a device is the transistor that was asked for.
fn check(asked: &Transistor, elements: &[Plain]) -> std::result::Result<(), String> {
    let kind = asked.polarity.keyword();
    let is_it =
        |one: &&Plain| one.letter == 'n' || one.model.as_ref().is_some_and(|model| model.kind == kind);
    let found =
        elements.iter().find(is_it).ok_or(format!("it has no {kind} transistor; check --nmos and --pmos"))?;
    let mut parameters = found.model.iter().flat_map(|model| &model.parameters);
    if found.letter == 'm'
        && !parameters.any(|(key, level)| key == "level" && card::is_supported_level(level))
    {
        return Err(
            "its model has no level that memspike can use; give BSIM4 (54) or BSIM3 (49) models".into()
        );
    }
    let is_near = |(key, asked): (&str, f64)| {
        found.values.iter().any(|value| value.0 == key && (0.01..100.0).contains(&(value.1 / asked)))
    };
    if [("w", asked.width), ("l", asked.length)].into_iter().all(is_near) {
        return Ok(());
    }
    Err("its transistor is not of the size asked for; the device must take w and l in metres, or in the library's .option scale".into())
}

fn is_command(line: &str) -> bool {
    let line = line.trim_start().to_ascii_lowercase();
    let script =
        line.strip_prefix("*#").is_some_and(|rest| rest.trim_start().starts_with(char::is_alphabetic));
    script || line.starts_with(".control") || line.starts_with(".exec")
}

pub(super) fn arguments(values: &[(String, f64)]) -> String {
    let text = |(key, value): &(String, f64)| match key.as_str() {
        "value" => format!(" {}", spice(*value)),
        _ => format!(" {key}={}", spice(*value)),
    };
    values.iter().map(text).collect()
}

/// An absolute path as text, if nothing in it means anything to a simulator.
pub(super) fn plain_path(path: &Path) -> Option<String> {
    let text = std::path::absolute(path).ok()?.into_os_string().into_string().ok()?;
    text.chars().all(|c| c.is_ascii_alphanumeric() || "/\\:._-+".contains(c)).then_some(text)
}
