//! From a mapped netlist to devices of the sizes that are drawn, and the netlist that LVS holds the drawing to.

use std::{collections::HashMap, fmt::Write, slice};

use memspike_circuit::{
    Device, Element, Error, Extracted, Floorplan, Passives, Placed, Polarity, Primitive, Result, Spot,
    Transistor,
    quantity::{Unit, rounded},
    walk,
};
use memspike_files::text::quoted;

use crate::Rules;

pub(crate) type Net = usize;
/// The first two nets of a chip and of each cell.
pub(crate) const RAILS: [&str; 2] = ["vss", "vdd"];
pub(crate) const VSS: Net = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Fet {
    pub is_p: bool,
    pub is_thick: bool,
    /// Of each finger.
    pub width: i32,
    pub length: i32,
    pub fingers: i32,
}

/// Equal resistors in series.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Chain {
    pub name: &'static str,
    pub width: i32,
    pub length: i32,
    pub count: i32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    /// On drain, gate, source and body.
    Fet(Fet),
    /// On its upper plate and its lower, with its width and height.
    Capacitor([i32; 2]),
    Resistor(Chain),
    /// A resistor in a memristor's place. Each is a cell of its own, so that the synapses can all be one.
    Weight,
    /// On its upper electrode and its lower.
    Reram,
    Pad,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Part {
    pub kind: Kind,
    pub nets: Vec<Net>,
}

#[derive(Clone, Debug)]
pub(crate) struct Named {
    pub path: String,
    pub part: Part,
    pub memory: Option<Memory>,
}

/// What a memristor holds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Memory {
    pub state: f64,
    pub ohms: f64,
    /// What takes its place, if the weights are fixed.
    pub chain: Option<Chain>,
}

/// One instance of the top level, or loose devices that follow one another there.
#[derive(Clone, Debug)]
pub(crate) struct Group {
    pub cell: String,
    pub spot: Spot,
    pub parts: Vec<Named>,
}

#[derive(Clone, Debug)]
pub(crate) struct Netlist {
    pub names: Vec<String>,
    pub pins: Vec<Net>,
    pub groups: Vec<Group>,
}

const LOOSE: &str = "switches";

impl Netlist {
    pub fn of(rules: &Rules, plan: &Floorplan) -> Result<Self> {
        let mut nets = HashMap::<String, Net>::new();
        let mut net = |name: &str| {
            let next = nets.len();
            *nets.entry(Extracted::flat(name)).or_insert(next)
        };
        let _rails = RAILS.map(&mut net);
        let (pins, mut groups) = (plan.pins.iter().map(|pin| net(pin)).collect(), Vec::<Group>::new());
        for (element, &spot) in plan.mapped.top.iter().zip(&plan.spots) {
            let (mut parts, mut outcome) = (Vec::new(), Ok(()));
            walk(slice::from_ref(element), |placed| match Sizer(rules, plan).parts(&placed, &mut net) {
                Ok(more) => parts.extend(more),
                Err(problem) => outcome = Err(Error::input(placed.path(), problem)),
            });
            outcome?;
            let cell = cell_name(element);
            match groups.last_mut() {
                _ if parts.is_empty() => {}
                Some(last) if cell == LOOSE && last.cell == LOOSE && last.spot == spot => {
                    last.parts.extend(parts)
                }
                _ => groups.push(Group { cell: cell.to_owned(), spot, parts }),
            }
        }
        let mut names = vec![String::new(); nets.len()];
        nets.into_iter().for_each(|(name, net)| names[net] = name);
        Ok(Self { names, pins, groups })
    }

    pub fn parts(&self) -> impl Iterator<Item = &Named> {
        self.groups.iter().flat_map(|group| &group.parts)
    }

    /// Whether each net is a logic signal: the output of a complementary gate, or a pin that only gates are on.
    pub fn switching(&self) -> Vec<bool> {
        let (mut is_switching, mut pulled) = (vec![false; self.names.len()], HashMap::new());
        self.pins.iter().for_each(|&pin| is_switching[pin] = true);
        for Part { kind, nets } in self.parts().map(|named| &named.part) {
            let is_fet = matches!(kind, Kind::Fet(_));
            let passing = nets.iter().enumerate().filter(|&(terminal, _)| !is_fet || terminal != 1);
            passing.for_each(|(_, &net)| is_switching[net] = false);
            if let (Kind::Fet(fet), &[drain, gate, source, body]) = (kind, &nets[..])
                && drain != gate
                && (!fet.is_p || source == body)
            {
                pulled.entry([drain, gate]).or_insert([false; 2])[usize::from(fet.is_p)] = true;
            }
        }
        pulled
            .into_iter()
            .filter(|one| one.1 == [true; 2])
            .for_each(|([net, _], _)| is_switching[net] = true);
        is_switching
    }

    /// Every device as it is drawn, with lengths in micrometres.
    pub fn spice(&self, rules: &Rules, passives: &Passives, top: &str) -> String {
        let named = |nets: &[Net]| Vec::from_iter(nets.iter().map(|&net| self.names[net].as_str())).join(" ");
        let (um, mut text) = (|nanometres: i32| f64::from(nanometres) / 1e3, String::new());
        let mut line = |line: std::fmt::Arguments| writeln!(text, "{line}").expect("it is in memory");
        line(format_args!(
            "* memspike: what the layout must match. Each finger is a device, in micrometres."
        ));
        line(format_args!(".subckt {top} {}", named(&self.pins)));
        for Named { path, part: Part { kind, nets }, memory } in self.parts() {
            let (name, ends) = (Extracted::flat(path), named(nets));
            match memory.and_then(|memory| memory.chain).map_or(*kind, Kind::Resistor) {
                Kind::Fet(Fet { is_p, is_thick, width, length, fingers }) => {
                    let (model, w, l) =
                        (&rules.oxide(is_thick).names[usize::from(is_p)], um(width), um(length));
                    (0..fingers).for_each(|finger| {
                        line(format_args!("Xm{finger}_{name} {ends} {model} w={w} l={l}"))
                    });
                }
                Kind::Capacitor([w, l]) => {
                    line(format_args!("Xc_{name} {ends} {} w={} l={}", passives.capacitor, um(w), um(l)));
                }
                Kind::Resistor(Chain { name: model, length, count, .. }) => {
                    let joint = |index: i32| match index {
                        0 => named(&nets[..1]),
                        _ if index == count => named(&nets[1..]),
                        _ => format!("{name}__joint{index}"),
                    };
                    for index in 0..count {
                        let (from, to, body, l) = (joint(index), joint(index + 1), RAILS[VSS], um(length));
                        line(format_args!("Xr{index}_{name} {from} {to} {body} {model} l={l}"));
                    }
                }
                Kind::Reram => {
                    line(format_args!("X{name} {ends} {} {}", rules.reram.name, rules.reram.parameters))
                }
                Kind::Weight | Kind::Pad => {}
            }
        }
        line(format_args!(".ends {top}"));
        text
    }
}

fn cell_name(element: &Element) -> &str {
    if let Device::Instance { cell, .. } = &element.device { &cell.name } else { LOOSE }
}

struct Sizer<'a>(&'a Rules, &'a Floorplan);

type Sized<T> = std::result::Result<T, String>;

impl Sizer<'_> {
    fn parts(&self, placed: &Placed, net: &mut impl FnMut(&str) -> Net) -> Sized<Vec<Named>> {
        let (path, mut memory) = (placed.path(), None);
        let (kind, terminals, count) = match placed.primitive {
            Primitive::Transistor(transistor) => (Kind::Fet(self.fet(transistor)?), 4, 1),
            Primitive::Capacitor(farads) => {
                let (size, count) = self.plates(farads)?;
                (Kind::Capacitor(size), 2, count)
            }
            Primitive::Resistor(ohms) => (Kind::Resistor(self.chain(ohms)?), 2, 1),
            Primitive::Memristor(state) => {
                let ohms = self.1.resistances[&path];
                let chain = self.1.is_fixed.then(|| self.chain(ohms)).transpose()?;
                memory = Some(Memory { state, ohms, chain });
                (if self.1.is_fixed { Kind::Weight } else { Kind::Reram }, 2, 1)
            }
            _ => return Err("an ideal element cannot be drawn; make it from transistors".into()),
        };
        let nets = Vec::from_iter(placed.nets()[..terminals].iter().map(|name| net(name)));
        if matches!(kind, Kind::Fet(Fet { is_p: false, .. })) && nets[3] != VSS {
            return Err("an NMOS lies in the substrate; put its body on ground".into());
        }
        let copy = |copy: usize| Named {
            path: if copy == 0 { path.clone() } else { format!("{path}/{copy}") },
            part: Part { kind, nets: nets.clone() },
            memory,
        };
        Ok((0..count * placed.copies as usize).map(copy).collect())
    }

    fn fet(&self, transistor: &Transistor) -> Sized<Fet> {
        let (Self(rules, _), is_p) = (self, transistor.polarity == Polarity::P);
        let is_thick = transistor.named.as_ref().map_or(Ok(transistor.is_thick), |named| {
            let name = |is_thick: bool| &rules.oxide(is_thick).names[usize::from(is_p)];
            let found = [false, true].into_iter().find(|&is_thick| *name(is_thick) == named.name);
            found.ok_or(format!(
                "{} cannot be drawn; use {} or {}",
                quoted(&named.name),
                name(false),
                name(true)
            ))
        })?;
        let fingers = memspike_circuit::Rules::fingers(transistor.width, rules.widest_finger()) as i32;
        let [width, length] = [transistor.width / f64::from(fingers), transistor.length]
            .map(|metres| rules.on_grid(metres * 1e9));
        let least = [rules.transistor.least_width, rules.oxide(is_thick).least_length];
        if width < least[0] || length < least[1] {
            return Err(format!(
                "the least that can be drawn is {} nm wide and {} nm long; enlarge it",
                least[0], least[1]
            ));
        }
        Ok(Fet { is_p, is_thick, width, length, fingers })
    }

    /// Square, or as tall as a row allows.
    fn plates(&self, farads: f64) -> Sized<([i32; 2], usize)> {
        let Self(rules, Floorplan { passives, .. }) = self;
        at_least(farads, passives.least_farads(), Unit::Farad)?;
        let [tallest, widest] =
            [rules.capacitor.tallest, rules.capacitor.widest].map(|size| f64::from(size) / 1e3);
        let count = (farads / passives.farads_of(widest, tallest)).ceil();
        let height = rules.on_grid(1e3 * passives.square_side(farads / count).min(tallest));
        let width = rules.on_grid(1e3 * passives.plate_width(farads / count, f64::from(height) / 1e3));
        Ok(([width, height], count as usize))
    }

    fn chain(&self, ohms: f64) -> Sized<Chain> {
        const MOST: f64 = 500.0;
        let Self(rules, Floorplan { passives, .. }) = self;
        at_least(ohms, passives.least_ohms(), Unit::Ohm)?;
        let (kind, longest) = (passives.resistor_for(ohms), f64::from(rules.resistor.longest) / 1e3);
        let (count, most) =
            ((ohms / passives.ohms_of(kind, longest)).ceil(), MOST * passives.ohms_of(kind, longest));
        if count > MOST {
            let [ohms, most] = [ohms, most].map(|ohms| rounded(ohms, Unit::Ohm));
            return Err(format!("it is {ohms}, and the most that is drawn is {most}; lower that value"));
        }
        let [width, length] =
            [kind.1, passives.length_of(kind, ohms / count)].map(|size| rules.on_grid(1e3 * size));
        Ok(Chain { name: kind.0, width, length, count: count as i32 })
    }
}

fn at_least(value: f64, least: f64, unit: Unit) -> Sized<()> {
    if value >= least {
        return Ok(());
    }
    Err(format!(
        "it is {}, and the least that can be drawn is {}; raise that value",
        rounded(value, unit),
        rounded(least, unit)
    ))
}
