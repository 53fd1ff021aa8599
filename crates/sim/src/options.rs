//! The options that may reach ngspice from a deck that is not trusted.
//!
//! An `.option` line can set any of ngspice's variables, and some of those name a file to write.

/// Tolerances, iteration limits, methods, device defaults, and what is printed.
const HARMLESS: &str = "abstol absdv acct autostop badmos3 bypass chgtol convabsstep convlimit convstep copynodesets \
    cshunt defad defas defl defm defnrd defnrs defpd defps defw delmin epsmin gmin gminfactor gminsteps gramp gshunt \
    indverbosity interp itl1 itl2 itl3 itl4 itl5 itl6 keepopinfo klu klu_memgrow_factor list lteabstol ltereltol ltetrtol \
    maxevtiter maxopalter maxord measdgt method minbreak newtrunc noacct node nodedamping noinit nomod noopac noopalter \
    noopiter nopage norefvalue num_threads numdgt oldlimit opts parhier pivrel pivtol plotwinsize post probe ramptime reldv reltol \
    rndseed rseries rshunt savecurrents savecurrents_bsim3 savecurrents_bsim4 savecurrents_mos1 scale scalm seed seedinfo \
    soacheck sparse sqrnoise srcsteps temp tnom trtol trytocompact vntol warn maxwarns wnflag xmu";

/// Splits what follows `.option` into its harmless settings, written anew, and the names of the others.
/// With `has_strings`, a parameter could bring in any text, so a value must be plain.
pub(crate) fn sift(text: &str, has_strings: bool) -> (Vec<String>, Vec<String>) {
    let (mut kept, mut dropped, mut words) = (Vec::new(), Vec::new(), words(text).into_iter().peekable());
    while let Some(name) = words.next().map(|name| name.to_ascii_lowercase()) {
        let value = words.next_if_eq("=").map(|_| words.next().unwrap_or_default());
        let is_made_of =
            |value: &str, marks| value.chars().all(|c| c.is_ascii_alphanumeric() || str::contains(marks, c));
        let is_safe = |value: &String| {
            let formula = value.strip_prefix(['{', '\'']).and_then(|rest| rest.strip_suffix(['}', '\'']));
            is_made_of(value, ".+-_")
                || formula.is_some_and(|inner| !has_strings && is_made_of(inner, ".+-_*/(), "))
        };
        if HARMLESS.split_whitespace().any(|known| known == name) && value.iter().all(is_safe) {
            kept.push(value.map_or(name.clone(), |value| format!("{name}={value}")));
        } else {
            dropped.push(name);
        }
    }
    (kept, dropped)
}

/// Each `=` is a word, and a formula or a quotation is one word.
fn words(text: &str) -> Vec<String> {
    let (mut words, mut closer) = (vec![String::new()], None);
    for c in text.chars() {
        match (closer, c) {
            (None, '=') => words.extend(["=".to_owned(), String::new()]),
            (None, ' ' | ',') => words.push(String::new()),
            _ => {
                closer = match closer {
                    Some(end) => (c != end).then_some(end),
                    None => "{'\"".find(c).and_then(|index| "}'\"".chars().nth(index)),
                };
                words.last_mut().into_iter().for_each(|word| word.push(c));
            }
        }
    }
    words.retain(|word| !word.is_empty());
    words
}

/// A line less the comment at its end.
pub(crate) fn code(line: &str) -> &str {
    let end = [";", " $", "//", "\\\\"].iter().filter_map(|mark| line.find(mark)).min();
    &line[..end.unwrap_or(line.len())]
}
