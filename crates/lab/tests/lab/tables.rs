use memspike_lab::table::{DecimalMark, Table};
use proptest::{prelude::*, test_runner::RngSeed};

fn numbers(text: &str, mark: Option<DecimalMark>) -> Result<Vec<f64>, String> {
    let table = Table::parse(text, "t.csv", mark).map_err(|error| error.to_string())?;
    let cells = (0..table.height()).flat_map(|row| (0..table.width()).map(move |column| (row, column)));
    cells.map(|(row, column)| table.number(row, column).map_err(|error| error.to_string())).collect()
}

#[test]
fn files_as_people_save_them_give_the_same_numbers() {
    for text in [
        "a,b\n1.5,1\n-2,0\n",
        "1.5,1\n-2,0",
        "a;b\n1,5;TRUE\n\u{2212}2;false\n",
        "sep=;\nMy data;\n\na;b;\n;;\n1,5;1;\n\n-2;0;\n",
        "Measured in May\na\tb\n 1.5 \t1\n-2e0\t0\n",
        "# remark, with, commas\n\"a, first\",b\n\"1,5\",1\n-2, \"0\"\n",
        ",a,b\n,1.5,1\n,-2,0\n",
        "a b\n  1.5   1\n -2     0\n",
    ] {
        assert_eq!(numbers(text, None), Ok(vec![1.5, 1.0, -2.0, 0.0]), "{text}");
    }
}

#[test]
fn a_doubtful_file_is_refused_with_its_row_and_cause() {
    for (text, start) in [
        ("a,b\n1,2\n\n3,x\n5,6\n", "t.csv:4, column `b`: `x` is not a number"),
        ("a,b\n1,2\n,4\n5,6\n", "t.csv:3, column `a`: the cell is empty"),
        ("a,b\n1,2\n3,4,5\n5,6\n", "t.csv:3: it has 3 cells"),
        ("a,b\n1,2\n3\n5,6\n", "t.csv:3: it has only 1 of the other rows' 2 values"),
        ("a,b\n1,2\nNaN,4\n5,6\n", "t.csv:3, column `a`: `NaN` is not a number"),
        ("a;b\n1,5;2\n2.5;4\n", "t.csv:3: `2.5` and `1,5` on line 2 use different marks"),
        ("a;b\n1,234;2\n", "t.csv:2: `1,234` could be a fraction or over a thousand"),
        ("a,b\n1,2\n3,\"4\n5,6\n", "t.csv:3: a cell runs on"),
        ("a,b\n", "t.csv:1, column `1`: `a` is not a number"),
    ] {
        let error = numbers(text, None).unwrap_err();
        assert!(error.starts_with(start), "{text}: {error}");
    }
    assert_eq!(numbers("a;b\n1,234;2\n", Some(DecimalMark::Comma)), Ok(vec![1.234, 2.0]));
}

#[test]
fn a_table_with_too_many_cells_is_refused_but_empty_ends_of_rows_do_not_count() {
    let rows = |row: String| Table::parse(&(row + "\n").repeat(5001), "t.csv", None);
    assert!(rows("1,".repeat(1000)).unwrap_err().to_string().contains("limit of 5000000 cells"));
    assert_eq!(rows("1,2".to_owned() + &",".repeat(1000)).unwrap().width(), 2);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_table_of_numbers_reads_back(rows in prop::collection::vec([-1e4..1e4f64, -1.0..1.0, 0.0..1e-6], 1..8), style in 0..4usize, header: bool) {
        let (separator, mark) = [(",", "."), (";", ","), ("\t", ","), ("\t", ".")][style];
        let lines = rows.iter().map(|row| row.map(|x| x.to_string().replace('.', mark)).join(separator) + "\n");
        let text: String = header.then(|| ["x", "y", "z\n"].join(separator)).into_iter().chain(lines).collect();
        prop_assert_eq!(numbers(&text, None), Ok(rows.concat()));
    }
}

#[test]
fn headers_that_look_like_data_or_remarks_are_headers_and_columns_keep_their_numbers() {
    let table =
        |header: &str| Table::parse(&(header.to_owned() + &"5,,6,1\n".repeat(6)), "t.csv", None).unwrap();
    assert_eq!((table("0,1,2,target\n").height(), table("#,a,b,c\n").name(0)), (6, "#".to_owned()));
    assert_eq!(table("a,,b,c\n").column("3").unwrap(), table("a,,b,c\n").column("b").unwrap());
}
