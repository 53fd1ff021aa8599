use crate::text::quoted;

/// What separates a number's whole part from its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    /// `1.5`
    Point,
    /// `1,5`
    Comma,
}

pub(super) fn parse(cell: &str, mark: DecimalMark) -> Option<f64> {
    if let Some(truth) = ["false", "true"].iter().position(|word| word.eq_ignore_ascii_case(cell)) {
        return Some(truth as f64);
    }
    if mark == DecimalMark::Comma && cell.contains('.') {
        return None;
    }
    let mut plain = cell.replace('\u{2212}', "-");
    if mark == DecimalMark::Comma {
        plain = plain.replace(',', ".");
    }
    plain.parse().ok().filter(|value: &f64| value.is_finite())
}

pub(super) fn looks_numeric(cell: &str) -> bool {
    parse(cell, DecimalMark::Point).or_else(|| parse(cell, DecimalMark::Comma)).is_some()
}

pub(super) fn marks_missing(cell: &str) -> bool {
    const MARKS: [&str; 19] = [
        "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "-nan", "null", "\\n", "?", "-", "--", "\u{2013}",
        "\u{2014}", ".", "#div/0!", "#value!", "#num!", "#ref!",
    ];
    MARKS.iter().any(|mark| mark.eq_ignore_ascii_case(cell))
}

/// Among numbers these words are gaps, though among words they may be values.
pub(super) fn marks_missing_number(cell: &str) -> bool {
    marks_missing(cell)
        || ["", "none", "nil", "missing", "unknown", "nd", "n.d."]
            .iter()
            .any(|mark| mark.eq_ignore_ascii_case(cell))
}

/// Whether `1,234` could as well be over a thousand.
fn could_be_grouped(cell: &str, mark: char) -> bool {
    let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    cell.trim_start_matches(['-', '+', '\u{2212}']).split_once(mark).is_some_and(|(whole, fraction)| {
        (1..=3).contains(&whole.len())
            && !whole.starts_with('0')
            && fraction.len() == 3
            && digits(whole)
            && digits(fraction)
    })
}

/// The mark that the cells use, or the line and the reason that it cannot be told.
/// With `may_group`, something hints that a point groups thousands, as semicolons between columns do.
pub(super) fn detect_mark<'a>(
    cells: impl Iterator<Item = (usize, &'a str)> + Clone,
    may_group: bool,
) -> Result<DecimalMark, (usize, String)> {
    let using =
        |mark: char| cells.clone().filter(move |(_, cell)| cell.contains(mark) && looks_numeric(cell));
    let (mark, symbol, (line, cell)) = match (using('.').next(), using(',').next()) {
        (Some(point), Some(comma)) => {
            let (first, second) = if point.0 <= comma.0 { (point, comma) } else { (comma, point) };
            let problem = format!(
                "{} and {} on line {} use different marks; use one decimal mark and no grouping",
                quoted(second.1),
                quoted(first.1),
                first.0
            );
            return Err((second.0, problem));
        }
        (_, Some(comma)) => (DecimalMark::Comma, ',', comma),
        (Some(point), _) if may_group => (DecimalMark::Point, '.', point),
        _ => return Ok(DecimalMark::Point),
    };
    if using(symbol).all(|(_, cell)| could_be_grouped(cell, symbol)) {
        let problem = format!(
            "{} could be a fraction or over a thousand; remove any grouping, or pass --decimal point or --decimal comma",
            quoted(cell)
        );
        return Err((line, problem));
    }
    Ok(mark)
}
