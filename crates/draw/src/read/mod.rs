//! Somebody's LTspice schematic, with the sheets of its blocks, as the lines of a netlist.

mod nets;
mod parse;

use std::{
    collections::HashMap,
    path::{Path, PathBuf},
    rc::Rc,
};

use memspike_circuit::{Error, Result};
use memspike_files::text::{self, quoted};
use nets::Nets;
use parse::{Drawn, Instance, Outline};

use crate::builtin;

const MOST_SHEETS: usize = 5000;

/// A line of the netlist, with the file and the line that it comes from.
pub type Listed = (String, Rc<str>, usize);

/// Whether text is a schematic, whatever its file is called.
pub fn is_schematic(text: &str) -> bool {
    let mut keywords = text.lines().filter_map(|line| line.split_whitespace().next());
    [keywords.next(), keywords.next()].map(|word| word.map(str::to_lowercase))
        == ["version", "sheet"].map(|word| Some(word.to_owned()))
}

/// The netlist of a sheet whose symbols are in `folder`. It has no title.
pub fn netlist(text: &str, name: &str, folder: &Path) -> Result<Vec<Listed>> {
    let mut reader = Reader { folder, symbols: HashMap::new(), waiting: Vec::new(), lines: Vec::new() };
    reader.sheet(text, name.into(), None)?;
    while let Some((path, name, outline)) = reader.waiting.pop() {
        reader.sheet(&text::read(&path)?, path.display().to_string().into(), Some((&name, &outline)))?;
    }
    Ok(reader.lines)
}

struct Reader<'a> {
    folder: &'a Path,
    /// By name, in lower case.
    symbols: HashMap<String, Rc<Outline>>,
    /// The blocks whose sheets are still to be read.
    waiting: Vec<(PathBuf, String, Rc<Outline>)>,
    lines: Vec<Listed>,
}

impl Reader<'_> {
    fn sheet(&mut self, text: &str, file: Rc<str>, block: Option<(&str, &Outline)>) -> Result<()> {
        let drawn = Drawn::parse(text, &file)?;
        let outlines = drawn.instances.iter().map(|instance| self.outline(instance, &file));
        let outlines: Vec<Rc<Outline>> = outlines.collect::<Result<_>>()?;
        let pins: Vec<Vec<_>> = (drawn.instances.iter().zip(&outlines))
            .map(|(instance, outline)| outline.pins.iter().map(|pin| instance.on_sheet(pin.at)).collect())
            .collect();
        let ports: Vec<String> =
            block.iter().flat_map(|block| &block.1.pins).map(|pin| pin.name.clone()).collect();
        let mut nets = Nets::of(&drawn, &pins, &ports);
        let mut add = |text: String, line: usize| self.lines.push((text, Rc::clone(&file), line));
        if let Some((name, _)) = block {
            let nodes = ports.iter().map(|port| nets.of_port(port));
            let nodes = nodes.collect::<std::result::Result<Vec<_>, _>>();
            let nodes = nodes.map_err(|problem| Error::input(&file, problem))?;
            add(format!(".subckt {name} {}", nodes.join(" ")), 1);
        }
        for ((instance, outline), pins) in drawn.instances.iter().zip(&outlines).zip(&pins) {
            let nodes: Vec<String> = pins.iter().map(|&pin| nets.name(pin)).collect();
            element(instance, outline, &nodes, &file)?.into_iter().for_each(|text| add(text, instance.line));
        }
        // Which of a net's labels LTspice keeps is not known, so each is made to work.
        for ((label, name), number) in nets.second_labels().into_iter().zip(1..) {
            add(format!("vsecond_label{number} {label} {name} 0"), 1);
        }
        // A block's own analysis is for running it alone.
        let is_of_the_run = |text: &str| {
            let keyword = text.split_whitespace().next().unwrap_or_default().to_lowercase();
            [".tran", ".ac", ".dc", ".op", ".noise", ".step", ".meas", ".measure"].contains(&keyword.as_str())
        };
        for (text, line) in drawn.directives.iter().filter(|one| block.is_none() || !is_of_the_run(&one.0)) {
            add(text.clone(), *line);
        }
        block.into_iter().for_each(|_| add(".ends".to_owned(), 1));
        Ok(())
    }

    /// A symbol in the folder comes before a built-in one, as in LTspice.
    fn outline(&mut self, instance: &Instance, file: &str) -> Result<Rc<Outline>> {
        let (relative, key) = (instance.symbol.replace('\\', "/"), instance.symbol.to_lowercase());
        if let Some(known) = self.symbols.get(&key) {
            return Ok(Rc::clone(known));
        }
        let refused = |problem: String| Error::input(format!("{file}:{}", instance.line), problem);
        if self.symbols.len() >= MOST_SHEETS {
            return Err(refused(format!("it is over the limit of {MOST_SHEETS} symbols; use fewer")));
        }
        let stem = instance.stem();
        // LTspice's own folders are not here, so a symbol from one may lie beside the schematic.
        let find = |extension| {
            self.find(&relative, extension)
                .or_else(|| builtin::pins(&stem).map_or_else(|| self.find(&stem, extension), |_| None))
        };
        let mut outline = match (find("asy"), builtin::pins(&stem)) {
            (Some(path), _) => Outline::parse(&text::read(&path)?, &path.display().to_string())?,
            (None, Some((letter, pins))) => Outline::builtin(letter, pins, builtin::default_model(&stem)),
            (None, None) if stem.starts_with("universalopamp") => {
                return Err(refused(format!(
                    "{} is built from devices that only LTspice has; use the symbol opamp2 with a subcircuit of your own",
                    quoted(&instance.symbol)
                )));
            }
            (None, None) => {
                return Err(refused(format!(
                    "the symbol {} is not one of LTspice's basic parts; copy its .asy file and its model beside the schematic",
                    quoted(&instance.symbol)
                )));
            }
        };
        let sheet = outline.may_be_block().then(|| find("asc")).flatten();
        outline.is_block = sheet.is_some();
        let outline = Rc::new(outline);
        self.waiting.extend(sheet.map(|sheet| (sheet, stem, Rc::clone(&outline))));
        self.symbols.insert(key, Rc::clone(&outline));
        Ok(outline)
    }

    /// Windows ignores the case of a file's name.
    fn find(&self, name: &str, extension: &str) -> Option<PathBuf> {
        let exact = self.folder.join(format!("{name}.{extension}"));
        if exact.is_file() {
            return Some(exact);
        }
        let folder = exact.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let wanted = exact.file_name()?;
        let mut entries = folder.read_dir().ok()?.flatten();
        entries.find(|entry| entry.file_name().eq_ignore_ascii_case(wanted)).map(|entry| entry.path())
    }
}

/// A part's line, and that of the library that its symbol names.
fn element(instance: &Instance, outline: &Outline, nodes: &[String], file: &str) -> Result<Vec<String>> {
    let attribute = |key: &str| {
        let given = instance.attributes.get(key).or(outline.attributes.get(key));
        given.map(String::as_str).filter(|text| *text != "\"\"").unwrap_or_default()
    };
    let Some(own) = Some(attribute("instname")).filter(|name| !name.is_empty()) else {
        return Err(Error::input(format!("{file}:{}", instance.line), "the part has no name; give it one"));
    };
    let letter = attribute("prefix").chars().next().unwrap_or('x').to_ascii_lowercase();
    let name = if own.to_lowercase().starts_with(letter) { own.to_owned() } else { format!("{letter}{own}") };
    let (model, stem) = (attribute("spicemodel"), instance.stem());
    // A vendor's symbol names its library as the model, and its subcircuit as the second value.
    let is_library = letter == 'x' && model.contains('.');
    if letter == 'x'
        && !outline.is_block
        && ["spicemodel", "value", "value2"].map(attribute).concat().is_empty()
    {
        let problem = format!(
            "the part names no subcircuit, and its sheet {} is missing; give it a value, or copy that beside its symbol",
            quoted(&format!("{}.asc", instance.symbol.replace('\\', "/")))
        );
        return Err(Error::input(format!("{file}:{}", instance.line), problem));
    }
    // A MOSFET's symbol repeats its source for the body, which a subcircuit does not take.
    let is_repeated =
        letter == 'x' && matches!(&outline.pins[..], [.., a, b] if a.at == b.at && b.name.is_empty());
    let nodes = &nodes[..nodes.len() - usize::from(is_repeated)];
    let values = match outline.is_block {
        true => vec![stem.as_str()],
        false if is_library && !attribute("value2").is_empty() => vec![attribute("value2")],
        false if is_library => vec![attribute("value")],
        false => vec![model, attribute("value"), attribute("value2")],
    };
    let rest = [values, vec![attribute("spiceline"), attribute("spiceline2")]].concat().join(" ");
    let library =
        Some(if is_library { model } else { attribute("modelfile") }).filter(|name| !name.is_empty());
    let line = format!("{name} {} {rest}", nodes.join(" "));
    Ok([line].into_iter().chain(library.map(|name| format!(".lib \"{name}\""))).collect())
}
