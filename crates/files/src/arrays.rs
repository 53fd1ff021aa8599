//! Arrays of numbers, as MNIST's IDX files and NumPy's `.npz` archives hold them.

use std::{
    io::{Cursor, Read},
    path::Path,
};

use npyz::{DType, NpyFile, Order, TypeChar};

use crate::{Error, Result, text};

/// Of one file. All of MNIST has 55 million.
const MOST_VALUES: usize = 64_000_000;
const MOST_ARRAYS: usize = 100;
const MOST_BYTES: u64 = 512 << 20;

/// A row for each value of its first index.
#[derive(Clone, Debug, Default)]
pub struct Array {
    /// Its name in its archive; empty for an IDX file.
    pub name: String,
    /// The values in a row.
    pub width: usize,
    /// The lengths of its axes, the rows' first.
    pub shape: Vec<u64>,
    /// Row after row. There are none if it holds no real numbers.
    pub values: Vec<f64>,
    /// Its values, if they are text.
    pub words: Vec<String>,
}

/// Whether a file's name is that of an `.npz` archive or an IDX file.
pub fn is_array_file(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    [".npz", "-ubyte", ".idx"].iter().any(|ending| name.trim_end_matches(".gz").ends_with(ending))
}

/// Every array of an archive, or the one of an IDX file, which may be compressed.
pub fn read(path: &Path) -> Result<Vec<Array>> {
    let bytes = text::read_up_to(path, MOST_BYTES)?;
    let arrays = if bytes.starts_with(b"PK") { npz(bytes) } else { idx(&bytes).map(|array| vec![array]) };
    arrays.map_err(|problem| Error::input(path.display(), problem))
}

type Parsed<T> = std::result::Result<T, String>;

/// The width of a row and the number of values, if there is room for them.
fn size(shape: &[u64], room: usize) -> Parsed<(usize, usize)> {
    let product =
        |sides: &[u64]| sides.iter().try_fold(1usize, |all, &side| all.checked_mul(side.try_into().ok()?));
    match (product(shape.get(1..).unwrap_or_default()), product(shape)) {
        (Some(width), Some(count)) if count <= room => Ok((width, count)),
        _ => Err(format!("it is over the limit of {MOST_VALUES} values; use fewer rows")),
    }
}

fn idx(bytes: &[u8]) -> Parsed<Array> {
    let ([0, 0, kind, rank @ 1..=255], rest) =
        bytes.split_first_chunk().map_or(([1; 4], bytes), |(head, rest)| (*head, rest))
    else {
        return Err("it is no IDX file and no .npz archive; check that the download is whole".into());
    };
    let cut_short = || "it is not as long as its header says; check that the download is whole".to_owned();
    let (sides, body) = rest.split_at_checked(4 * usize::from(rank)).ok_or_else(cut_short)?;
    let shape: Vec<u64> = sides.as_chunks().0.iter().map(|side| u32::from_be_bytes(*side).into()).collect();
    let (width, count) = size(&shape, MOST_VALUES)?;
    fn all<const N: usize>(body: &[u8], count: usize, number: fn([u8; N]) -> f64) -> Option<Vec<f64>> {
        (body.len() == N * count).then(|| body.as_chunks().0.iter().map(|bytes| number(*bytes)).collect())
    }
    let values = match kind {
        0x08 => all(body, count, |bytes| u8::from_be_bytes(bytes).into()),
        0x09 => all(body, count, |bytes| i8::from_be_bytes(bytes).into()),
        0x0b => all(body, count, |bytes| i16::from_be_bytes(bytes).into()),
        0x0c => all(body, count, |bytes| i32::from_be_bytes(bytes).into()),
        0x0d => all(body, count, |bytes| f32::from_be_bytes(bytes).into()),
        0x0e => all(body, count, f64::from_be_bytes),
        _ => return Err(format!("IDX has no type of number {kind:#04x}; check that the download is whole")),
    };
    Ok(Array { width, shape, values: values.ok_or_else(cut_short)?, ..Array::default() })
}

fn npz(bytes: Vec<u8>) -> Parsed<Vec<Array>> {
    let damaged = |cause: &dyn std::fmt::Display| {
        format!("it cannot be read ({cause}); save it again with numpy.savez")
    };
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|cause| damaged(&cause))?;
    let (mut arrays, mut room) = (Vec::new(), MOST_VALUES);
    if archive.len() > MOST_ARRAYS {
        return Err(format!(
            "it is over the limit of {MOST_ARRAYS} arrays; save the rows in one, x, and the labels in y"
        ));
    }
    // All the headers come first, so that a refusal takes no memory.
    for index in 0..archive.len() {
        if let Ok(file) = NpyFile::new(archive.by_index(index).map_err(|cause| damaged(&cause))?) {
            room -= size(file.shape(), room / cost(&file))?.1 * cost(&file);
        }
    }
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(|cause| damaged(&cause))?;
        let name = String::from_utf8_lossy(entry.name_raw()).trim_end_matches(".npy").to_owned();
        let mut array = Array { name, ..Array::default() };
        if let Ok(file) = NpyFile::new(std::io::BufReader::new(entry)) {
            (array.shape, array.width) = (file.shape().to_vec(), size(file.shape(), MOST_VALUES)?.0);
            let is_by_columns = file.order() == Order::Fortran;
            fill(&mut array, file).map_err(|cause| damaged(&cause))?;
            if is_by_columns && !array.values.is_empty() {
                array.values = by_rows(&array.values, &array.shape);
            }
        }
        arrays.push(array);
    }
    Ok(arrays)
}

/// How many numbers' room one of its values takes.
fn cost(file: &NpyFile<impl Read>) -> usize {
    match file.dtype() {
        DType::Plain(kind) if matches!(kind.type_char(), TypeChar::UnicodeStr | TypeChar::ByteStr) => {
            8 + kind.size_field() as usize
        }
        _ => 1,
    }
}

/// Any other type of value is left unread.
fn fill(array: &mut Array, file: NpyFile<impl Read>) -> std::io::Result<()> {
    fn all<T: npyz::Deserialize, V>(file: NpyFile<impl Read>, plain: fn(T) -> V) -> std::io::Result<Vec<V>> {
        file.data().map_err(std::io::Error::other)?.map(|value| value.map(plain)).collect()
    }
    let DType::Plain(kind) = file.dtype() else { return Ok(()) };
    match (kind.type_char(), kind.size_field()) {
        (TypeChar::UnicodeStr, _) => array.words = all::<String, _>(file, |word| text::composed(&word))?,
        (TypeChar::ByteStr, _) => array.words = all::<Vec<u8>, _>(file, |bytes| text::decode(&bytes))?,
        (TypeChar::Bool, _) => array.values = all::<bool, _>(file, f64::from)?,
        (TypeChar::Uint, 1) => array.values = all::<u8, _>(file, f64::from)?,
        (TypeChar::Uint, 2) => array.values = all::<u16, _>(file, f64::from)?,
        (TypeChar::Uint, 4) => array.values = all::<u32, _>(file, f64::from)?,
        (TypeChar::Uint, 8) => array.values = all::<u64, _>(file, |value| value as f64)?,
        (TypeChar::Int, 1) => array.values = all::<i8, _>(file, f64::from)?,
        (TypeChar::Int, 2) => array.values = all::<i16, _>(file, f64::from)?,
        (TypeChar::Int, 4) => array.values = all::<i32, _>(file, f64::from)?,
        (TypeChar::Int, 8) => array.values = all::<i64, _>(file, |value| value as f64)?,
        (TypeChar::Float, 2) => array.values = all::<npyz::half::f16, _>(file, f64::from)?,
        (TypeChar::Float, 4) => array.values = all::<f32, _>(file, f64::from)?,
        (TypeChar::Float, 8) => array.values = all::<f64, _>(file, f64::from)?,
        _ => {}
    }
    Ok(())
}

/// From values whose first index runs fastest.
fn by_rows(values: &[f64], shape: &[u64]) -> Vec<f64> {
    let stored_at = |mut index: usize| {
        let mut place = 0;
        for &side in shape.iter().rev() {
            (place, index) = (place * side as usize + index % side as usize, index / side as usize);
        }
        place
    };
    (0..values.len()).map(|index| values[stored_at(index)]).collect()
}
