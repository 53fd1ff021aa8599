//! Other people's behavioural subcircuits, as ngspice or LTspice means them.
//!
//! Every expression is parsed, and built again from operations that both simulators agree on. So no text of
//! the user's reaches a deck.

mod flatten;
pub(crate) mod functions;
pub(crate) mod scope;

pub(crate) use flatten::{Flat, Kind, Part, flatten};

/// Whose meaning a file has, where the two simulators read the same text differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    /// A power of a negative number is that of its size.
    Ngspice,
    /// It is the real part.
    Ltspice,
}

impl Syntax {
    /// Both of them.
    pub const BOTH: [Self; 2] = [Self::Ngspice, Self::Ltspice];

    /// In lower case.
    pub fn name(self) -> &'static str {
        if self == Self::Ngspice { "ngspice" } else { "ltspice" }
    }

    /// The one simulator that has this function or operator.
    fn owning(function: &str, arguments: usize) -> Option<Self> {
        match (function, arguments) {
            ("if" | "stp" | "sdt" | "idt" | "pwrs" | "buf" | "inv" | "&" | "|", _) | ("limit", 3) => {
                Some(Self::Ltspice)
            }
            ("?" | "ternary_fcn" | "^" | "&&" | "||", _) => Some(Self::Ngspice),
            _ => None,
        }
    }
}
