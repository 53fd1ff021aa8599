//! The text before each plot's points.

use std::io::{self, Read, Seek};

use nom::{
    IResult, Parser,
    bytes::complete::{take_till1, take_until1},
    character::complete::{char, digit1, multispace0, multispace1},
    combinator::rest,
    sequence::{preceded, separated_pair},
};

use super::source::Source;
use crate::Variable;

const MAX_VARIABLES: usize = 1_000_000;

#[derive(Default)]
pub(super) struct Header {
    pub name: String,
    pub variables: Vec<Variable>,
    pub points: u64,
    pub offset: f64,
    pub binary: bool,
    pub ltspice: bool,
    qspice: bool,
    flags: String,
}

fn invalid(problem: String) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, problem)
}

fn field(line: &str) -> IResult<&str, (&str, &str)> {
    separated_pair(take_until1(":"), char(':'), rest).parse(line)
}

fn variable(line: &str) -> IResult<&str, (&str, &str)> {
    let word = || preceded(multispace1, take_till1(char::is_whitespace));
    preceded((multispace0, digit1), (word(), word())).parse(line)
}

impl Header {
    pub fn read(source: &mut Source<impl Read + Seek>) -> io::Result<Self> {
        let mut header = Self { ltspice: source.utf16, ..Self::default() };
        let (mut count, mut listing) = (0, false);
        loop {
            let line = source.line()?.filter(|line| line.ends_with('\n'));
            let line = line.ok_or_else(|| {
                invalid("it ends inside a header, before any points; simulate again".into())
            })?;
            if let (true, Ok((_, (name, kind)))) =
                (listing && header.variables.len() < count, variable(&line))
            {
                header.variables.push(Variable {
                    name: name.into(),
                    kind: kind.into(),
                    ..Variable::default()
                });
                continue;
            }
            let Ok((_, (key, value))) = field(&line) else { continue };
            let value = value.trim();
            let not_a_number =
                || invalid(format!("the header's {key} is not a usable number; the file is damaged"));
            match key.trim().to_ascii_lowercase().as_str() {
                "plotname" => header.name = value.to_owned(),
                "flags" => header.flags = value.to_ascii_lowercase(),
                "command" => {
                    header.ltspice |= value.to_ascii_lowercase().contains("ltspice");
                    header.qspice |= value.to_ascii_lowercase().contains("qspice");
                }
                "offset" => header.offset = value.parse().map_err(|_| not_a_number())?,
                "no. points" => header.points = value.parse().map_err(|_| not_a_number())?,
                "no. variables" => {
                    count = value.parse().ok().filter(|&n| n <= MAX_VARIABLES).ok_or_else(not_a_number)?
                }
                "variables" => listing = true,
                storage @ ("binary" | "values") => {
                    header.binary = storage == "binary";
                    break;
                }
                _ => {}
            }
        }
        let listed = header.variables.len();
        if listed == 0 || listed != count {
            return Err(invalid(format!(
                "the header counts {count} variables and lists {listed}; the file is damaged"
            )));
        }
        if header.has("complex") {
            for variable in header.variables.iter_mut().filter(|variable| variable.kind != "frequency") {
                variable.imaginary = Some(Vec::new());
            }
        }
        Ok(header)
    }

    pub fn has(&self, flag: &str) -> bool {
        self.flags.split_whitespace().any(|known| known == flag)
    }

    /// The bytes that each variable takes in a binary point.
    pub fn widths(&self) -> Vec<usize> {
        let (axis, others) = match (self.has("complex"), self.ltspice && !self.has("double")) {
            // QSPICE writes the frequency as one real number.
            (true, _) if self.qspice => (8, 16),
            (true, _) => (16, 16),
            (_, true) => (8, 4),
            _ => (8, 8),
        };
        (0..self.variables.len()).map(|index| if index == 0 { axis } else { others }).collect()
    }
}
