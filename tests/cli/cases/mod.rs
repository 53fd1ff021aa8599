//! Small inputs that invite a wrong number or a lost file, each with its right value.

mod cells;
mod decks;
mod files;
mod loops;
mod options;
mod stale;
mod tables;

use crate::{Desk, repository};

/// A desk with a copy of one folder of cases.
pub fn desk(folder: &str) -> Desk {
    let desk = Desk::new();
    desk.copy_in(&repository().join("tests/fixtures/cases").join(folder).join("."), ".");
    desk
}

#[track_caller]
pub fn assert_says(message: &str, part: &str) {
    assert!(message.contains(part), "no {part:?} in:\n{message}");
}
