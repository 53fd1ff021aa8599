//! Settings, circuits and decks. Nothing here runs a simulator.

mod cards;
mod decks;
mod libraries;
mod neurons;
mod pulses;
mod real_devices;
mod settings;
mod stimulus;
mod synapses;
