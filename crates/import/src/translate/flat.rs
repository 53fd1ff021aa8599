//! The deck that a translation writes: plain elements, under the names that ngspice would give them.

use std::collections::{BTreeMap, HashSet};

use memspike_circuit::{Expr, GROUND, Term, quantity::spice};
use memspike_spice::write::term;

use super::Measure;

/// In the name of each node and element that the user did not write.
const OURS: &str = ".ms_";

/// One run of a deck.
#[derive(Default)]
pub struct Translation {
    /// For ngspice, with no subcircuits, parameters or includes.
    pub deck: String,
    /// What each `.step` has set.
    pub steps: Vec<(String, f64)>,
    /// Its `.meas` lines, which are not in the deck.
    pub measures: Vec<Measure>,
    /// Where each parameter of a model is first given.
    pub parameters: BTreeMap<String, String>,
    pub(crate) notes: Vec<String>,
    /// The user's name for each vector that has another in the deck.
    aliases: BTreeMap<String, String>,
}

impl Translation {
    /// The user's name for one of ngspice's vectors, or `None` if the translation added it.
    pub fn name_of<'a>(&'a self, vector: &'a str) -> Option<&'a str> {
        self.aliases.get(vector).map(String::as_str).or((!vector.contains(OURS)).then_some(vector))
    }
}

/// What only the whole circuit tells. A first pass gathers it for the second.
#[derive(Default)]
pub(super) struct Survey {
    pub nodes: HashSet<String>,
    pub elements: HashSet<String>,
    /// The elements whose currents are read.
    pub sensed: HashSet<String>,
    pub coupled: HashSet<String>,
}

#[derive(Default)]
pub(super) struct Flat {
    pub translation: Translation,
    pub survey: Survey,
    pub models: HashSet<String>,
    /// Of any sine, in hertz.
    pub highest_frequency: f64,
    helpers: usize,
}

impl Flat {
    pub fn line(&mut self, text: &str) {
        self.translation.deck.extend([text, "\n"]);
    }

    /// Keeps the time step short against a sine of this frequency.
    pub fn follow(&mut self, hertz: f64) {
        self.highest_frequency = self.highest_frequency.max(hertz.abs());
    }

    pub fn element(&mut self, name: &str, nodes: &[&str], rest: &str) {
        self.line(&format!("{name} {} {rest}", nodes.join(" ")));
    }

    /// A new name, which starts with an element's letter or with `n` for a node.
    pub fn helper(&mut self, letter: char) -> String {
        self.helpers += 1;
        format!("{letter}{OURS}{}", self.helpers)
    }

    pub fn passive(&mut self, letter: char, nodes: [&str; 2], value: f64) {
        let name = self.helper(letter);
        self.element(&name, &nodes, &spice(value));
    }

    /// `quantity` is `v` or `i`. Gives the source's name.
    pub fn behavioural(&mut self, nodes: [&str; 2], quantity: char, value: &Expr) -> String {
        let name = self.helper('b');
        self.element(&name, &nodes, &format!("{quantity}={}", term(&value.0)));
        name
    }

    pub fn start(&mut self, node: &str, volts: f64) {
        self.line(&format!(".ic v({node})={}", spice(volts)));
    }

    pub fn alias(&mut self, ours: &str, theirs: &str) {
        self.translation.aliases.insert(ours.to_owned(), theirs.to_owned());
    }

    /// A name in which nothing means anything to ngspice.
    pub fn plain_name(&mut self, name: &str) -> String {
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "_.".contains(c);
        let escaped = |c: char| if is_plain(c) { c.to_string() } else { format!("_x{:x}_", u32::from(c)) };
        let is_reserved =
            ["time", "temper", "hertz", "frequency", "all"].contains(&name) || name.contains(OURS);
        let plain = if is_reserved {
            format!("{}_x", name.replace(OURS, "_ms_"))
        } else {
            name.chars().map(escaped).collect()
        };
        if plain != name && !is_reserved {
            self.alias(&plain, name);
        }
        plain
    }

    /// A capacitor of one farad does it.
    pub fn integral(&mut self, of: &Expr, start: f64) -> Expr {
        let node = self.helper('n');
        self.behavioural([GROUND, &node], 'i', of);
        self.passive('c', [&node, GROUND], 1.0);
        self.start(&node, start);
        Expr::voltage(&node)
    }

    /// The current into a capacitor does it.
    pub fn derivative(&mut self, of: &Expr) -> Expr {
        const FARADS: f64 = 1e-9;
        let [level, plate, meter] = ['n', 'n', 'v'].map(|letter| self.helper(letter));
        self.behavioural([&level, GROUND], 'v', of);
        self.element(&meter, &[&level, &plate], "0");
        self.passive('c', [&plate, GROUND], FARADS);
        Expr(Term::Current(meter[1..].to_owned())) / FARADS
    }
}

/// The voltage source that carries an element's current: itself, or one that is put in series.
pub(super) fn ammeter(element: &str) -> String {
    if element.starts_with('v') { element.to_owned() } else { format!("v{OURS}{element}") }
}
