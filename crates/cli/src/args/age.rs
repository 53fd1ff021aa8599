use memspike_netlist::settings::{Duration, Kind};

#[derive(clap::Args)]
pub struct Ages {
    /// Score the weights this long after their last write, such as 90min, 12h, 30d or 10y. It needs variation.drift or
    /// variation.drift_spread, and gives accuracy against time up to then.
    #[arg(long, value_name = "TIME", value_delimiter = ',', value_parser = |text: &str| Duration.parse(text))]
    age: Vec<f64>,
}

impl Ages {
    pub const KEY: &str = "variation.age";

    /// In seconds, from the youngest. A single age brings the round times before it.
    pub fn all(&self) -> Vec<f64> {
        let mut ages = self.age.clone();
        if let [only] = self.age[..] {
            let round = Duration::UNITS.into_iter().map(|unit| unit.1).chain([1.0, 30.0 * 86400.0]);
            ages.extend(round.filter(|&age| age < only));
        }
        ages.sort_by(f64::total_cmp);
        ages.dedup();
        ages
    }

    /// As the key takes it.
    pub fn oldest(&self) -> Option<String> {
        self.all().last().map(f64::to_string)
    }
}
