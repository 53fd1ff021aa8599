//! The parts and directives of one sheet, spelt as in the deck for LTspice.

use memspike_circuit::{Device, Element, Mapped, Polarity, Result};
use memspike_spice::{
    Dialect,
    write::{self, Line},
};

#[derive(Default)]
pub(crate) struct Contents {
    /// The top sheet's is the deck's title.
    pub name: String,
    pub ports: Vec<String>,
    pub groups: Vec<Group>,
    pub directives: Vec<String>,
}

/// The parts that follow one comment.
#[derive(Default)]
pub(crate) struct Group {
    pub caption: String,
    pub parts: Vec<Part>,
}

pub(crate) struct Part {
    pub name: String,
    pub nodes: Vec<String>,
    pub kind: Kind,
    /// What follows the nodes, less a cell's name.
    pub value: String,
}

#[derive(PartialEq)]
pub(crate) enum Kind {
    /// One of LTspice's own symbols.
    Builtin(&'static str),
    Cell(String),
}

impl Part {
    pub fn is_transistor(&self) -> bool {
        matches!(self.kind, Kind::Builtin("nmos4" | "pmos4"))
    }
}

impl Contents {
    /// Adds a top level or a cell's body.
    pub fn with(mut self, mapped: &Mapped, elements: &[Element]) -> Result<Self> {
        for line in write::lines(mapped, elements, Dialect::Ltspice)? {
            match line {
                Line::Comment(caption) => self.groups.push(Group { caption, parts: Vec::new() }),
                Line::Directive(text) => self.directives.push(text),
                Line::Part(name, nodes, value, element) => self.add(name, nodes, value, &element.device),
            }
        }
        Ok(self)
    }

    pub fn parts(&self) -> impl Iterator<Item = &Part> {
        self.groups.iter().flat_map(|group| &group.parts)
    }

    fn add(&mut self, name: String, nodes: Vec<String>, mut value: String, device: &Device) {
        let kind = match (&name[..1], device) {
            (_, Device::Instance { cell, .. }) => {
                value = value[cell.name.len()..].trim_start().to_owned();
                Kind::Cell(cell.name.clone())
            }
            (_, Device::BehaviouralVoltage(_)) => Kind::Builtin("bv"),
            (_, Device::BehaviouralCurrent(_)) => Kind::Builtin("bi"),
            ("M", Device::Transistor(one)) => {
                Kind::Builtin(if one.polarity == Polarity::P { "pmos4" } else { "nmos4" })
            }
            ("R", _) => Kind::Builtin("res"),
            ("C", _) => Kind::Builtin("cap"),
            ("V", _) => Kind::Builtin("voltage"),
            ("I", _) => Kind::Builtin("current"),
            // What has no symbol stands on its sheet as text.
            _ => return self.directives.push(format!("{name} {} {value}", nodes.join(" "))),
        };
        let part = Part { name, nodes, kind, value };
        match self.groups.last_mut() {
            Some(group) => group.parts.push(part),
            None => self.groups.push(Group { caption: String::new(), parts: vec![part] }),
        }
    }
}

/// Lines of at most `width` characters, broken at spaces.
pub(crate) fn wrapped(text: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut().filter(|line| line.len() + word.len() < width) {
            Some(line) => line.extend([" ", word]),
            None => lines.push(word.to_owned()),
        }
    }
    lines
}
