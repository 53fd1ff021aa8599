//! A checked circuit, with how its process makes each transistor, and each capacitor and resistor that it has.

use std::collections::HashMap;

use crate::{Device, Element, Error, Hierarchy, Passive, Placed, Polarity, Result, Transistor};

/// What a part of a device is connected to.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pin {
    /// One of the device's nodes, from 0.
    Port(usize),
    Inner(usize),
    Ground,
}

/// One line of a device in a deck, less its name. Most devices are one line.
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

/// What a process makes of a list of transistors, and one of passives.
#[doc(hidden)]
#[derive(Clone, Debug, Default)]
pub struct Made {
    /// Those of each, in the order asked for, with the passives last.
    pub parts: Vec<Vec<Part>>,
    /// Whose the models are.
    pub credit: String,
    /// The statements that define them.
    pub models: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Key {
    Transistor(Polarity, bool, [u64; 2], Option<u64>, Option<String>),
    Passive(bool, u64, Option<u64>),
}

fn key(element: &Element) -> Option<Key> {
    let Device::Transistor(Transistor { polarity, is_thick, width, length, pdk_seed, named, .. }) =
        &element.device
    else {
        return element.passive().map(|one| Key::Passive(one.is_resistor, one.size.to_bits(), one.pdk_seed));
    };
    let named = named.as_ref().map(|one| format!("{one:?}"));
    Some(Key::Transistor(*polarity, *is_thick, [width.to_bits(), length.to_bits()], *pdk_seed, named))
}

/// A circuit that has been checked, and put on its process. [`Mapped::walk`] reads it.
#[derive(Clone, Debug)]
pub struct Mapped {
    #[doc(hidden)]
    pub top: Vec<Element>,
    #[doc(hidden)]
    pub hierarchy: Hierarchy,
    /// Empty if the process makes nothing of it.
    #[doc(hidden)]
    pub made: Made,
    index: HashMap<Key, usize>,
}

impl Mapped {
    /// `make` gets each different device once, in the order that a deck has them, if there are any.
    #[doc(hidden)]
    pub fn new(
        top: &[Element],
        hierarchy: Hierarchy,
        make: impl FnOnce(&Hierarchy, &[&Transistor], &[Passive]) -> Result<Made>,
    ) -> Result<Self> {
        if !hierarchy.problems.is_empty() {
            return Err(Error::Circuit(hierarchy.problems));
        }
        let (mut index, mut transistors, mut passives) = (HashMap::new(), Vec::new(), Vec::new());
        let mut is_new = |element: &Element| {
            let next = index.len();
            key(element).is_some_and(|key| *index.entry(key).or_insert(next) == next)
        };
        let all = || hierarchy.cells.iter().flat_map(|cell| &cell.elements).chain(top);
        for element in all() {
            if let Device::Transistor(transistor) = &element.device {
                transistors.extend(is_new(element).then_some(transistor));
            }
        }
        passives.extend(all().filter_map(|element| element.passive().filter(|_| is_new(element))));
        let made =
            if index.is_empty() { Made::default() } else { make(&hierarchy, &transistors, &passives)? };
        Ok(Self { top: top.to_vec(), hierarchy, made, index })
    }

    /// How one of its elements is made. It is empty for one that is written as it stands.
    #[doc(hidden)]
    pub fn parts(&self, element: &Element) -> &[Part] {
        key(element).map_or(&[], |key| &self.made.parts[self.index[&key]])
    }

    /// Visits each device of each instance, in the order of the deck.
    pub fn walk(&self, visit: impl FnMut(Placed)) {
        crate::walk(&self.top, visit);
    }
}
