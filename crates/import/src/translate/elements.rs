//! Resistors, capacitors, inductors, and controlled and behavioural sources.

use std::collections::BTreeMap;

use memspike_circuit::{Expr, GROUND, quantity::spice};
use memspike_files::text::quoted;
use memspike_spice::{
    Dialect,
    functions::{number, portable},
    syntax::{Cursor, Formula, Parsed, fields},
};

use super::{Here, flat::ammeter};

/// LTspice's own, in ohms, for an inductor that is not coupled.
const WINDING_RESISTANCE: f64 = 1e-3;
/// These describe a bought part, or guide LTspice's solver.
const IGNORED: [&str; 17] = [
    "mfg",
    "pn",
    "type",
    "tol",
    "pwr",
    "irms",
    "ipk",
    "iave",
    "vpk",
    "vceo",
    "icrating",
    "description",
    "noiseless",
    "tripdv",
    "tripdt",
    "nojacob",
    "mtbf",
];

/// What follows an element's value. A bare word has the value 1.
pub(super) struct Options(BTreeMap<String, f64>);

impl Options {
    pub fn take(&mut self, name: &str) -> Option<f64> {
        self.0.remove(name)
    }

    /// A parasitic of zero is none.
    pub fn take_size(&mut self, name: &str) -> Option<f64> {
        self.take(name).filter(|&size| size != 0.0)
    }

    /// Those that ngspice has under the same names, as text. Any other is an error.
    pub fn rest(self, shared: &[&str]) -> Parsed<String> {
        let one = |(name, value): (String, f64)| match shared.contains(&name.as_str()) {
            true if name == "off" => Ok(" off".to_owned()),
            true => Ok(format!(" {name}={}", spice(value))),
            false => {
                Err(format!("{} cannot be translated here; remove it, or draw it as parts", quoted(&name)))
            }
        };
        self.0.into_iter().map(one).collect()
    }
}

pub(super) fn is_ignored(option: &str) -> bool {
    IGNORED.contains(&option)
}

impl Here<'_, '_> {
    pub(super) fn element(&mut self) -> Parsed<()> {
        let mut cursor = self.cursor();
        let own = cursor.word().ok_or("this is no element; start a comment with *")?;
        let (letter, name) = (own.chars().next().unwrap_or_default(), self.declare(own)?);
        if letter == 'k' {
            return self.coupling();
        }
        if !"rclviefghbdqmjswt".contains(letter) {
            return Err(format!(
                "{} is a kind of element that cannot be translated; model it with B sources",
                quoted(own)
            ));
        }
        let [mut plus, minus] = self.terminals(&mut cursor)?;
        let across = Expr::across(&plus, &minus);
        if letter != 'v' && self.pass.survey.is_some_and(|survey| survey.sensed.contains(&name)) {
            let (inner, meter) = (self.pass.flat.helper('n'), ammeter(&name));
            self.pass.flat.element(&meter, &[&plus, &inner], "0");
            self.pass.flat.alias(&format!("{meter}#branch"), &format!("{name}#branch"));
            plus = inner;
        }
        let nodes = [plus.as_str(), minus.as_str()];
        match letter {
            'r' => self.resistor(&name, nodes, across, cursor),
            'c' | 'l' => self.reactance(&name, nodes, cursor),
            'v' | 'i' => self.source(&name, nodes, cursor.rest()),
            'b' | 'e' | 'f' | 'g' | 'h' => self.controlled(&name, nodes, across, cursor),
            _ => self.device(&name, nodes, cursor),
        }
    }

    pub(super) fn terminals(&mut self, cursor: &mut Cursor) -> Parsed<[String; 2]> {
        let [first, second] = cursor.terminals().ok_or("two nodes are missing here")?;
        Ok([self.terminal(first)?, self.terminal(second)?])
    }

    pub(super) fn options_in(&mut self, mut cursor: Cursor) -> Parsed<Options> {
        let mut options = BTreeMap::new();
        while !cursor.is_done() {
            let name = cursor.name();
            if name.is_empty() || name.starts_with(|c: char| c.is_ascii_digit()) {
                return Err(format!("{} is not name=value", quoted(&format!("{name}{}", cursor.rest()))));
            }
            // `V=` is a capacitor's rating.
            if is_ignored(name) || name == "v" {
                cursor.take("=").then(|| cursor.skip_value());
                continue;
            }
            let value = if cursor.take("=") { cursor.value()? } else { Formula::Number(1.0) };
            if name == "tc" && cursor.take(",") {
                options.insert("tc2".to_owned(), self.number(&cursor.value()?)?);
            }
            let value = self
                .number(&value)
                .map_err(|problem| format!("{} cannot be translated: {problem}", quoted(name)))?;
            options.insert(if name == "tc" { "tc1" } else { name }.to_owned(), value);
        }
        Ok(Options(options))
    }

    fn resistor(&mut self, name: &str, nodes: [&str; 2], across: Expr, mut cursor: Cursor) -> Parsed<()> {
        cursor.keyword(&["r"]);
        let ohms = self.work_out(&cursor.value()?)?;
        let options = self.options_in(cursor)?;
        match number(&ohms) {
            Some(0.0) => return Err("a resistor cannot be zero; use a source of 0 V".into()),
            Some(ohms) => self.pass.flat.element(
                name,
                &nodes,
                &(spice(ohms) + &options.rest(&["m", "tc1", "tc2", "temp"])?),
            ),
            None => _ = (options.rest(&[])?, self.pass.flat.behavioural(nodes, 'i', &(across / ohms))),
        }
        Ok(())
    }

    fn reactance(&mut self, name: &str, [plus, minus]: [&str; 2], mut cursor: Cursor) -> Parsed<()> {
        if cursor.keyword(&["q", "flux", "hc"]).is_some() {
            return Err(
                "a nonlinear capacitor or inductor cannot be translated; use a B source with ddt".into()
            );
        }
        cursor.keyword(&["c", "l"]);
        let (size, is_inductor) = (self.number(&cursor.value()?)?, name.starts_with('l'));
        let mut options = self.options_in(cursor)?;
        let copies = options.take("m").unwrap_or(1.0);
        if copies <= 0.0 {
            return Err("m must be above zero; remove the part instead".into());
        }
        let mut series = options.take("rser");
        let is_coupled = self.pass.survey.is_some_and(|survey| survey.coupled.contains(name));
        if is_inductor && self.is_ltspice() && series.is_none() && !is_coupled {
            self.note("an inductor has 1 milliohm in series unless Rser is given, as in LTspice");
            series = Some(WINDING_RESISTANCE);
        }
        let (flat, mut inner) = (&mut self.pass.flat, plus.to_owned());
        for (letter, size) in [('r', series.filter(|&ohms| ohms != 0.0)), ('l', options.take_size("lser"))] {
            let Some(size) = size else { continue };
            let next = flat.helper('n');
            flat.passive(letter, [&inner, &next], size / copies);
            inner = next;
        }
        // A capacitor leaks across its plates, and an inductor across its terminals.
        let leak_from = if is_inductor { plus } else { &inner };
        options
            .take_size("rpar")
            .into_iter()
            .for_each(|ohms| flat.passive('r', [leak_from, minus], ohms / copies));
        options
            .take_size("cpar")
            .into_iter()
            .for_each(|farads| flat.passive('c', [plus, minus], farads * copies));
        let is_uic = self.pass.analysis.transient.as_ref().is_some_and(|transient| transient.is_uic);
        if self.is_ltspice()
            && !is_uic
            && let Some(volts) = options.take("ic")
        {
            if is_inductor || minus != GROUND {
                return Err("ngspice uses this ic= only with uic; add that to .tran, or use .ic".into());
            }
            self.require_transient("starting voltages")?;
            self.pass.flat.start(&inner, volts);
        }
        let size = if is_inductor { size / copies } else { size * copies };
        self.pass.flat.element(name, &[&inner, minus], &(spice(size) + &options.rest(&["ic", "temp"])?));
        Ok(())
    }

    fn coupling(&mut self) -> Parsed<()> {
        let words = fields(self.line.text());
        let [_, ref inductors @ .., factor] = words[..] else {
            return Err("write Kname L1 L2 factor".into());
        };
        let (factor, inductors): (_, Vec<String>) =
            (spice(self.number_in(factor)?), inductors.iter().map(|one| self.element_name(one)).collect());
        if !(2..=100).contains(&inductors.len()) {
            return Err("it must couple from 2 to 100 inductors".into());
        }
        for (index, first) in inductors.iter().enumerate() {
            for second in &inductors[..index] {
                let name = self.pass.flat.helper('k');
                self.pass.flat.element(&name, &[second, first], &factor);
            }
        }
        self.pass.flat.survey.coupled.extend(inductors);
        Ok(())
    }

    fn controlled(&mut self, name: &str, nodes: [&str; 2], across: Expr, mut cursor: Cursor) -> Parsed<()> {
        let letter = name.chars().next().unwrap_or_default();
        if ["laplace", "poly", "freq"]
            .iter()
            .any(|form| self.line.text().split([' ', '=', '(', '{']).skip(3).any(|word| word == *form))
            && !cursor.rest().starts_with(['v', 'i'])
        {
            return Err(
                "Laplace and POLY forms cannot be translated; write the source as an expression".into()
            );
        }
        let given = cursor.keyword(if letter == 'b' { &["v", "i", "r"] } else { &["value"] });
        let value = match (letter, given) {
            ('b', None) => return Err("a B source needs V=, I= or R=".into()),
            (_, Some(_)) => self.work_out(&cursor.value()?)?,
            ('f' | 'h', None) => {
                self.current(cursor.word().ok_or("the controlling source is missing")?)?
                    * self.work_out(&cursor.value()?)?
            }
            _ => {
                let [plus, minus] = self.terminals(&mut cursor)?;
                self.transfer(Expr::across(&plus, &minus), &mut cursor)?
            }
        };
        let mut options = self.options_in(cursor)?;
        options.take_size("rpar").into_iter().for_each(|ohms| self.pass.flat.passive('r', nodes, ohms));
        options.rest(&[])?;
        let source = match (letter, given) {
            (_, Some("r")) => self.pass.flat.behavioural(nodes, 'i', &(across / value)),
            ('e' | 'h', _) | (_, Some("v")) => self.pass.flat.behavioural(nodes, 'v', &value),
            _ => self.pass.flat.behavioural(nodes, 'i', &value),
        };
        self.pass.flat.alias(&format!("{source}#branch"), &format!("{name}#branch"));
        Ok(())
    }

    /// A gain, or a table.
    fn transfer(&mut self, control: Expr, cursor: &mut Cursor) -> Parsed<Expr> {
        if !cursor.take("table") {
            return Ok(control * self.work_out(&cursor.value()?)?);
        }
        cursor.take("=");
        let mut arguments = vec![control];
        for point in fields(std::mem::replace(cursor, Cursor::new("", Dialect::Ltspice)).rest()) {
            arguments.push(self.number_in(point)?.into());
        }
        portable("table", &arguments, Dialect::Ltspice)
    }
}
