/// The simulator that a deck is written for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// ngspice 39 or later.
    #[default]
    Ngspice,
    /// LTspice XVII or later.
    Ltspice,
}

#[doc(hidden)]
impl Dialect {
    pub const BOTH: [Self; 2] = [Self::Ngspice, Self::Ltspice];

    pub fn name(self) -> &'static str {
        if self == Self::Ngspice { "ngspice" } else { "ltspice" }
    }
}
