use std::ops::{Add, Div, Mul, Sub};

/// A number in a circuit, in SI units.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// Written in place.
    Number(f64),
    /// Written as a `.param` at the top of the deck, where a reader can change it.
    Named(&'static str, f64),
    /// A parameter of the enclosing subcircuit.
    Argument(&'static str),
    /// One of a family of `.param` values: `("input", 2, "start", _)` is `input2_start`.
    Numbered(&'static str, usize, &'static str, f64),
}

impl Value {
    /// The name and the number of a value that is written as a `.param`.
    #[doc(hidden)]
    pub fn parameter(self) -> Option<(String, f64)> {
        match self {
            Self::Named(name, number) => Some((name.to_owned(), number)),
            Self::Numbered(stem, index, field, number) => Some((format!("{stem}{index}_{field}"), number)),
            Self::Number(_) | Self::Argument(_) => None,
        }
    }

    /// Its number, unless an instance gives that.
    #[doc(hidden)]
    pub fn number(self) -> Option<f64> {
        match self {
            Self::Number(number) | Self::Named(_, number) | Self::Numbered(.., number) => Some(number),
            Self::Argument(_) => None,
        }
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

/// The expression of a behavioural source.
///
/// It can be built only from operations that ngspice and LTspice both have and agree on.
#[derive(Clone, Debug, PartialEq)]
pub struct Expr(#[doc(hidden)] pub Term);

#[doc(hidden)]
#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Value(Value),
    Time,
    Voltage(Vec<String>),
    /// Through a voltage source, by its name less the `V`.
    Current(String),
    Infix(char, Box<[Term; 2]>),
    Call(&'static str, Vec<Term>),
}

impl Expr {
    /// The simulated time, in seconds.
    pub fn time() -> Self {
        Self(Term::Time)
    }

    /// A node's voltage.
    pub fn voltage(node: &str) -> Self {
        Self(Term::Voltage(vec![node.into()]))
    }

    /// The voltage of one node against another.
    pub fn across(plus: &str, minus: &str) -> Self {
        Self(Term::Voltage(vec![plus.into(), minus.into()]))
    }

    /// The smaller of two values.
    #[must_use]
    pub fn min(self, other: impl Into<Self>) -> Self {
        Self(Term::Call("min", vec![self.0, other.into().0]))
    }

    /// The larger of two values.
    #[must_use]
    pub fn max(self, other: impl Into<Self>) -> Self {
        Self(Term::Call("max", vec![self.0, other.into().0]))
    }

    /// The value, held between two limits.
    #[must_use]
    pub fn clamp(self, low: f64, high: f64) -> Self {
        self.max(low).min(high)
    }

    /// The hyperbolic sine.
    #[must_use]
    pub fn sinh(self) -> Self {
        self.call("sinh")
    }

    /// The hyperbolic tangent.
    #[must_use]
    pub fn tanh(self) -> Self {
        self.call("tanh")
    }

    /// Straight lines between points of time and level. Only ngspice has it, and takes no step on its account.
    #[doc(hidden)]
    pub fn through(points: &[(f64, f64)]) -> Self {
        let numbers =
            points.iter().flat_map(|&(time, level)| [time, level]).map(|number| Term::Value(number.into()));
        Self(Term::Call("pwl", [Term::Time].into_iter().chain(numbers).collect()))
    }

    #[doc(hidden)]
    pub fn call(self, function: &'static str) -> Self {
        Self(Term::Call(function, vec![self.0]))
    }

    /// The exponential.
    #[must_use]
    pub fn exp(self) -> Self {
        self.call("exp")
    }

    /// The natural logarithm, of a value that must be positive.
    #[must_use]
    pub fn ln(self) -> Self {
        self.call("ln")
    }

    /// The power of its positive part. The simulators disagree on negative bases, and at exactly 0 the slope
    /// may not exist.
    #[must_use]
    pub fn power(self, exponent: impl Into<Self>) -> Self {
        Self(Term::Call("pow", vec![self.max(1e-30).0, exponent.into().0]))
    }

    /// 1 where this is greater than `other`, otherwise 0.
    #[must_use]
    pub fn exceeds(self, other: impl Into<Self>) -> Self {
        Self(Term::Infix('>', Box::new([self.0, other.into().0])))
    }
}

impl Term {
    pub fn visit<'a>(&'a self, visitor: &mut impl FnMut(&'a Self)) {
        visitor(self);
        match self {
            Self::Infix(_, terms) => terms.iter().for_each(|term| term.visit(visitor)),
            Self::Call(_, terms) => terms.iter().for_each(|term| term.visit(visitor)),
            _ => {}
        }
    }
}

impl<V: Into<Value>> From<V> for Expr {
    fn from(value: V) -> Self {
        Self(Term::Value(value.into()))
    }
}

macro_rules! arithmetic {
    ($($operation:ident $method:ident $symbol:literal),+) => {$(
        impl<R: Into<Expr>> $operation<R> for Expr {
            type Output = Self;

            fn $method(self, right: R) -> Self {
                Self(Term::Infix($symbol, Box::new([self.0, right.into().0])))
            }
        }
    )+};
}

arithmetic!(Add add '+', Sub sub '-', Mul mul '*', Div div '/');
