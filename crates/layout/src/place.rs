//! Cuts a netlist into cells, and stands those in rows and bays.

use std::collections::{BTreeMap, HashMap};

use memspike_circuit::Spot;

use crate::{
    Rules,
    cell::{self, Cell, Contents},
    parts::{Chain, Group, Kind, Named, Net, Netlist, Part, RAILS},
};

#[derive(Clone, Debug)]
pub(crate) struct Instance {
    pub cell: usize,
    /// The chip's net for each of the cell's.
    pub nets: Vec<Net>,
    /// For each of the cell's slots.
    pub weights: Vec<Chain>,
}

/// What stands in one bay of one row, each at its distance from the bay's left.
#[derive(Clone, Debug, Default)]
pub(crate) struct Shelf {
    pub instances: Vec<(i32, Instance)>,
    used: i32,
}

/// From the left.
pub(crate) type Row = Vec<Shelf>;

pub(crate) struct Placement {
    pub cells: Vec<Cell>,
    /// From the top, which has the pins.
    pub rows: Vec<Row>,
    /// The width of each bay. The last one has what stands at the ends of the crossbar's rows.
    pub bays: Vec<i32>,
    /// The width of the poly that any weight has.
    pub slot: i32,
    pub is_switching: Vec<bool>,
}

/// Draws each different cell once.
struct Library<'a> {
    rules: &'a Rules,
    slot: i32,
    is_switching: Vec<bool>,
    known: HashMap<Contents, usize>,
    cells: Vec<Cell>,
}

impl Library<'_> {
    fn instance(&mut self, name: &str, members: &[Named]) -> Instance {
        let mut nets = Vec::from_iter(0..RAILS.len());
        let mut local = |net: &Net| {
            let index = nets.iter().position(|known| known == net).unwrap_or(nets.len());
            nets.extend((index == nets.len()).then_some(net));
            index
        };
        let part =
            |one: &Named| Part { kind: one.part.kind, nets: one.part.nets.iter().map(&mut local).collect() };
        let parts = members.iter().map(part).collect();
        let contents =
            Contents { parts, is_switching: nets.iter().map(|&net| self.is_switching[net]).collect() };
        let cell = *self.known.entry(contents).or_insert_with_key(|contents| {
            let mut cell = Cell::draw(self.rules, contents, self.slot);
            cell.drawing.name = format!("{name}_{}", self.cells.len());
            self.cells.push(cell);
            self.cells.len() - 1
        });
        let weights =
            self.cells[cell].slots.iter().filter_map(|slot| members[slot.0].memory?.chain).collect();
        Instance { cell, nets, weights }
    }

    /// A group that is wider than `widest` becomes several cells, each about half that.
    fn slices(&mut self, group: &Group, widest: i32) -> Vec<Instance> {
        let Rules { wire, transistor, .. } = self.rules;
        let widths = |named: &Named| match named.part.kind {
            Kind::Fet(fet) => {
                [fet.fingers * (fet.length + 2 * transistor.contact_to_gate) + 2 * wire.column_pitch, 0]
            }
            Kind::Resistor(chain) => [cell::resistor::width(self.rules, chain) + 4 * wire.column_pitch, 0],
            kind => [0, cell::footprint(self.rules, kind)],
        };
        let widths = Vec::from_iter(group.parts.iter().map(widths));
        let width =
            |some: &[[i32; 2]]| [0, 1].map(|level| some.iter().map(|one| one[level]).sum()).into_iter().max();
        let most = Some(if width(&widths) <= Some(widest) { widest } else { widest * 2 / 5 });
        let (mut slices, mut first) = (Vec::new(), 0);
        for end in 1..=widths.len() {
            if end == widths.len() || width(&widths[first..=end]) > most {
                slices.push(self.instance(&group.cell, &group.parts[first..end]));
                first = end;
            }
        }
        slices
    }

    fn width(&self, instances: &[Instance]) -> i32 {
        instances.iter().map(|instance| self.cells[instance.cell].width).sum()
    }

    fn put(&self, shelf: &mut Shelf, instance: Instance) {
        let width = self.cells[instance.cell].width;
        shelf.instances.push((shelf.used, instance));
        shelf.used += width;
    }
}

/// One row of the crossbar, under the rows that drive it.
struct Band {
    heads: Vec<Row>,
    own: Row,
    has_crossings: bool,
}

impl Shelf {
    fn has_room(&self, width: i32, bay: i32) -> bool {
        self.used == 0 || self.used + width <= bay
    }
}

impl Placement {
    pub fn of(rules: &Rules, netlist: &Netlist) -> Self {
        let chains = netlist.parts().filter_map(|named| named.memory?.chain);
        let slot = chains.map(|chain| cell::resistor::width(rules, chain)).max().unwrap_or(0);
        let (is_switching, known, cells) = (netlist.switching(), HashMap::new(), Vec::new());
        let mut library = Library { rules, slot, is_switching, known, cells };

        let (mut bands, bays) = crossbar(&mut library, &netlist.groups);
        add_free(&mut library, &netlist.groups, &mut bands, &bays);
        let mut rows =
            Vec::from_iter(bands.into_iter().flat_map(|band| band.heads.into_iter().rev().chain([band.own])));
        rows.insert(0, pads(&mut library, netlist, &rows));
        let bays =
            (0..bays.len()).map(|bay| rows.iter().map(|row| row[bay].used).max().unwrap_or(0)).collect();
        Self { cells: library.cells, rows, bays, slot, is_switching: library.is_switching }
    }
}

/// The bands, with all that has a spot in the crossbar, and the width of each bay.
fn crossbar(library: &mut Library, groups: &[Group]) -> (Vec<Band>, Vec<i32>) {
    let mut crossings = BTreeMap::<usize, BTreeMap<usize, Instance>>::new();
    let mut ends = BTreeMap::<usize, Vec<(usize, Instance)>>::new();
    for group in groups {
        match group.spot {
            Spot::Crossing { row, column } => {
                crossings.entry(row).or_default().insert(column, library.instance(&group.cell, &group.parts));
            }
            Spot::RowEnd { row, rank } => {
                ends.entry(row).or_default().push((rank, library.instance(&group.cell, &group.parts)))
            }
            _ => {}
        }
    }
    let widths = crossings.values().flat_map(BTreeMap::values).map(|one| library.cells[one.cell].width);
    let pitch = widths.max().unwrap_or(library.rules.row.bay);
    let per_bay = ((library.rules.row.bay + pitch / 2) / pitch).max(1) as usize;
    let array_bays = crossings.values().map(BTreeMap::len).max().unwrap_or(0).div_ceil(per_bay);
    let (empty, bay_width) = (vec![Shelf::default(); array_bays + 1], per_bay as i32 * pitch);
    // Short rows stand next to their ends, to keep their lines short.
    let firsts: BTreeMap<usize, usize> =
        crossings.iter().map(|(&row, own)| (row, array_bays * per_bay - own.len())).collect();
    let count = crossings.keys().chain(ends.keys()).max().map_or(1, |last| last + 1);
    let band =
        |row: usize| Band { heads: Vec::new(), own: empty.clone(), has_crossings: firsts.contains_key(&row) };
    let mut bands = Vec::from_iter((0..count).map(band));
    for (row, own) in crossings {
        for (place, instance) in (firsts[&row]..).zip(own.into_values()) {
            let shelf = &mut bands[row].own[place / per_bay];
            shelf.used = (place % per_bay) as i32 * pitch;
            library.put(shelf, instance);
        }
    }
    for (row, mut own) in ends {
        own.sort_by_key(|one| one.0);
        own.into_iter().for_each(|one| library.put(&mut bands[row].own[array_bays], one.1));
    }
    for together in groups.chunk_by(|a, b| a.spot == b.spot) {
        let Spot::Head { row, column } = together[0].spot else { continue };
        let bay = firsts.get(&row).map_or(array_bays, |first| ((first + column) / per_bay).min(array_bays));
        let instances = Vec::from_iter(together.iter().flat_map(|group| library.slices(group, bay_width)));
        let at_once = if library.width(&instances) <= bay_width { instances.len() } else { 1 };
        for some in instances.chunks(at_once) {
            let (heads, width) = (&mut bands[row].heads, library.width(some));
            let found =
                heads.iter().position(|head| head[bay].has_room(width, bay_width)).unwrap_or(heads.len());
            heads.resize(heads.len().max(found + 1), empty.clone());
            some.iter().for_each(|instance| library.put(&mut heads[found][bay], instance.clone()));
        }
    }
    let end = bands.iter().map(|band| band.own[array_bays].used).max().unwrap_or(0).max(bay_width);
    (bands, [vec![bay_width; array_bays], vec![end]].concat())
}

/// Fills the room that the crossbar leaves, from the last bay, and then new rows on top.
fn add_free(library: &mut Library, groups: &[Group], bands: &mut [Band], bays: &[i32]) {
    /// Further off, the wires would be too long.
    const NEAR_BAYS: usize = 4;
    let near = bays.len().saturating_sub(NEAR_BAYS)..bays.len();
    for group in groups.iter().filter(|group| group.spot == Spot::Free) {
        for instance in library.slices(group, bays[0]) {
            let width = library.cells[instance.cell].width;
            let open = bands
                .iter_mut()
                .flat_map(|band| band.heads.iter_mut().chain((!band.has_crossings).then_some(&mut band.own)));
            let shelves = open.flat_map(|row| row.iter_mut().enumerate().skip(near.start).rev());
            match shelves.into_iter().find(|(bay, shelf)| shelf.has_room(width, bays[*bay])) {
                Some((_, shelf)) => library.put(shelf, instance),
                None => {
                    let mut row = vec![Shelf::default(); bays.len()];
                    library.put(&mut row[bays.len() - 1], instance);
                    bands[0].heads.push(row);
                }
            }
        }
    }
}

/// Each signal's pad is in the bay where its net is highest.
fn pads(library: &mut Library, netlist: &Netlist, rows: &[Row]) -> Row {
    let (mut bay_of, mut pads) = (vec![0; netlist.names.len()], vec![Shelf::default(); rows[0].len()]);
    for (bay, shelf) in rows.iter().rev().flat_map(|row| row.iter().enumerate()) {
        shelf.instances.iter().flat_map(|one| &one.1.nets).for_each(|&net| bay_of[net] = bay);
    }
    for &pin in netlist.pins.iter().filter(|&&pin| pin >= RAILS.len()) {
        let pad =
            Named { path: String::new(), part: Part { kind: Kind::Pad, nets: vec![pin] }, memory: None };
        let instance = library.instance("pad", &[pad]);
        library.put(&mut pads[bay_of[pin]], instance);
    }
    pads
}
