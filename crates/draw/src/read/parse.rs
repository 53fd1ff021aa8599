//! The lines of `.asc` and `.asy` files that bear on the circuit.

use std::collections::HashMap;

use memspike_circuit::{Error, Result};
use memspike_files::text::quoted;
use memspike_spice::syntax::Parsed;

use crate::symbol::Point;

const FARTHEST: i32 = 100_000_000;
const MOST_PINS: usize = 1000;
/// Lines that are only drawn.
const PICTURE: [&str; 9] =
    ["version", "sheet", "window", "line", "rectangle", "circle", "arc", "iopin", "dataflag"];

/// Attributes by their names, in lower case.
type Attributes = HashMap<String, String>;

#[derive(Default)]
pub(super) struct Drawn {
    pub wires: Vec<[Point; 2]>,
    pub flags: Vec<(Point, String)>,
    pub instances: Vec<Instance>,
    /// Each with its line.
    pub directives: Vec<(String, usize)>,
}

pub(super) struct Instance {
    pub symbol: String,
    pub attributes: Attributes,
    pub line: usize,
    origin: Point,
    quarter_turns: usize,
    is_mirrored: bool,
}

/// A symbol less its picture.
#[derive(Default)]
pub(super) struct Outline {
    /// In the netlist's order.
    pub pins: Vec<Pin>,
    pub attributes: Attributes,
    /// Whether a sheet of its name is its circuit.
    pub is_block: bool,
}

#[derive(Default)]
pub(super) struct Pin {
    pub name: String,
    pub at: Point,
    order: usize,
}

/// What is left of a line.
struct Fields<'a>(&'a str);

impl<'a> Fields<'a> {
    fn word(&mut self) -> &'a str {
        let (word, rest) = self.0.split_once(char::is_whitespace).unwrap_or((self.0, ""));
        self.0 = rest.trim_start();
        word
    }

    fn point(&mut self) -> Parsed<Point> {
        let mut coordinate = || {
            let word = self.word();
            let number = word.parse().ok().filter(|number| (-FARTHEST..=FARTHEST).contains(number));
            number
                .ok_or_else(|| format!("{} is no coordinate; save the file from LTspice again", quoted(word)))
        };
        Ok((coordinate()?, coordinate()?))
    }

    fn attribute(&mut self) -> (String, String) {
        (self.word().to_lowercase(), self.0.to_owned())
    }
}

fn each_line(text: &str, file: &str, mut take: impl FnMut(&str, Fields, usize) -> Parsed<()>) -> Result<()> {
    for (line, number) in text.lines().zip(1..) {
        let mut fields = Fields(line.trim());
        let keyword = fields.word().to_lowercase();
        if !keyword.is_empty() && !PICTURE.contains(&keyword.as_str()) {
            take(&keyword, fields, number)
                .map_err(|problem| Error::input(format!("{file}:{number}"), problem))?;
        }
    }
    Ok(())
}

impl Drawn {
    pub fn parse(text: &str, file: &str) -> Result<Self> {
        let mut drawn = Self::default();
        each_line(text, file, |keyword, fields, line| drawn.add(keyword, fields, line))?;
        Ok(drawn)
    }

    fn add(&mut self, keyword: &str, mut fields: Fields, line: usize) -> Parsed<()> {
        match keyword {
            "wire" => self.wires.push([fields.point()?, fields.point()?]),
            "flag" => match (fields.point()?, fields.0) {
                (_, name) if name.is_empty() || name.contains(['[', ' ']) => {
                    return Err("a label must name one net; draw a bus as single wires".into());
                }
                (at, name) => self.flags.push((at, name.to_lowercase())),
            },
            "symbol" => self.instances.push(Instance::parse(fields, line)?),
            "symattr" => {
                let last = self.instances.last_mut().ok_or("no SYMBOL comes before this attribute")?;
                last.attributes.extend([fields.attribute()]);
            }
            "text" => {
                _ = (fields.point()?, fields.word());
                // The oldest files give no font size.
                if fields.0.starts_with(|c: char| c.is_ascii_digit()) {
                    fields.word();
                }
                let text = fields.0.strip_prefix('!').unwrap_or_default().replace("\\\\", "\0");
                let lines = text.split("\\n").map(|text| (text.replace('\0', "\\"), line));
                self.directives.extend(lines.filter(|one| !one.0.trim().eq_ignore_ascii_case(".end")));
            }
            _ => {
                return Err(format!(
                    "{} is not read here; run the netlist from View, SPICE Netlist",
                    quoted(keyword)
                ));
            }
        }
        Ok(())
    }
}

impl Instance {
    fn parse(mut fields: Fields, line: usize) -> Parsed<Self> {
        let (symbol, origin) = (fields.word().replace("\\\\", "\\"), fields.point()?);
        let turn = fields.word().to_lowercase();
        let angle = turn.strip_prefix(['r', 'm']);
        let quarter_turns = ["0", "90", "180", "270"].iter().position(|known| Some(*known) == angle);
        let quarter_turns =
            quarter_turns.ok_or_else(|| format!("{} is no orientation, such as R90", quoted(&turn)))?;
        Ok(Self {
            symbol,
            attributes: Attributes::new(),
            line,
            origin,
            quarter_turns,
            is_mirrored: turn.starts_with('m'),
        })
    }

    /// The symbol's name less its folders, in lower case.
    pub fn stem(&self) -> String {
        self.symbol.rsplit(['\\', '/']).next().unwrap_or_default().to_lowercase()
    }

    /// A symbol is turned first, and then mirrored.
    pub fn on_sheet(&self, at: Point) -> Point {
        let (x, y) = (0..self.quarter_turns).fold(at, |(x, y), _| (-y, x));
        (self.origin.0 + if self.is_mirrored { -x } else { x }, self.origin.1 + y)
    }
}

impl Outline {
    pub fn builtin(letter: char, pins: &[Point], model: &str) -> Self {
        let attributes = [("prefix", letter.to_string()), ("value", model.to_owned())];
        Self {
            pins: pins.iter().map(|&at| Pin { at, ..Pin::default() }).collect(),
            attributes: attributes.map(|(key, text)| (key.to_owned(), text)).into(),
            is_block: false,
        }
    }

    pub fn parse(text: &str, file: &str) -> Result<Self> {
        let mut outline = Self::default();
        each_line(text, file, |keyword, mut fields, _| {
            match (keyword, outline.pins.last_mut()) {
                ("symattr", _) => outline.attributes.extend([fields.attribute()]),
                ("pin", _) => outline.pins.push(Pin { at: fields.point()?, ..Pin::default() }),
                ("pinattr", Some(pin)) => match fields.attribute() {
                    (key, name) if key == "pinname" => pin.name = name.to_lowercase(),
                    (key, order) if key == "spiceorder" => pin.order = order.parse().unwrap_or_default(),
                    _ => {}
                },
                _ => {}
            }
            Ok(())
        })?;
        outline.pins.sort_by_key(|pin| pin.order);
        if outline.pins.len() > MOST_PINS
            || !outline.pins.iter().map(|pin| pin.order).eq(1..=outline.pins.len())
        {
            return Err(Error::input(
                file,
                format!("its pins must have the netlist orders 1, 2, 3 and so on, up to {MOST_PINS}"),
            ));
        }
        Ok(outline)
    }

    /// Whether it names no model of its own.
    pub fn may_be_block(&self) -> bool {
        let has = |key: &str| self.attributes.get(key).is_some_and(|text| !text.is_empty());
        let is_call = self.attributes.get("prefix").is_none_or(|prefix| prefix.eq_ignore_ascii_case("x"));
        is_call && !["value", "value2", "spicemodel", "modelfile"].into_iter().any(has)
    }
}
