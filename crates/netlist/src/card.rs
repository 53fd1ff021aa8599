//! Transistor model cards. Only parsed numbers are kept, so no line of a user's file can reach a deck.

pub use memspike_spice::card::{ModelCard, Selection};

use crate::settings::Kind;

/// A card inside a config: its statements, or nothing for the built-in one.
pub(crate) struct Statements;

impl Kind for Statements {
    type Value = ModelCard;

    fn parse(&self, text: &str) -> std::result::Result<ModelCard, String> {
        if text.trim().is_empty() {
            return Ok(ModelCard::default());
        }
        if !text.to_ascii_lowercase().contains(".model") {
            return Err("this takes .model statements; to read them from a file, use --model-card".into());
        }
        ModelCard::parse(text, "the card").map_err(|error| error.to_string())
    }

    fn write(&self, card: &ModelCard) -> toml::Value {
        if *card == ModelCard::default() { String::new() } else { card.statements() }.into()
    }
}
