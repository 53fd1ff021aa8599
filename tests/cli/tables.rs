//! Tables as people keep them, and the report that training leaves.

use serde_json::{Value, json};

use crate::{Desk, repository};

fn desk() -> Desk {
    let desk = Desk::new();
    desk.copy_in(&repository().join("tests/fixtures/cases"), "cases");
    desk.copy_in(&repository().join("tests/fixtures/parts.xlsx"), "parts.xlsx");
    desk
}

fn train(desk: &Desk, flags: &str) -> (Value, Value) {
    let result = desk.json(&format!("train {flags} --engine twin --out run --force"));
    (result, serde_json::from_str(&desk.read("run/task.json")).unwrap())
}

fn rows(task: &Value) -> Vec<&Value> {
    ["train", "test"].iter().flat_map(|part| task[part].as_array().unwrap()).collect()
}

#[test]
fn each_case_trains_and_says_what_was_done() {
    let desk = desk();
    for (flags, note, count, features) in [
        (
            "question-mark.csv",
            "2 of 30 rows (lines 6, 19) have a missing value; each gap gets the median",
            30,
            2,
        ),
        ("na.csv", "2 of 30 rows", 30, 2),
        ("question-mark.csv --missing drop", "such rows are left out", 28, 2),
        ("na.csv --missing drop", "2 of 30 rows", 28, 2),
        ("text-feature.csv", "`finish` has 3 names", 30, 4),
        ("doubled-tabs.tsv", "doubled tabs are read as one, on lines 4, 11, 23", 30, 2),
    ] {
        let (result, task) = train(&desk, &format!("cases/{flags}"));
        assert!(result["accuracy"] == 1.0 && result["notes"].to_string().contains(note), "{flags}: {result}");
        assert_eq!(
            (rows(&task).len(), task["features"].as_array().unwrap().len()),
            (count, features),
            "{flags}"
        );
        desk.run(&format!("train cases/{flags} --engine twin --out run --resume"));
    }
}

#[test]
fn a_gap_gets_the_median_of_the_training_rows_alone_and_eval_does_the_same() {
    let desk = Desk::with("t.csv", "x,z,y\n,1,a\n1,2,a\n2,1,a\n7,5,b\n90,6,b\n100,5,b\n");
    desk.write("test.csv", "x,z,y\nNA,1,a\n1000,6,b\n2000,6,b\n5,5,\n");
    let (_, task) = train(&desk, "t.csv --test test.csv");
    assert_eq!([&task["train"][0]["values"], &task["test"][0]["values"]], [&json!([7.0, 1.0]); 2]);
    desk.write("new.csv", "z,x\n1,\n");
    assert!(desk.json("eval run --engine twin --data new.csv")["patterns"][0]["bits"] == "7,1,a");

    train(&desk, "t.csv --missing drop --set train.test_fraction=0 --ignore z");
    let scored = desk.json("eval run --engine twin --data test.csv");
    assert_eq!((&scored["rows"], &scored["accuracy"]), (&json!([2, 3, 4]), &json!(1.0)));
}

#[test]
fn a_workbook_with_a_title_dates_and_remarks_trains_and_scores_another_sheet() {
    let desk = desk();
    let (result, task) = train(&desk, "parts.xlsx");
    let notes = result["notes"].to_string();
    for note in [
        "sheet `Parts` is read",
        "`made` is free text or dates",
        "`remarks` has fewer than two",
        "1 of 30 rows (line 8)",
    ] {
        assert!(notes.contains(note), "{note}: {notes}");
    }
    assert!(result["accuracy"] == 1.0 && rows(&task).len() == 30);
    assert_eq!(
        desk.json("eval run --engine twin --data parts.xlsx --sheet new")["predictions"],
        json!([1, 0, 0])
    );
    assert!(desk.fails("train parts.xlsx --sheet Old", 2).contains("choose one of `About`, `Parts`, `New`"));
}

#[test]
fn no_row_is_taken_for_a_header_and_no_remark_for_a_label() {
    let desk = Desk::new();
    let sizes = "1,2,x\n2,3,x\n4,5,y\n5,6,y\n";
    let remarked: String =
        (0..8).map(|row| format!("{},{},seen on day {row}\n", row * row, row / 4)).collect();
    for (text, count, label, is_truth_table) in [
        (format!("NA,NA,x\n{sizes}"), 5, json!(null), false),
        (format!("a,b,c\n,,x\n?,,y\n{sizes}"), 6, json!("c"), false),
        (format!("a,name,c\nNA,Ann,xx\n{}", "1,Bob,xx\n2,Bob,yy\n".repeat(2)), 5, json!("c"), false),
        (format!("Made by,nobody,\nNote,,\na,b,c\nmm,mm,\n{sizes}"), 4, json!("c"), false),
        (format!("kind,a,b\nx,,\n{}", "x,1,0\ny,2,1\n".repeat(3)), 6, json!("b"), false),
        ("a,b,out\nno,no,L\nno,yes,H\nyes,no,H\nYES,yes,L\n".to_owned(), 4, json!("out"), true),
        ("red,+\nred,+\nblue,-\nblue,-\n".to_owned(), 4, json!(null), false),
        (format!("size,kind,what\n{remarked}"), 8, json!("kind"), false),
    ] {
        desk.write("t.csv", &text);
        let (result, task) = train(&desk, "t.csv --epochs 0");
        assert_eq!(
            (rows(&task).len(), &result["label"], &task["truth_table"]),
            (count, &label, &json!(is_truth_table)),
            "{text}"
        );
    }
}

#[test]
fn units_are_not_taken_for_names_and_new_names_are_noted() {
    let desk = Desk::with("t.csv", &("r,y\n".to_owned() + &"1k,a\n2k,b\n5k,b\n".repeat(4)));
    assert!(desk.fails("train t.csv", 2).contains("--categorical"));
    train(&desk, "t.csv --categorical r");
    desk.write("typo.csv", &(desk.read("t.csv") + "5kk,b\n"));
    assert!(desk.notes("config --task typo.csv --categorical r").contains("only one row has `5kk`"));
    desk.write("new.csv", "r,y\n9k,a\n");
    assert!(desk.notes("eval run --engine twin --data new.csv").contains("never saw, such as `9k`"));
}

#[test]
fn the_report_is_whole_offline_and_keeps_users_text_as_text() {
    let desk = Desk::with("t.csv", &("<i>,y\n".to_owned() + &"1,<b>\n2,<b>\n8,&c\n9,&c\n".repeat(3)));
    for (task, result) in [("t.csv", "confusion matrix"), ("xor", "probabilities with frozen")] {
        train(&desk, task);
        let page = desk.read("run/report.html");
        for part in [
            "the trained network",
            "error while learning",
            result,
            "spikes for the first",
            "weights (engine: twin)",
            "pJ",
            "free-running",
        ] {
            assert!(page.contains(part), "{task}: {part}");
        }
        let without_namespaces = page.replace("xmlns=\"http", "");
        assert!(
            ["<i>", "<b>", "&c", "\"http", "<script"].iter().all(|text| !without_namespaces.contains(text)),
            "{task}"
        );
    }
}

#[test]
fn new_rows_get_their_labels_in_a_file_and_a_note_if_their_unit_is_another() {
    let rows: String =
        (0..20).map(|row| format!("0.{row:02},{}\n", if row < 10 { "low" } else { "high" })).collect();
    let desk = Desk::with("parts.csv", &format!("vth,grade\n{rows}"));
    desk.run("train parts.csv --engine twin --out run");
    desk.write("new.csv", "vth,lot\n0.01,7\n0.21,7\n");
    assert!(!desk.notes("eval run --engine twin --data new.csv --out scored").contains("far outside"));
    assert_eq!(desk.read("scored/predictions.csv"), "row,label\n1,low\n2,high\n");
    desk.write("new.csv", "vth,lot\n10,7\n180,7\n");
    assert!(
        desk.notes("eval run --engine twin --data new.csv").contains("in 2 of 2 rows, `vth` is far outside")
    );
}

#[test]
fn the_rarer_spelling_of_a_label_is_the_one_that_is_named() {
    let desk = Desk::with("parts.csv", "x,grade\n1,good\n2,good\n3,bad\n7,Good\n5,bad\n");
    assert!(desk.fails("train parts.csv --engine twin", 2).contains("parts.csv:5"));
}
