//! The readers of `memspike-files`, with this crate's error type and its promise of a stable interface.

pub mod table;
pub mod user_deck;
