//! Images in the forms that MNIST comes in. The fixtures are the same 5 by 5 bars in each.

use memspike_train::Run;

use crate::{Desk, repository};

fn desk() -> Desk {
    let desk = Desk::new();
    desk.copy_in(&repository().join("tests/fixtures/arrays/."), ".");
    desk
}

#[test]
fn every_form_and_any_number_of_jobs_give_the_same_run() {
    let desk = desk();
    let run = |data: &str| {
        let result = desk.json(&format!("train {data} --engine twin --out run --force"));
        let run = Run::load(&desk.path("run")).unwrap();
        assert!(
            result["accuracy"] == 1.0
                && run.task.training_rows().len() == 24
                && run.task.scoring_rows().len() == 6,
            "{data}"
        );
        run.checkpoint
    };
    let first = run("bars.npz --jobs 1");
    assert_eq!(run("train-images-idx3-ubyte.gz --test test-images-idx3-ubyte --jobs 2"), first);
    assert_eq!(run("bars.csv.gz --test bars.npz --jobs 3"), first);
    assert_eq!(desk.json("eval run --engine twin --data train-images-idx3-ubyte.gz")["accuracy"], 1.0);
    assert_eq!(desk.read("run/weights.svg").matches("<image").count(), 16);
    assert_eq!(desk.read("run/confusion.csv").lines().skip(1).collect::<Vec<_>>(), ["0,3,0,0", "1,0,3,0"]);
}

#[test]
fn a_damaged_or_lone_file_is_refused_with_the_cause() {
    let desk = desk();
    desk.shell(
        "head -c 100 test-images-idx3-ubyte > cut-images-idx3-ubyte; cp test-images-idx3-ubyte lone-images-idx3-ubyte; \
         head -c 200 bars.csv.gz > cut.csv.gz; head -c 40000000 /dev/zero | gzip > bomb.csv.gz; \
         printf '\\000\\000\\010\\002\\177\\377\\377\\377\\177\\377\\377\\377' > huge-images-idx3-ubyte",
    );
    for (data, cause) in [
        ("cut-images-idx3-ubyte", "not as long as its header"),
        ("lone-images-idx3-ubyte", "labels beside it"),
        ("huge-images-idx3-ubyte", "over the limit"),
        ("cut.csv.gz", "cannot read it"),
        ("bomb.csv.gz", "over the limit"),
        ("bars.npz --set train.test_fraction=0.5", "the test rows are given"),
    ] {
        let error = desk.fails(&format!("train {data} --engine twin"), 2);
        assert!(error.contains(cause), "{data}: {error}");
    }
}
