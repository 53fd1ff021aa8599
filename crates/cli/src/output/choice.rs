//! What a search chose, in words.

use memspike_train::{Encoding, Run, Scaling};

/// One line, or nothing if there was no search.
pub fn text(Run { config, task, checkpoint, .. }: &Run) -> String {
    let (Some(choice), train) = (&checkpoint.choice, &config.train) else { return String::new() };
    let scaling = match train.scaling {
        Scaling::Quantile => "quantile",
        Scaling::Trimmed => "trimmed",
        _ => "range",
    };
    let parts = [
        (train.features != [0])
            .then(|| format!("{} features of {}", train.features.len(), task.feature_count())),
        Some(format!("{scaling} scaling")),
        (train.pool > 1).then(|| format!("pooling by {}", train.pool)),
        Some(match train.encoding {
            Encoding::Fields => format!("{} fields", train.fields),
            _ => "no fields".to_owned(),
        }),
        Some(format!("{} neurons", checkpoint.network.sizes().iter().sum::<usize>())),
        Some(format!("rate {}", train.rate)),
    ];
    let parts = Vec::from_iter(parts.into_iter().flatten()).join(", ");
    format!("The twin chose the settings, in {} trials on training rows: {parts}\n", choice.trials)
}
