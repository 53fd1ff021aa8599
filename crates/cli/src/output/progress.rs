//! A progress bar on a terminal, and silence elsewhere.

use std::{io::IsTerminal, sync::LazyLock, time::Duration};

use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};

static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

pub fn is_terminal() -> bool {
    std::io::stderr().is_terminal()
}

/// Hides the bars while something else is written.
pub fn suspend(write: impl FnOnce()) {
    BARS.suspend(write);
}

/// It clears itself when dropped. It gives no time left, since steps differ too much in their cost.
pub fn bar(length: usize, what: &str) -> ProgressBar {
    shown(length, what, "{prefix} [{bar:24}] {pos}/{len}, {elapsed}{msg}")
}

/// For work whose length is not known.
pub fn spinner(what: &str) -> ProgressBar {
    shown(0, what, "{spinner} {prefix}, {elapsed}")
}

fn shown(length: usize, what: &str, template: &str) -> ProgressBar {
    if !is_terminal() {
        return ProgressBar::hidden();
    }
    let style = ProgressStyle::with_template(template)
        .unwrap_or_else(|_| ProgressStyle::default_bar())
        .progress_chars("=> ");
    let bar = ProgressBar::new(length as u64)
        .with_style(style)
        .with_prefix(what.to_owned())
        .with_finish(ProgressFinish::AndClear);
    let bar = BARS.add(bar);
    bar.enable_steady_tick(Duration::from_millis(250));
    bar
}
