//! A checked circuit, with how its process makes each transistor.

use std::collections::HashMap;

use crate::{Device, Element, Error, Hierarchy, Placed, Polarity, Result, Transistor};

/// What a part of a transistor is connected to.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pin {
    /// Drain, gate, source or body, from 0.
    Port(usize),
    Inner(usize),
    Ground,
}

/// One line of a transistor in a deck, less its name. Most transistors are one line.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Part {
    pub letter: char,
    pub pins: Vec<Pin>,
    /// The model and the sizes.
    pub text: String,
    /// The instance parameter that shifts its threshold in ngspice. Without one, a source goes in the gate.
    pub threshold_shift: Option<&'static str>,
}

/// What a process makes of a list of transistors.
#[doc(hidden)]
#[derive(Clone, Debug, Default)]
pub struct Made {
    /// Those of each, in the order asked for.
    pub parts: Vec<Vec<Part>>,
    /// Whose the models are.
    pub credit: String,
    /// The statements that define them.
    pub models: String,
}

type Key = (Polarity, [u64; 2], Option<u64>, Option<String>);

fn key(Transistor { polarity, width, length, pdk_seed, named, .. }: &Transistor) -> Key {
    (*polarity, [width.to_bits(), length.to_bits()], *pdk_seed, named.as_ref().map(|one| format!("{one:?}")))
}

/// A circuit that has been checked, and put on its process. [`Mapped::walk`] reads it.
#[derive(Clone, Debug)]
pub struct Mapped {
    #[doc(hidden)]
    pub top: Vec<Element>,
    #[doc(hidden)]
    pub hierarchy: Hierarchy,
    /// Empty if it has no transistors.
    #[doc(hidden)]
    pub made: Made,
    index: HashMap<Key, usize>,
}

impl Mapped {
    /// `make` gets each different transistor once, in the order that a deck has them, if there are any.
    #[doc(hidden)]
    pub fn new(
        top: &[Element],
        hierarchy: Hierarchy,
        make: impl FnOnce(&Hierarchy, &[&Transistor]) -> Result<Made>,
    ) -> Result<Self> {
        if !hierarchy.problems.is_empty() {
            return Err(Error::Circuit(hierarchy.problems));
        }
        let (mut index, mut different) = (HashMap::new(), Vec::new());
        for element in hierarchy.cells.iter().flat_map(|cell| &cell.elements).chain(top) {
            if let Device::Transistor(transistor) = &element.device {
                index.entry(key(transistor)).or_insert_with(|| {
                    different.push(transistor);
                    different.len() - 1
                });
            }
        }
        let made = if different.is_empty() { Made::default() } else { make(&hierarchy, &different)? };
        Ok(Self { top: top.to_vec(), hierarchy, made, index })
    }

    /// How one of its transistors is made.
    #[doc(hidden)]
    pub fn parts(&self, transistor: &Transistor) -> &[Part] {
        &self.made.parts[self.index[&key(transistor)]]
    }

    /// Visits each device of each instance, in the order of the deck.
    pub fn walk(&self, visit: impl FnMut(Placed)) {
        crate::walk(&self.top, visit);
    }
}
