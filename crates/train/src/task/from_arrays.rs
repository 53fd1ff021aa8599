//! Tasks and new rows from a program's own numbers.

use super::{
    Feature, Row, Task,
    columns::numbers_rows,
    from_table::is_truth_table,
    labels::{MAX_CLASSES, distinct},
    options::Reading,
};
use crate::{Error, Result};

impl Task {
    /// A task from one row of features and one label for each example. It is the task that a table with
    /// no header would give, so no row is held out until [`Task::split`].
    ///
    /// ```
    /// let task = memspike_train::Task::from_arrays("not", &[[0.0], [1.0]], &["on", "off"])?;
    /// assert!(task.is_truth_table() && task.classes() == ["off", "on"]);
    /// # Ok::<(), memspike_train::Error>(())
    /// ```
    pub fn from_arrays(name: &str, features: &[impl AsRef<[f64]>], labels: &[impl ToString]) -> Result<Self> {
        let labels: Vec<String> = labels.iter().map(ToString::to_string).collect();
        let (classes, width) = (distinct(&labels), features.first().map_or(0, |row| row.as_ref().len()));
        if labels.len() != features.len() || width == 0 || !(2..=MAX_CLASSES).contains(&classes.len()) {
            let problem = format!(
                "it has {} rows of {width} features, and {} labels in {} classes; give a label for each row, \
                 a feature or more, and 2 to {MAX_CLASSES} classes",
                features.len(),
                labels.len(),
                classes.len()
            );
            return Err(Error::input(name, problem));
        }
        let mut task = Self {
            name: name.to_owned(),
            features: (1..=width).map(|number| Feature::named(number.to_string())).collect(),
            label_name: None,
            label_column: width,
            classes,
            truth_table: false,
            train: Vec::new(),
            test: Vec::new(),
            reading: Reading::default(),
            series: None,
            quantiles: Default::default(),
        };
        task.train = task.rows_from_arrays(features)?;
        for (row, label) in task.train.iter_mut().zip(&labels) {
            row.class = task.classes.iter().position(|class| class == label);
        }
        task.truth_table = is_truth_table(&task.train);
        let counters = (0..width)
            .filter(|&feature| width > 1 && numbers_rows(task.train.iter().map(|row| row.values[feature])));
        let note = |feature| {
            format!("feature {} only numbers the rows, and may GIVE THE LABELS AWAY; remove it", feature + 1)
        };
        task.reading.notes = counters.map(note).collect();
        task.fit_scaling();
        Ok(task)
    }

    /// Rows with no labels, for [`Trainer::evaluate`](crate::Trainer::evaluate) to predict.
    pub fn rows_from_arrays(&self, features: &[impl AsRef<[f64]>]) -> Result<Vec<Row>> {
        let row = |(index, values): (usize, &[f64])| {
            if values.len() == self.features.len() && values.iter().all(|value| value.is_finite()) {
                return Ok(Row::new(values.to_vec(), None));
            }
            Err(Error::input(
                format!("{}, row {index}", self.name),
                format!("give {} finite numbers", self.features.len()),
            ))
        };
        features.iter().map(AsRef::as_ref).enumerate().map(row).collect()
    }
}
