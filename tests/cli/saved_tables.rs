//! Random tables, saved as pandas, NumPy, R and a spreadsheet save them, are each read back as the same task.

use std::io::{Cursor, Write};

use memspike_lab::table::Table;
use memspike_train::Task;
use proptest::{prelude::*, test_runner::RngSeed};
use zip::{ZipWriter, write::SimpleFileOptions};

#[derive(Clone, Debug)]
struct Data {
    rows: Vec<(Vec<f64>, usize)>,
    has_headings: bool,
    has_named_classes: bool,
    row_names: RowNames,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum RowNames {
    None,
    Numbers,
    /// As after a shuffle.
    Reversed,
    Words,
}

impl Data {
    fn class(&self, class: usize) -> String {
        if self.has_named_classes { ["alder", "birch", "cedar"][class].to_owned() } else { class.to_string() }
    }

    /// A data frame with no names numbers its columns.
    fn headings(&self, unnamed: impl Fn(usize) -> String) -> Vec<String> {
        let width = self.rows[0].0.len();
        let named =
            |column: usize| if column == width { "kind".to_owned() } else { format!("size {column}") };
        (0..=width).map(|column| if self.has_headings { named(column) } else { unnamed(column) }).collect()
    }

    /// Each row's cells, after its name, which counts from `first`.
    fn cells(
        &self,
        first: usize,
        text: impl Fn(&str) -> String,
        number: impl Fn(f64) -> String,
    ) -> Vec<Vec<String>> {
        let row = |(index, (values, class)): (usize, &(Vec<f64>, usize))| {
            let name = match self.row_names {
                RowNames::None => None,
                RowNames::Numbers => Some((first + index).to_string()),
                RowNames::Reversed => Some((first + self.rows.len() - 1 - index).to_string()),
                RowNames::Words => Some(format!("tree_{index}")),
            };
            let label =
                if self.has_named_classes { text(&self.class(*class)) } else { number(*class as f64) };
            name.map(|name| text(&name))
                .into_iter()
                .chain(values.iter().map(|&x| number(x)))
                .chain([label])
                .collect()
        };
        self.rows.iter().enumerate().map(row).collect()
    }

    fn with_corner(&self, corner: &str, headings: Vec<String>) -> Vec<String> {
        (self.row_names != RowNames::None).then(|| corner.to_owned()).into_iter().chain(headings).collect()
    }
}

fn joined(header: Vec<String>, rows: Vec<Vec<String>>, separator: &str, end: &str) -> Vec<u8> {
    let lines = [header].into_iter().filter(|header| !header.is_empty()).chain(rows);
    lines.map(|cells| cells.join(separator) + end).collect::<String>().into_bytes()
}

fn pandas(data: &Data) -> Vec<u8> {
    let header = data.with_corner("", data.headings(|column| column.to_string()));
    joined(header, data.cells(0, str::to_owned, |x| format!("{x:?}")), ",", "\n")
}

/// `savetxt`, which has only numbers, and writes its header as a comment.
fn numpy(data: &Data) -> Vec<u8> {
    let row_names = if data.row_names == RowNames::Words { RowNames::None } else { data.row_names };
    let data = Data { has_named_classes: false, row_names, ..data.clone() };
    let mut header = data.with_corner("row", data.headings(|_| String::new()));
    header = header.iter().filter(|_| data.has_headings).map(|name| name.replace(' ', "_")).collect();
    header.first_mut().into_iter().for_each(|first| first.insert_str(0, "# "));
    let number = |x: f64| format!("{x:.18e}");
    joined(header, data.cells(0, |name| number(name.parse().unwrap()), number), " ", "\n")
}

/// `write.csv`, `write.csv2` and `write.table`, which gives its row names no heading at all.
fn r(data: &Data, separator: &str) -> Vec<u8> {
    let quoted = |text: &str| format!("\"{text}\"");
    let headings = data.headings(|column| format!("V{}", column + 1));
    let header = if separator == " " { headings } else { data.with_corner("", headings) };
    let number = |x: f64| x.to_string().replace('.', if separator == ";" { "," } else { "." });
    joined(header.iter().map(|name| quoted(name)).collect(), data.cells(1, quoted, number), separator, "\n")
}

fn sheet_header(data: &Data) -> Vec<String> {
    data.with_corner("No.", data.headings(|column| format!("Column{}", column + 1)))
}

fn spreadsheet_text(data: &Data) -> Vec<u8> {
    let rows = data.cells(1, str::to_owned, |x| x.to_string().replace('.', ","));
    [b"\xef\xbb\xbf".to_vec(), joined(sheet_header(data), rows, ";", "\r\n")].concat()
}

fn workbook(data: &Data) -> Vec<u8> {
    let cell = |text: &String| match text.parse::<f64>() {
        Ok(_) => format!("<c><v>{text}</v></c>"),
        Err(_) => format!("<c t='inlineStr'><is><t>{text}</t></is></c>"),
    };
    let rows = [sheet_header(data)].into_iter().chain(data.cells(1, str::to_owned, |x| x.to_string()));
    let rows: String =
        rows.map(|row| format!("<row>{}</row>", row.iter().map(cell).collect::<String>())).collect();
    let link = |kind: &str, target: &str| {
        let kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
        format!(
            "<Relationships><Relationship Id='s' Type='{kinds}/{kind}' Target='{target}'/></Relationships>"
        )
    };
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in [
        ("_rels/.rels", link("officeDocument", "xl/workbook.xml")),
        (
            "xl/workbook.xml",
            "<workbook><sheets><sheet name='Trees' r:id='s'/></sheets></workbook>".to_owned(),
        ),
        ("xl/_rels/workbook.xml.rels", link("worksheet", "worksheets/sheet1.xml")),
        ("xl/worksheets/sheet1.xml", format!("<worksheet><sheetData>{rows}</sheetData></worksheet>")),
    ] {
        zip.start_file(name, SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn data() -> impl Strategy<Value = Data> {
    let rows = (1..6usize, 10..40usize).prop_flat_map(|(width, height)| {
        prop::collection::vec(
            prop::collection::vec((-9999..9999).prop_map(|x| f64::from(x) / 100.0), width),
            height,
        )
    });
    let names =
        prop::sample::select(&[RowNames::None, RowNames::Numbers, RowNames::Reversed, RowNames::Words][..]);
    (rows, 2..4usize, any::<[bool; 3]>(), names).prop_map(|(rows, classes, choices, row_names)| {
        let ([has_headings, has_named_classes, is_sorted], height) = (choices, rows.len());
        let class = |row: usize| if is_sorted { row * classes / height } else { row % classes };
        let rows = rows.into_iter().enumerate().map(|(row, values)| (values, class(row))).collect();
        Data { rows, has_headings, has_named_classes, row_names }
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn each_program_saves_the_same_task(data in data()) {
        let file = tempfile::NamedTempFile::new().unwrap();
        let saved = [pandas(&data), numpy(&data), r(&data, ","), r(&data, ";"), r(&data, " "), spreadsheet_text(&data), workbook(&data)];
        for bytes in saved {
            std::fs::write(file.path(), &bytes).unwrap();
            let task = Table::read(file.path(), None).map_err(|cause| cause.to_string())
                .and_then(|table| Task::from_table(&table, None, &[]).map_err(|cause| cause.to_string()));
            // Under the headings 0 and 1, numbers could be anything, so a note is the most that can be done.
            let is_doubtful = bytes.starts_with(b"0,1\n") && !data.has_named_classes;
            if is_doubtful && task.as_ref().is_ok_and(|task| task.notes().concat().contains("could number the columns")) {
                continue;
            }
            let rows = task.map(|task| Vec::from_iter(task.training_rows().iter().map(|row| (row.values.clone(), row.class.unwrap()))));
            prop_assert_eq!(rows, Ok(data.rows.clone()), "{}", String::from_utf8_lossy(&bytes));
        }
    }
}
