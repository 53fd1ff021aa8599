//! Walks a deck's hierarchy, and gives each name and expression its meaning where it stands.

use std::{
    collections::{HashMap, HashSet},
    rc::Rc,
};

use super::{
    Syntax, Translation,
    analysis::Analysis,
    flat::{Flat, Survey, ammeter},
    steps::{self, Step},
};
use crate::{
    Result,
    behaviour::{
        functions::{number, portable},
        scope::{Definitions, Grammar, Meaning, NO_COPIES, is_definition},
    },
    circuit::{Expr, GROUND, Term, Value},
    library::{
        expr::{self, Cursor, Parsed},
        source::{Item, Statement, plain, subcircuits},
    },
    text::quoted,
};

const MOST_DEPTH: usize = 32;
/// Of all the steps together.
const MOST_LINES: usize = 1_000_000;
const MOST_BYTES: usize = 256 << 20;

/// Whose meaning a deck is given.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reading {
    Ngspice,
    /// ngspice's, except that an odd power keeps its sign, as it does in arithmetic.
    Plain,
    /// ngspice's, except for the powers and `^`.
    PowersOfLtspice,
    Ltspice,
}

impl Reading {
    pub fn grammar(self) -> Grammar {
        match self {
            Self::Ngspice | Self::Plain => |text| Cursor::new(text),
            Self::PowersOfLtspice | Self::Ltspice => |text| Cursor::of_ltspice(text),
        }
    }
}

/// The deck, or one call of a subcircuit.
pub(super) struct Frame<'a> {
    /// Such as `x1.x2.`.
    pub path: String,
    pub definitions: Rc<Definitions>,
    pub outer: Option<&'a Frame<'a>>,
    pub items: &'a [Item],
    ports: HashMap<&'a str, String>,
    subcircuits: HashMap<&'a str, (&'a Statement, &'a [Item])>,
    /// By name, less the number of a size bin.
    pub models: HashMap<&'a str, Vec<&'a Statement>>,
}

impl<'a> Frame<'a> {
    fn new(items: &'a [Item], definitions: Rc<Definitions>) -> Self {
        let mut models = HashMap::<_, Vec<_>>::new();
        for model in plain(items).filter(|line| line.word(0) == ".model") {
            let bin = model.word(1).rsplit_once('.').filter(|halves| halves.1.parse::<u32>().is_ok());
            models.entry(bin.map_or(model.word(1), |halves| halves.0)).or_default().push(model);
        }
        let subcircuits = subcircuits(items).map(|found| (found.0.word(1), found)).collect();
        Self {
            path: String::new(),
            definitions,
            outer: None,
            items,
            ports: HashMap::new(),
            subcircuits,
            models,
        }
    }

    /// From this one outwards.
    pub fn chain(&'a self) -> impl Iterator<Item = &'a Self> {
        std::iter::successors(Some(self), |frame| frame.outer)
    }
}

/// One pass over a deck.
pub(super) struct Pass<'a> {
    pub reading: Reading,
    pub flat: Flat,
    pub analysis: Analysis,
    pub steps: &'a [Step],
    /// From the pass before, if there was one.
    pub survey: Option<&'a Survey>,
    globals: HashSet<&'a str>,
    noted: HashSet<String>,
    lines: &'a mut usize,
    work: usize,
}

/// One line, in the place where it stands.
pub(super) struct Here<'a, 'b> {
    pub pass: &'a mut Pass<'b>,
    pub frame: &'a Frame<'a>,
    pub line: &'a Statement,
}

/// One translation for each step, and at least one.
pub(super) fn translate(items: &[Item], reading: Reading) -> Result<Vec<Translation>> {
    let (mut lines, mut bytes, mut translations) = (0, 0, Vec::new());
    for steps in steps::all(items, reading.grammar())? {
        let first = run_pass(items, reading, &steps, None, &mut 0)?;
        let mut translation = run_pass(items, reading, &steps, Some(&first.survey), &mut lines)?.translation;
        bytes += translation.deck.len();
        if let Some(line) = plain(items).next().filter(|_| bytes > MOST_BYTES) {
            return Err(line.error(format!("its steps come to over {} MiB; use fewer", MOST_BYTES >> 20)));
        }
        translation.steps = steps.iter().map(|step| (step.name.clone(), step.value)).collect();
        translations.push(translation);
    }
    Ok(translations)
}

fn run_pass(
    items: &[Item],
    reading: Reading,
    steps: &[Step],
    survey: Option<&Survey>,
    lines: &mut usize,
) -> Result<Flat> {
    let given: Vec<_> =
        steps.iter().filter(|step| step.is_parameter).map(|step| (step.name.clone(), step.value)).collect();
    let top = Frame::new(items, Definitions::of_deck(items, reading.grammar(), &given)?);
    let globals =
        plain(items).filter(|line| line.word(0) == ".global").flat_map(|line| line.text().split_whitespace());
    let (flat, analysis, noted) = Default::default();
    let mut pass =
        Pass { reading, flat, analysis, steps, survey, globals: globals.collect(), noted, lines, work: 0 };
    pass.flat.line("* Translated by memspike");
    pass.each(&top, plain(items), |here| here.prepare())?;
    pass.walk(&top)?;
    pass.each(&top, plain(items), |here| here.conclude())?;
    steps::check_used(steps, &pass.flat.survey, items)?;
    pass.finish();
    Ok(pass.flat)
}

impl Pass<'_> {
    fn each<'a>(
        &mut self,
        frame: &Frame,
        lines: impl Iterator<Item = &'a Statement>,
        visit: impl Fn(&mut Here) -> Parsed<()>,
    ) -> Result<()> {
        for line in lines {
            visit(&mut Here { pass: self, frame, line }).map_err(|problem| line.error(problem))?;
        }
        Ok(())
    }

    fn walk(&mut self, frame: &Frame) -> Result<()> {
        for line in plain(frame.items).filter(|line| !is_definition(line)) {
            *self.lines += 1;
            if *self.lines > MOST_LINES
                || frame.chain().count() > MOST_DEPTH
                || self.flat.translation.deck.len() > MOST_BYTES
            {
                let limits = format!("{MOST_LINES} lines or {MOST_DEPTH} levels");
                return Err(
                    line.error(format!("it goes past the limit of {limits}; does a subcircuit call itself?"))
                );
            }
            let is_left_out = line.is_of_library && frame.outer.is_none() && self.reading == Reading::Ltspice;
            match line.text().chars().next() {
                Some('.') => self.each(frame, [line].into_iter(), |here| here.directive())?,
                _ if is_left_out => Here { pass: self, frame, line }
                    .note("LTspice takes no elements from a .lib file; .include does"),
                Some('x') => self.call(frame, line)?,
                _ => self.each(frame, [line].into_iter(), |here| here.element())?,
            }
        }
        Ok(())
    }

    fn call(&mut self, frame: &Frame, line: &Statement) -> Result<()> {
        let (grammar, mut here) = (self.reading.grammar(), Here { pass: self, frame, line });
        let mut cursor = grammar(line.text());
        let [name, ref nodes @ .., called] = cursor.words()[..] else {
            return Err(line.error("write the call as Xname nodes subcircuit"));
        };
        let Some(&(header, body)) = frame.chain().find_map(|frame| frame.subcircuits.get(called)) else {
            return Err(
                line.error(format!("there is no subcircuit {}; bring its file in with .lib", quoted(called)))
            );
        };
        let ports = grammar(header.text()).words().into_iter().skip(2).collect::<Vec<_>>();
        if ports.len() != nodes.len() {
            return Err(line.error(format!(
                "it has {} nodes for the ports {}",
                nodes.len(),
                quoted(&ports.join(" "))
            )));
        }
        let mut given = || -> Parsed<Vec<_>> {
            cursor.assignments()?.into_iter().map(|(name, value)| Ok((name, here.number(&value)?))).collect()
        };
        let given = given().map_err(|problem| line.error(problem))?;
        // In ngspice it always multiplies the call. In LTspice it is a parameter, if the subcircuit has one.
        if !here.is_ltspice() && given.iter().any(|(name, copies)| name == "m" && *copies != 1.0) {
            return Err(line.error(NO_COPIES));
        }
        let ports = ports.into_iter().zip(nodes).map(|(port, node)| (port, here.terminal(node))).collect();
        here.declare(name).map_err(|problem| line.error(problem))?;
        let inner = Frame {
            path: format!("{}{}.", frame.path, name.replace('\u{a7}', "")),
            outer: Some(frame),
            ports,
            ..Frame::new(body, frame.definitions.within(header, body, grammar, given)?)
        };
        self.walk(&inner)
    }
}

impl<'a> Here<'a, '_> {
    pub fn cursor(&self) -> Cursor<'a> {
        self.pass.reading.grammar()(self.line.text())
    }

    pub fn is_ltspice(&self) -> bool {
        self.pass.reading == Reading::Ltspice
    }

    /// Each is said once, at its first line.
    pub fn note(&mut self, text: &str) {
        if self.pass.noted.insert(text.to_owned()) {
            self.pass.flat.translation.notes.push(format!("{}: {text}", self.line.place()));
        }
    }

    pub fn work_out(&mut self, value: &expr::Expr) -> Parsed<Expr> {
        self.frame.definitions.work_out(value, self)
    }

    pub fn number(&mut self, value: &expr::Expr) -> Parsed<f64> {
        self.frame.definitions.number(value, self)
    }

    pub fn number_in(&mut self, text: &str) -> Parsed<f64> {
        self.number(&self.pass.reading.grammar()(text).whole()?)
    }

    /// `u1:n` in LTspice is `xu1.n` in ngspice.
    fn full_name(&self, name: &str) -> String {
        let name = name.replace('\u{a7}', "");
        let (calls, own) = name.rsplit_once(':').unwrap_or(("", &name));
        let call = |call: &str| format!("{}{call}.", if call.starts_with('x') { "" } else { "x" });
        format!("{}{}{own}", self.frame.path, calls.split_terminator(':').map(call).collect::<String>())
    }

    fn node_name(&mut self, name: &str) -> String {
        match self.frame.ports.get(name) {
            Some(outer) => outer.clone(),
            None if [GROUND, "gnd"].contains(&name) => GROUND.to_owned(),
            None if self.pass.globals.contains(name) || name.starts_with("$g_") => {
                self.pass.flat.plain_name(name)
            }
            None => {
                let full = self.full_name(name);
                self.pass.flat.plain_name(&full)
            }
        }
    }

    /// A node that an element is connected to.
    pub fn terminal(&mut self, name: &str) -> String {
        let node = self.node_name(name);
        self.pass.flat.survey.nodes.insert(node.clone());
        node
    }

    /// Such as `r1`, or `r.x1.r1` inside a subcircuit.
    pub fn element_name(&mut self, name: &str) -> String {
        let full = self.full_name(name);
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
        let syntax = match self.pass.reading {
            Reading::Plain if is_odd && !["pwr", "^"].contains(&name) => Syntax::Ltspice,
            Reading::Ngspice | Reading::Plain => Syntax::Ngspice,
            Reading::PowersOfLtspice | Reading::Ltspice => Syntax::Ltspice,
        };
        let worked_out =
            |syntax| portable(name, arguments, syntax).map(|found| number(&found).map_or(found, Expr::from));
        let found = worked_out(syntax)?;
        if found != worked_out(Syntax::Ngspice)? {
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
}

impl Meaning for Here<'_, '_> {
    fn node(&mut self, name: &str) -> Parsed<String> {
        let node = self.node_name(name);
        match self.pass.survey {
            Some(survey) if node != GROUND && !survey.nodes.contains(&node) => {
                Err(format!("there is no node {}; check its spelling, or label it", quoted(name)))
            }
            _ => Ok(node),
        }
    }

    fn current(&mut self, element: &str) -> Parsed<Expr> {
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

    fn call(&mut self, name: &str, arguments: &[Expr]) -> Parsed<Expr> {
        let syntax = if self.is_ltspice() { Syntax::Ltspice } else { Syntax::Ngspice };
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
                let truth = portable(name, &[test.clone(), 1.0.into(), 0.0.into()], syntax)?;
                Expr(Term::Call("ternary_fcn", vec![truth.0, then.0.clone(), otherwise.0.clone()]))
            }
            ("u", [of]) if syntax == Syntax::Ngspice => {
                (portable("sgn", std::slice::from_ref(of), syntax)? + 1.0) / 2.0
            }
            _ => portable(name, arguments, syntax)?,
        })
    }

    fn variable(&mut self, name: &str) -> Parsed<Option<Expr>> {
        let measures = &self.pass.flat.translation.measures;
        let earlier = measures.iter().position(|measure| measure.name == name);
        let is_measuring = self.line.word(0).starts_with(".meas");
        Ok(match name {
            "time" | "freq" | "frequency" if is_measuring => Some(Expr::time()),
            "time" => Some(self.time_in_formula()?),
            "temp" | "temper" => Some(self.temperature()?),
            _ => earlier
                .filter(|_| is_measuring)
                .map(|index| Value::Numbered("measure", index, "", 0.0).into()),
        })
    }

    fn work(&mut self) -> &mut usize {
        &mut self.pass.work
    }
}
