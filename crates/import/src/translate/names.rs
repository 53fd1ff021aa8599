//! What each node, current, function and variable of a deck stands for in its translation.

use memspike_circuit::{Expr, GROUND, Term, Value};
use memspike_files::text::quoted;
use memspike_spice::{
    Dialect,
    elaborate::Scope,
    functions::{constant, number, portable},
    syntax::{Parsed, SIGNED_POWER},
};

use super::{Here, Reading, flat::ammeter};

/// Such as `x1.x2.`.
pub(super) fn path(scope: &Scope) -> String {
    scope.path(".").replace('\u{a7}', "")
}

/// `u1:n` in LTspice is `xu1.n` in ngspice.
pub(super) fn full_name(scope: &Scope, name: &str) -> String {
    let name = name.replace('\u{a7}', "");
    let (calls, own) = name.rsplit_once(':').unwrap_or(("", &name));
    let call = |call: &str| format!("{}{call}.", if call.starts_with('x') { "" } else { "x" });
    format!("{}{}{own}", path(scope), calls.split_terminator(':').map(call).collect::<String>())
}

impl Here<'_, '_> {
    /// A node that an element is connected to.
    pub fn terminal(&mut self, name: &str) -> Parsed<String> {
        let node = self.at().node(name, self.pass)?;
        self.pass.flat.survey.nodes.insert(node.clone());
        Ok(node)
    }

    /// Such as `r1`, or `r.x1.r1` inside a subcircuit.
    pub fn element_name(&mut self, name: &str) -> String {
        let full = full_name(self.scope, name);
        let letter = full.rsplit_once('.').and_then(|halves| halves.1.chars().next());
        self.pass.flat.plain_name(&letter.map_or(full.clone(), |letter| format!("{letter}.{full}")))
    }

    pub fn declare(&mut self, name: &str) -> Parsed<String> {
        let name = self.element_name(name);
        let is_new = self.pass.flat.survey.elements.insert(name.clone());
        if is_new { Ok(name) } else { Err("another element has this name; rename one".into()) }
    }

    fn power(&mut self, name: &str, arguments: &[Expr]) -> Parsed<Expr> {
        let is_odd = arguments.get(1).and_then(number).is_some_and(|power| power.abs() % 2.0 == 1.0);
        let dialect = match self.pass.reading {
            Reading::Plain if is_odd && !["pwr", "^"].contains(&name) => Dialect::Ltspice,
            Reading::Ngspice | Reading::Plain => Dialect::Ngspice,
            Reading::PowersOfLtspice | Reading::Ltspice => Dialect::Ltspice,
        };
        let worked_out = |dialect| {
            portable(name, arguments, dialect).map(|found| number(&found).map_or(found, Expr::from))
        };
        let found = worked_out(dialect)?;
        if found != worked_out(Dialect::Ngspice)? {
            self.note(match name {
                "pwr" => "pwr is the power of a number's size, as in LTspice",
                _ if is_odd => {
                    "an odd power keeps its sign, as in LTspice; with --dialect ngspice it does not"
                }
                _ => "a power of a negative number is its real part, as in LTspice",
            });
        }
        Ok(found)
    }

    /// A node that is read, which an element must be connected to.
    pub fn node(&mut self, name: &str) -> Parsed<String> {
        let node = self.at().node(name, self.pass)?;
        match self.pass.survey {
            Some(survey) if node != GROUND && !survey.nodes.contains(&node) => {
                Err(format!("there is no node {}; check its spelling, or label it", quoted(name)))
            }
            _ => Ok(node),
        }
    }

    pub fn current(&mut self, element: &str) -> Parsed<Expr> {
        let name = self.element_name(element);
        if self.pass.survey.is_some_and(|survey| !survey.elements.contains(&name))
            || name.starts_with(['x', 'k'])
        {
            return Err(format!(
                "there is no element {} with a current; check its spelling",
                quoted(element)
            ));
        }
        let source = ammeter(&name)[1..].to_owned();
        self.pass.flat.survey.sensed.insert(name);
        Ok(Expr(Term::Current(source)))
    }

    pub fn function(&mut self, name: &str, arguments: &[Expr]) -> Parsed<Expr> {
        let dialect = if self.is_ltspice() { Dialect::Ltspice } else { Dialect::Ngspice };
        let is_measuring = self.line.word(0).starts_with(".meas");
        match name {
            "xor" => self.note("^ is an exclusive or, as in LTspice"),
            "limit" => self.note("limit clamps, as in LTspice"),
            "sin" | "cos" if !is_measuring => arguments.iter().for_each(|radians| self.follow_phase(radians)),
            _ => {}
        }
        Ok(match (name, arguments) {
            ("pow" | "**" | "^" | "pwr", _) => self.power(name, arguments)?,
            ("** **", _) => self.power("^", arguments)?,
            (SIGNED_POWER, [power]) => {
                self.note("-x**y is read as -(x**y), but LTspice may read it as (-x)**y; add brackets");
                Expr::from(0.0) - power.clone()
            }
            ("mag" | "ph" | "re" | "im" | "db", [of]) if is_measuring => of.clone().call(
                ["mag", "ph", "re", "im", "db"].into_iter().find(|known| *known == name).unwrap_or("mag"),
            ),
            ("sdt" | "idt", [of, start @ ..]) if !is_measuring && start.len() < 2 => {
                self.require_transient("an integral")?;
                let start = start
                    .first()
                    .map_or(Some(0.0), number)
                    .ok_or("an integral must start from a constant")?;
                self.pass.flat.integral(of, start)
            }
            ("ddt", [of]) if !is_measuring => self.pass.flat.derivative(of),
            // ngspice's own choice leaves the other branch alone, which may have no value.
            ("if" | "?" | "ternary_fcn", [test, then, otherwise]) if number(test).is_none() => {
                let truth = portable(name, &[test.clone(), 1.0.into(), 0.0.into()], dialect)?;
                Expr(Term::Call("ternary_fcn", vec![truth.0, then.0.clone(), otherwise.0.clone()]))
            }
            ("u", [of]) if dialect == Dialect::Ngspice => {
                (portable("sgn", std::slice::from_ref(of), dialect)? + 1.0) / 2.0
            }
            _ => portable(name, arguments, dialect)?,
        })
    }

    pub fn variable(&mut self, name: &str) -> Parsed<Option<Expr>> {
        let measures = &self.pass.flat.translation.measures;
        let earlier = measures.iter().position(|measure| measure.name == name);
        let is_measuring = self.line.word(0).starts_with(".meas");
        Ok(match name {
            "time" | "freq" | "frequency" if is_measuring => Some(Expr::time()),
            "time" => Some(self.time_in_formula()?),
            "temp" | "temper" => Some(self.temperature()?),
            _ => earlier
                .filter(|_| is_measuring)
                .map(|index| Value::Numbered("measure", index, "", 0.0).into())
                .or(constant(name).map(Expr::from)),
        })
    }
}
