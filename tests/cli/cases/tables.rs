//! Nothing in a table is dropped, merged or guessed in silence.

use std::io::Write;

use zip::{ZipWriter, write::SimpleFileOptions};

use super::{assert_says, desk};
use crate::{Desk, number};

const TRAIN: &str = "--engine twin --out run --force";

#[test]
fn one_line_says_what_was_read() {
    let desk = desk("tables");
    for (file, read) in [
        (
            "ignored-last-column.csv --ignore batch",
            "40 rows; the label `species`, with 2 classes (`0`, `1`); 2 features (`width`, `length`); left out: the column `batch`",
        ),
        (
            "pandas-default.csv",
            "60 rows; the label `2`, with 3 classes (`0`, `1`, `2`); 2 features (`0`, `1`); left out: the column with no heading",
        ),
        ("numbered-no-header.csv", "2 features (`2`, `3`); left out: the column `1`"),
        (
            "savetxt.csv",
            "40 rows; the label `label`, with 2 classes (`0`, `1`); 2 features (`width`, `pins`); left out: nothing",
        ),
        ("float16.npz", "read: 30 rows and 10 test rows;"),
        ("hash-rows.csv", "read: 40 rows;"),
        ("version-labels.csv", "3 classes (`1.1`, `1.10`, `1.2`)"),
        ("ions.csv", "read: 40 rows; the label `ion`, with 3 classes (`Ca`, `K`, `Na`)"),
        ("spectra.csv", "4 features (`400`, `450`, `500`, `550`)"),
        ("mixed-codes.csv --ignore serial", "(`size`); left out: the column `serial`"),
    ] {
        assert_says(&desk.notes(&format!("train {file} --epochs 0 {TRAIN}")), read);
    }
    desk.shell("sed '1s/$/,Remarks/; 2,$s/$/,fine/' ions.csv > remarks.csv");
    assert_says(&desk.notes("config --task remarks.csv"), "the label `ion`");
    desk.shell("cut -d, -f2- pandas-default.csv > no-index.csv");
    assert_says(&desk.notes("config --task no-index.csv"), "read: 60 rows; the label `2`");
}

#[test]
fn labels_are_learnt_and_noise_is_not() {
    let desk = desk("tables");
    let accuracy = |file: &str| number(&desk.json(&format!("train {file} {TRAIN}"))["accuracy"]);
    for file in ["ignored-last-column.csv --ignore batch", "savetxt.csv", "text-labels.npz", "float16.npz"] {
        assert_eq!(accuracy(file), 1.0, "{file}");
    }
    // By chance, nearest neighbours get 53% of this noise.
    assert!(accuracy("pandas-default.csv --set train.test_fraction=0.5") < 0.65);
    let numbered = accuracy("numbered-no-header.csv");
    assert!(numbered < 0.5 && numbered == accuracy("numbered-no-header.csv --ignore 1"), "{numbered}");
}

#[test]
fn what_cannot_be_told_is_refused_with_its_cause() {
    let desk = desk("tables");
    desk.write("rows.json", "[{\"x\": 1, \"y\": \"a\"},\n{\"x\": 2, \"y\": \"b\"}]\n");
    for (file, cause) in [
        ("empty-label.xlsx", "the column `label` is empty"),
        ("dirty-first-row.csv", "dirty-first-row.csv:2, column `conc`: `<0.1` is not a number"),
        ("thousands.tsv", "thousands.tsv:2: `1.140` could be a fraction or over a thousand"),
        ("mixed-codes.csv", "--ignore to leave the column out"),
        ("rows.json", "it is JSON, not a table"),
        ("ignored-last-column.csv --ignore species --label species", "leave one out"),
    ] {
        assert_says(&desk.fails(&format!("train {file} {TRAIN}"), 2), cause);
    }
}

fn archive(desk: &Desk, name: &str, entries: &[(&str, Vec<u8>)]) {
    let mut zip = ZipWriter::new(std::fs::File::create(desk.path(name)).unwrap());
    for (name, bytes) in entries {
        zip.start_file(*name, SimpleFileOptions::default().compression_level(Some(1))).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap();
}

/// An array of bytes that count 0, 1, 0, 1 and so on.
fn npy(shape: &[usize]) -> Vec<u8> {
    let sides: String = shape.iter().map(|side| format!("{side},")).collect();
    let header =
        format!("{:117}\n", format!("{{'descr': '|u1', 'fortran_order': False, 'shape': ({sides}), }}"));
    let values = (0..shape.iter().product()).map(|index: usize| (index % 2) as u8);
    b"\x93NUMPY\x01\x00\x76\x00".iter().copied().chain(header.bytes()).chain(values).collect()
}

#[test]
fn an_archive_says_what_became_of_each_array() {
    let desk = Desk::new();
    let arrays = [
        ("train_x.npy", npy(&[120, 20, 4])),
        ("train_y.npy", npy(&[120])),
        ("test_x.npy", npy(&[6, 20, 4])),
        ("test_y.npy", npy(&[6])),
        ("extra.npy", npy(&[3])),
    ];
    archive(&desk, "a.npz", &arrays);
    let notes = desk.notes("config --task a.npz");
    for part in [
        "20 by 4 values, which become 80 features",
        "120 rows and 6 test rows",
        "left out: the array `extra`",
    ] {
        assert_says(&notes, part);
    }
    archive(&desk, "a.npz", &arrays[..3]);
    assert_says(&desk.fails("config --task a.npz", 2), "`test_x` has no labels");
}

#[test]
fn a_small_workbook_that_unpacks_to_a_huge_one_is_refused_in_little_memory() {
    let desk = Desk::new();
    archive(&desk, "huge.xlsx", &[("xl/sharedStrings.xml", vec![b' '; 129 << 20])]);
    let output = desk.shell("ulimit -v 300000; memspike config --task huge.xlsx");
    assert_says(&String::from_utf8_lossy(&output.stderr), "unpacks to over the limit of 128 MiB");
}
