//! One of our own decks, read back as the parts and directives of each sheet.

/// Of a directive's line, in characters.
const LINE_WIDTH: usize = 100;

pub(super) struct Listing {
    /// Each comes after the cells that it uses.
    pub cells: Vec<Contents>,
    pub top: Contents,
    pub models: String,
}

#[derive(Default)]
pub(super) struct Contents {
    /// The top sheet's is the deck's title.
    pub name: String,
    pub ports: Vec<String>,
    pub groups: Vec<Group>,
    pub directives: Vec<String>,
}

/// The parts that follow one comment.
#[derive(Default)]
pub(super) struct Group {
    pub caption: String,
    pub parts: Vec<Part>,
}

pub(super) struct Part {
    pub name: String,
    pub nodes: Vec<String>,
    pub kind: Kind,
    /// What follows the nodes, less a cell's name.
    pub value: String,
}

#[derive(PartialEq)]
pub(super) enum Kind {
    /// One of LTspice's own symbols.
    Builtin(&'static str),
    Cell(String),
}

impl Part {
    pub fn is_transistor(&self) -> bool {
        matches!(self.kind, Kind::Builtin("nmos4" | "pmos4"))
    }
}

impl Listing {
    pub fn of(deck: &str) -> Self {
        // The models come last, after a line of credit.
        let split = deck.find("\n.model").and_then(|first| deck[..first].rfind("\n\n"));
        let (circuit, models) = deck.split_at(split.unwrap_or(deck.len()));
        let models = models.trim_start().trim_end_matches(".end\n").to_owned();
        let circuit = circuit.replace("\n+ ", " ");
        let mut lines = circuit.lines().filter(|line| !["", ".end"].contains(line));
        let name = lines.next().unwrap_or_default().trim_start_matches("* ").to_owned();
        let (mut cells, mut top, mut open) = (Vec::new(), Contents { name, ..Contents::default() }, None);
        for line in lines {
            match line.split(' ').collect::<Vec<_>>()[..] {
                [".subckt", name, ref rest @ ..] => open = Some(Contents::of_cell(name, rest)),
                [".ends", ..] => cells.extend(open.take()),
                ref words => open.as_mut().unwrap_or(&mut top).add(words, &models),
            }
        }
        Self { cells, top, models }
    }
}

impl Contents {
    fn of_cell(name: &str, rest: &[&str]) -> Self {
        let mut halves = rest.split(|word| *word == "params:");
        let ports = halves.next().unwrap_or_default().iter().map(|&port| port.to_owned()).collect();
        // A call's own values override these.
        let directives = halves.flatten().map(|default| format!(".param {default}")).collect();
        Self { name: name.to_owned(), ports, groups: Vec::new(), directives }
    }

    pub fn parts(&self) -> impl Iterator<Item = &Part> {
        self.groups.iter().flat_map(|group| &group.parts)
    }

    fn add(&mut self, words: &[&str], models: &str) {
        match (words, part(words, models)) {
            (["*", caption @ ..], _) => {
                self.groups.push(Group { caption: caption.join(" "), parts: Vec::new() });
            }
            ([".save", saved @ ..], _) => {
                let lines = wrapped(&saved.join(" "), LINE_WIDTH);
                self.directives.extend(lines.iter().map(|line| format!(".save {line}")));
            }
            (_, None) => self.directives.push(words.join(" ")),
            (_, Some(part)) => match self.groups.last_mut() {
                Some(group) => group.parts.push(part),
                None => self.groups.push(Group { caption: String::new(), parts: vec![part] }),
            },
        }
    }
}

/// `None` for what has no symbol, which then stands on its sheet as a line of text.
fn part(words: &[&str], models: &str) -> Option<Part> {
    let is_pmos = |model: &str| {
        let mut headers =
            models.lines().map(|line| line.split([' ', '(']).skip(1).take(2).collect::<Vec<_>>());
        headers.any(|header| header == [model, "pmos"])
    };
    let (kind, nodes) = match words[0].chars().next()?.to_ascii_uppercase() {
        'M' => (Kind::Builtin(if is_pmos(words.get(5)?) { "pmos4" } else { "nmos4" }), 4),
        'R' => (Kind::Builtin("res"), 2),
        'C' => (Kind::Builtin("cap"), 2),
        'V' => (Kind::Builtin("voltage"), 2),
        'I' => (Kind::Builtin("current"), 2),
        'B' => (Kind::Builtin(if words.get(3)?.starts_with("V=") { "bv" } else { "bi" }), 2),
        'X' => {
            let at = words.iter().rposition(|word| !word.contains('='))?;
            (Kind::Cell(words[at].to_owned()), at.checked_sub(1)?)
        }
        _ => return None,
    };
    let value = words.get(1 + nodes + usize::from(matches!(kind, Kind::Cell(_)))..)?.join(" ");
    let nodes = words[1..=nodes].iter().map(|&node| node.to_owned()).collect();
    Some(Part { name: words[0].to_owned(), nodes, kind, value })
}

/// Lines of at most `width` characters, broken at spaces.
pub(super) fn wrapped(text: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut().filter(|line| line.len() + word.len() < width) {
            Some(line) => line.extend([" ", word]),
            None => lines.push(word.to_owned()),
        }
    }
    lines
}
