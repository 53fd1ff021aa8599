//! A run's programming pulses, as text and as JSON.

use memspike_netlist::{
    Design,
    device::{Direction, Pulser},
    quantity::{Unit, rounded},
};
use memspike_train::{Run, Update, weights};
use serde_json::{Value, json};

/// The amplitudes and the gains.
pub fn scheme(design: &Design) -> (String, Value) {
    let pulser = Pulser::new(design);
    let [set, reset] = Direction::BOTH.map(|direction| pulser.pulse(direction));
    let [set_text, reset_text] = [set, reset].map(|pulse| {
        format!("{} for {}", rounded(pulse.volts, Unit::Volt), rounded(pulse.gain, Unit::Second))
    });
    let series = design.programming.series;
    let behind =
        if series > 0.0 { format!(", behind {}", rounded(series, Unit::Ohm)) } else { String::new() };
    let above_supply = set.volts.abs().max(reset.volts.abs()) > design.process.vdd;
    let rail = if above_supply { "; that needs a rail above the supply" } else { "" };
    (
        format!("Pulses, for each unit of state: set {set_text}, reset {reset_text}{behind}{rail}\n"),
        json!({ "law": design.memristor.law_name(), "set": set, "reset": reset, "series": series, "above_supply": above_supply }),
    )
}

/// The same, and what the pulses came to. A run whose pulses were not counted has only its weights at a bound.
pub fn of_run(run: &Run) -> (String, Value) {
    let (bound, all) = weights::at_bounds(&run.config.design, &run.checkpoint.network);
    let tally = run.checkpoint.pulses().filter(|_| run.config.train.update == Update::Ideal);
    let (mut text, mut json) =
        if tally.is_some() { scheme(&run.config.design) } else { (String::new(), json!({})) };
    if let Some(tally) = tally {
        text += &format!(
            "Programming, by the device's law with ideal drivers: {} pulses in {} take {}; {} were too short to give, and {} were cut short\n",
            tally.pulses,
            rounded(tally.seconds, Unit::Second),
            rounded(tally.joules, Unit::Joule),
            tally.too_short,
            tally.too_long
        );
    }
    let (cycles, endurance) = (run.checkpoint.cycles(), run.config.design.programming.endurance);
    let most = cycles.clone().map(|cycles| cycles.max().unwrap_or(0));
    let worn =
        cycles.filter(|_| endurance > 0).map(|cycles| cycles.filter(|&cycles| cycles >= endurance).count());
    if let Some(most) = most {
        let worn = worn.map(|worn| format!("; {worn} of {} are worn out", 2 * all)).unwrap_or_default();
        text += &format!("The most-written memristor had {most} cycles{worn}\n");
    }
    (json["most_cycles"], json["worn_out"]) = (json!(most), json!(worn));
    json["pulses"] = json!(tally.map(|tally| tally.pulses));
    json["too_short"] = json!(tally.map(|tally| tally.too_short));
    json["too_long"] = json!(tally.map(|tally| tally.too_long));
    json["time"] = json!(tally.map(|tally| tally.seconds));
    json["energy"] = json!(tally.map(|tally| tally.joules));
    (json["weights_at_bound"], json["weights"]) = (bound.into(), all.into());
    (text + &format!("Weights at a bound: {bound} of {all}\n"), json)
}
