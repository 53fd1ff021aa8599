//! A network's inner nodes in one presentation, which scoring does not keep.

use memspike_lab::engine::{Activity, Position};
use memspike_netlist::{
    Deck, Design,
    network::{Banks, Drive, Network, Occasion, Piece, Site, neurons},
    settings::Settings,
    text::quoted,
};

use crate::{EngineKind, Error, Result, Row, Trainer, task::Shown, weights};

/// What a neuron's bare name stands for: each role, with the end of its node's name.
const ROLES: [(&str, &str); 4] =
    [("filter", "_sum"), ("membrane", "_vm"), ("spike", ""), ("trace", "_trace")];

/// One node's voltage, from ngspice.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Probed {
    /// Such as `n1_0_membrane`.
    pub name: String,
    /// Seconds and volts.
    pub points: Vec<(f64, f64)>,
}

impl Trainer<'_> {
    /// Simulates each named node's neuron in ngspice, while a row is shown with a label. `engine` gives the spikes
    /// that reach that neuron, and must be one that runs layer by layer.
    ///
    /// A name is a [`Site`]'s, such as `n1_0`, for its filter, membrane, spike and trace; one of those, such as
    /// `n1_0_membrane`; or any other node of that neuron in a deck, such as `n1_0_w2_held`.
    pub fn probe(
        &self,
        engine: EngineKind,
        network: &Network,
        (row, label): (&Row, usize),
        names: &[String],
    ) -> Result<Vec<Probed>> {
        let Self { lab, config, task, .. } = *self;
        config.validate()?;
        weights::check_fits(network, config, task)?;
        if matches!(engine, EngineKind::Onchip | EngineKind::Whole) || engine.is_on_pins() {
            return Err(Error::input(
                "--probe",
                format!("the {engine} engine has no probes; use spice or twin"),
            ));
        }
        if label >= task.classes().len() || row.values.len() != task.feature_count() {
            return Err(Error::input("--probe", "give a row and a label of this task"));
        }
        let design = &engine.design(&config.design);
        let (network, sizes) = (&weights::aged(design, network.clone()), network.sizes());
        let sites: Vec<Site> =
            names.iter().map(|name| site_of(design, network, name)).collect::<Result<_>>()?;
        let shown = task.shown((config, design), &row.values, label, Occasion::Scoring);

        let (engine, mut groups) = (self.engine(engine, design)?, Vec::<Activity>::new());
        let needed = |site: &Site| site.layer() + usize::from(matches!(site, Site::Goodness(_)));
        for number in 0..sites.iter().map(needed).max().unwrap_or(0) {
            groups.push(match groups.last() {
                None => shown.inputs(&*engine, sizes[0])?.0,
                Some(before) => {
                    engine
                        .layer(Position::new(&sizes, number), &network.layers()[number - 1], &before.spikes)?
                        .0
                        .neurons
                }
            });
        }
        // All are checked before any is simulated, and names of one neuron that stand together share a run.
        let (asked, mut decks) = (Vec::from_iter(sites.into_iter().zip(names)), Vec::new());
        for alike in asked.chunk_by(|a, b| a.0 == b.0) {
            let deck = self.deck_of(alike[0].0, design, network, &shown, &groups);
            let nodes: Vec<_> =
                alike.iter().map(|(site, name)| nodes_of(*site, &deck, name)).collect::<Result<_>>()?;
            decks.push((deck, nodes.concat()));
        }
        let mut probed = Vec::new();
        for (mut deck, nodes) in decks {
            deck.save_everything();
            nodes.iter().for_each(|node| deck.save_voltage(&node.1));
            let plot = lab.run(&deck)?;
            for (name, node) in nodes {
                probed
                    .push(Probed { name, points: plot.waveform(&format!("v({node})"))?.points().collect() });
            }
        }
        Ok(probed)
    }

    /// With its bias circuits and its read, which the engines solve apart. `groups` starts with the inputs.
    fn deck_of(
        &self,
        site: Site,
        design: &Design,
        network: &Network,
        shown: &Shown,
        groups: &[Activity],
    ) -> Deck {
        let (sizes, silence) = (network.sizes(), vec![Vec::new(); network.inputs()]);
        let mut is_switched_off = false;
        let (drive, fan_out) = match site {
            Site::Neuron(0, index) => (shown.drive(index), sizes[0]),
            Site::Neuron(layer, index) => {
                let (banks, before) = (Banks::of(design, layer), &groups[layer - 1].spikes);
                is_switched_off = !banks.is_on(index, before);
                if is_switched_off {
                    self.lab.note(&format!("{site} is in another label's bank, so no spike reaches it; --with-label chooses the label"));
                }
                let trains = if is_switched_off { &silence } else { before };
                let row = &network.layers()[layer - 1][index];
                (
                    Drive::Synapses(banks.split(row).0, banks.split(trains).0),
                    Position::new(&sizes, layer).fan_out,
                )
            }
            _ => (Drive::Layer(&groups[site.layer()].spikes), 1),
        };
        let mut piece = Piece::new(site, drive);
        (piece.fan_out, piece.is_switched_off) = (fan_out, is_switched_off);
        piece.deck(design)
    }
}

fn site_of(design: &Design, network: &Network, name: &str) -> Result<Site> {
    let counts = [vec![Banks::of(design, 1).fan_in(network.inputs())], network.sizes()].concat();
    let owns = |site: &Site| {
        name.strip_prefix(&site.spike()).is_some_and(|rest| rest.is_empty() || rest.starts_with('_'))
    };
    neurons(design, network).into_iter().find(owns).ok_or_else(|| {
        let range =
            |(layer, count): (usize, &usize)| format!("n{layer}_0 to n{layer}_{}", count.saturating_sub(1));
        let ranges = Vec::from_iter(counts.iter().enumerate().map(range)).join(", ");
        Error::input(
            "--probe",
            format!(
                "{} is of no neuron; start it with {ranges}, or any goodness neuron, such as good1",
                quoted(name)
            ),
        )
    })
}

/// Each name that is meant, with its node.
fn nodes_of(site: Site, deck: &Deck, name: &str) -> Result<Vec<(String, String)>> {
    let roles = ROLES.map(|(role, end)| (format!("{site}_{role}"), format!("{site}{end}")));
    let roles = Vec::from_iter(roles.into_iter().filter(|role| deck.has_node(&role.1)));
    if name == site.spike() {
        return Ok(roles);
    }
    let own = deck.has_node(name).then(|| (name.to_owned(), name.to_owned()));
    roles.iter().find(|role| role.0 == name).cloned().or(own).map(|found| vec![found]).ok_or_else(|| {
        let mut known = Vec::from_iter(roles.iter().map(|role| role.0.clone()));
        known.extend(Some(site.held(0)).filter(|node| deck.has_node(node)));
        Error::input("--probe", format!("there is no node {}; try {}", quoted(name), known.join(", ")))
    })
}
