//! What the release b596b83 resolved and wrote, every later version must too. Its fixtures never change.

use std::fs;

use memspike_netlist::{
    Deck, Design, Dialect,
    network::{Drive, Piece, Site, States},
    settings::Settings,
};
use sha2::{Digest, Sha256};
use toml::Table;

use crate::{Desk, repository};

/// It names each public item with its type, so it only has to compile.
#[allow(warnings, clippy::all)]
mod api {
    include!("../fixtures/b596b83/api.rs");
}

fn fixture(name: &str) -> String {
    fs::read_to_string(repository().join("tests/fixtures/b596b83").join(name)).unwrap()
}

fn desk() -> Desk {
    let desk = Desk::new();
    desk.copy_in(&repository().join("tests/fixtures/b596b83/inputs/."), ".");
    desk
}

fn digest(text: &str) -> String {
    format!("{:x}", Sha256::digest(text))[..16].to_owned()
}

/// The release's Verilog-A lost its starting state under `uic`. The node that mends that is all that may differ.
fn without_start_node(module: &str) -> String {
    let kept = module.split_inclusive('\n').filter(|line| !line.contains("bu_w_start"));
    kept.collect::<String>().replace(", u_w_start", "")
}

/// Each line of the fixture is a digest, and the shell line that prints that deck.
pub fn assert_writes_the_same(name: &str) {
    let (desk, listed, pdks) =
        (desk(), fixture(name), std::env::var("PDK_ROOT").unwrap_or("PDK_ROOT".into()));
    let differs = |(expected, line): &(&str, &str)| {
        let text = String::from_utf8(desk.shell(line).stdout).unwrap().replace(&pdks, "PDK_ROOT");
        digest(&if line.ends_with("--verilog-a") { without_start_node(&text) } else { text }) != *expected
    };
    let changed: Vec<_> = listed.lines().map(|line| line.split_once(' ').unwrap()).filter(differs).collect();
    assert!(changed.is_empty() && !listed.is_empty(), "{changed:#?}");
}

#[test]
fn each_preset_chip_and_users_cell_gives_the_same_deck() {
    assert_writes_the_same("decks.txt");
}

#[test]
fn the_spice_engine_cuts_the_same_pieces() {
    let mut found = String::new();
    for (format, mismatch) in [(1, 0.0), (2, 0.02), (4, 0.0), (4, 0.02)] {
        let mut design = Design::default();
        design.apply_toml(&format!("format = {format}"), "").unwrap();
        (design.variation.mismatch, design.variation.device_spread) = (mismatch, mismatch);
        let row: Vec<States> =
            (0..8).map(|input| States::from_weight(f64::from(input) / 4.0 - 1.0)).collect();
        let mut trains = vec![Vec::new(); 8];
        (trains[1], trains[6]) = (vec![(20e-9, 33e-9), (70e-9, 83e-9)], vec![(25e-9, 38e-9)]);
        let plain = Piece::new(Site::Neuron(1, 2), Drive::Synapses(&row, &trains));
        let goodness = Piece::new(Site::Goodness(1), Drive::Layer(&trains));
        let [mut held, mut clocked, mut off, mut racing] = [plain, plain, plain, goodness];
        (held.held, held.is_quick, off.is_switched_off) = (&[0.4; 8], true, true);
        (clocked.example, racing.example) = (Some(false), Some(true));
        let input = Piece::new(Site::Neuron(0, 1), Drive::LateCurrent(1e-5, 1e-8));
        for piece in [plain, held, clocked, off, goodness, racing, input] {
            let decks = [Some(piece.deck(&design)), piece.read_deck(&design), piece.front_deck(&design)];
            let text = |deck: &Deck| deck.write(Dialect::Ngspice).unwrap();
            found += &(digest(&decks.iter().flatten().map(text).collect::<String>()) + "\n");
        }
    }
    assert_eq!(found, fixture("pieces.txt"));
}

#[test]
fn each_format_resolves_to_the_same_values() {
    let (desk, cases) = (desk(), fixture("configs.toml").parse::<Table>().unwrap());
    for (flags, own) in &cases {
        let resolved: Table = desk.run(&format!("config {flags}")).parse().unwrap();
        for (section, values) in cases["--task xor --config 4.toml"].as_table().unwrap() {
            for (key, usual) in values.as_table().unwrap() {
                let expected = own.get(section).and_then(|values| values.get(key)).unwrap_or(usual);
                assert_eq!(&resolved[section][key], expected, "{flags}: {section}.{key}");
            }
        }
    }
}
