//! Diodes, transistors, switches and lines, with their models.

use memspike_circuit::{Term, quantity::spice};
use memspike_files::text::quoted;
use memspike_spice::{
    elaborate::Scope,
    source::Statement,
    syntax::{Cursor, Formula, Parsed},
};

use super::{Here, elements::is_ignored, path};

/// LTspice has these without a `.model` line.
const DEFAULT_MODELS: [&str; 7] = ["d", "npn", "pnp", "nmos", "pmos", "njf", "pjf"];
const SHARED_LEVELS: [&str; 10] = ["1", "2", "3", "4", "5", "6", "8", "14", "49", "54"];
const SIZES: [&str; 15] =
    ["w", "l", "ad", "as", "pd", "ps", "nrd", "nrs", "nf", "m", "area", "temp", "off", "td", "z0"];

impl Here<'_, '_> {
    pub(super) fn device(&mut self, name: &str, first: [&str; 2], mut cursor: Cursor) -> Parsed<()> {
        let (letter, mut nodes) =
            (name.chars().next().unwrap_or_default(), first.map(str::to_owned).to_vec());
        let mut words = cursor.words();
        let more = match letter {
            'd' => 0,
            'q' if !words.get(2).is_some_and(|word| self.has_model(word))
                || words.get(1).is_some_and(|word| self.has_model(word)) =>
            {
                1
            }
            'j' | 'w' => 1,
            _ => 2,
        };
        if words.len() < more + usize::from(letter != 't') {
            let body = if letter == 'm' { "; a MOSFET needs its body too" } else { "" };
            return Err(format!("a node or the model is missing{body}"));
        }
        for word in words.drain(..more) {
            let meter = if letter == 'w' { Some(self.current(word)?.0) } else { None };
            nodes.push(if let Some(Term::Current(source)) = meter {
                format!("v{source}")
            } else {
                self.terminal(word)?
            });
        }
        let mut rest = if letter == 't' { String::new() } else { self.model(words.remove(0))? };
        for word in words {
            rest += &match word {
                "on" | "off" => format!(" {word}"),
                _ => format!(" area={}", spice(self.number_in(word)?)),
            };
        }
        let mut options = self.options_in(cursor)?;
        rest.extend(options.take("zo").map(|ohms| format!(" z0={}", spice(ohms))));
        rest += &options.rest(&SIZES)?;
        self.pass.flat.element(name, &nodes.iter().map(String::as_str).collect::<Vec<_>>(), &rest);
        Ok(())
    }

    fn has_model(&self, name: &str) -> bool {
        DEFAULT_MODELS.contains(&name) || self.scope.outwards().any(|scope| scope.models.contains_key(name))
    }

    /// Writes a model the first time that it is used, and gives its name in the deck.
    fn model(&mut self, name: &str) -> Parsed<String> {
        if !self.has_model(name) {
            let cure = "LTspice's own libraries are not here, so copy its .model line into the deck";
            return Err(format!("there is no model {}; {cure}", quoted(name)));
        }
        let home = self.scope.outwards().find(|scope| scope.models.contains_key(name));
        let path = home.map(path).unwrap_or_default();
        // ngspice takes a dot in a model's name for a size bin.
        let flat_name = self.pass.flat.plain_name(&format!("model_{path}{name}").replace('.', ":"));
        if self.pass.flat.models.insert(flat_name.clone()) {
            match home {
                Some(scope) => self.write_bins(scope, name, &flat_name)?,
                None => self.pass.flat.line(&format!(".model {flat_name} {name}")),
            }
        }
        Ok(flat_name)
    }

    fn write_bins(&mut self, scope: &Scope, name: &str, flat_name: &str) -> Parsed<()> {
        let bins: &[&Statement] = &scope.models[name];
        // Of two with one name, the first counts.
        let is_first = |&(index, line): &(usize, &&Statement)| {
            bins[..index].iter().all(|other| other.word(1) != line.word(1))
        };
        for (_, line) in bins.iter().enumerate().filter(is_first) {
            let values = Here { pass: self.pass, scope, line }.model_values();
            let values = values.map_err(|problem| format!("its model at {}: {problem}", line.place()))?;
            self.pass.flat.line(&format!(".model {flat_name}{} {values}", &line.word(1)[name.len()..]));
        }
        Ok(())
    }

    /// Its type and its parameters.
    fn model_values(&mut self) -> Parsed<String> {
        let (mut cursor, kind) = (self.cursor(), self.line.word(2));
        if !(DEFAULT_MODELS.contains(&kind) || ["sw", "csw"].contains(&kind)) {
            return Err(format!(
                "the type {} cannot be translated; use a standard SPICE model",
                quoted(kind)
            ));
        }
        _ = (cursor.word(), cursor.word(), cursor.name());
        let mut text = kind.to_owned();
        let values = cursor.assignments()?;
        let has = |wanted: &str| values.iter().any(|value| value.0 == wanted);
        if self.is_ltspice() && kind == "d" && has("bv") && !has("ibv") {
            // ngspice's default is 1 mA.
            text += " ibv=1e-10";
        }
        for (name, value) in values.into_iter().filter(|one| !is_ignored(&one.0)) {
            self.pass.flat.translation.parameters.entry(name.clone()).or_insert_with(|| self.line.place());
            let value = match value {
                Formula::Name(version)
                    if name == "version" && version.starts_with(|c: char| c.is_ascii_digit()) =>
                {
                    version
                }
                _ => spice(self.number(&value)?),
            };
            match (kind, name.as_str()) {
                ("d", "ron" | "roff" | "vfwd" | "vrev" | "rrev" | "ilimit" | "epsilon") => {
                    return Err("ngspice has no idealised diode; give Is and N, or use a B source".into());
                }
                ("nmos" | "pmos", "level")
                    if self.is_ltspice() && !SHARED_LEVELS.contains(&value.as_str()) =>
                {
                    return Err(format!(
                        "level {value} is not the same model in ngspice; use one of {}",
                        SHARED_LEVELS.join(", ")
                    ));
                }
                ("sw" | "csw", "vh" | "ih") if value.starts_with('-') => {
                    return Err("ngspice has no smooth switch; give a hysteresis of zero or more".into());
                }
                ("sw" | "csw", "lser" | "vser" | "ilimit" | "level") => {
                    return Err(format!("ngspice's switch has no {name}; remove it"));
                }
                _ => text += &format!(" {name}={value}"),
            }
        }
        Ok(text)
    }
}
