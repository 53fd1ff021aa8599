//! A deck for ngspice, with a shorter time step.

use memspike_circuit::quantity::{parse_spice, significant, spice};
use memspike_spice::{source::code, syntax::fields};

/// ngspice's default for how freely it lengthens a step.
const TRTOL: f64 = 7.0;
const LEAST_TRTOL: f64 = 0.1;

/// The deck with no step over `longest` seconds, and with the steps that ngspice chooses below that shortened about
/// `halvings` times over. It is `None` unless the deck has just one `.tran`, on one line.
pub fn with_finer_step(deck: &str, longest: f64, halvings: i32) -> Option<String> {
    let mut lines: Vec<String> = deck.lines().map(str::to_owned).collect();
    let lower: Vec<String> = lines.iter().map(|line| code(line).to_ascii_lowercase()).collect();
    let end = lower.iter().skip(1).position(|line| line == ".end").map_or(lines.len(), |end| end + 1);
    let transients: Vec<usize> =
        (1..end).filter(|&index| fields(&lower[index]).first() == Some(&".tran")).collect();
    let [index] = transients[..] else { return None };
    let (flags, times): (Vec<&str>, Vec<&str>) =
        fields(&lower[index]).into_iter().skip(1).partition(|word| *word == "uic");
    let goes_on =
        lower[index + 1..].iter().find(|line| !line.is_empty()).is_some_and(|line| line.starts_with('+'));
    let [step, stop, start @ ..] = &times[..] else { return None };
    let own = lower[1..end].iter().filter(|line| line.starts_with(".opt")).find_map(|line| {
        fields(line)
            .windows(3)
            .find(|words| words[..2] == ["trtol", "="])
            .and_then(|words| parse_spice(words[2]))
    });
    let own = own.unwrap_or(TRTOL);
    let (start, longest) = (start.first().unwrap_or(&"0"), spice(significant(longest, 3)));
    lines[index] = format!(".tran {step} {stop} {start} {longest} {}", flags.concat());
    lines.insert(
        end,
        format!(".options trtol={}", spice((own / 4f64.powi(halvings)).max(LEAST_TRTOL.min(own)))),
    );
    (!goes_on).then(|| lines.join("\n") + "\n")
}
