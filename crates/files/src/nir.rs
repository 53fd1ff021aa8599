//! Graphs in the Neuromorphic Intermediate Representation. This is the only module that knows HDF5.

use std::{collections::BTreeMap, path::Path};

use hdf5_pure::{DType, Dataset, File, FileBuilder, Group, GroupBuilder};

use crate::{Error, Result, text};

const MOST_VALUES: u64 = 16_000_000;
/// Text counts as one value for each so many bytes.
const VALUE_BYTES: u64 = 8;
const MOST_GROUPS: usize = 1000;
/// The release of the `nir` package whose layout is written.
const VERSION: &str = "1.0.0";

/// What one name holds.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// Numbers, row after row, with their shape.
    Numbers(Vec<f64>, Vec<u64>),
    /// Whole numbers, such as a shape. They are read back as [`Value::Numbers`].
    Counts(Vec<i64>),
    /// Strings, with their shape. One alone has none.
    Text(Vec<String>, Vec<u64>),
}

/// A node, or a whole graph, whose nodes are the parts of its part `nodes`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Node {
    /// Its type and its parameters.
    pub values: BTreeMap<String, Value>,
    /// Such as `metadata`.
    pub parts: BTreeMap<String, Node>,
}

impl Node {
    /// One of a type, such as `LIF`.
    pub fn of(kind: &str) -> Self {
        Self::default().with("type", Value::Text(vec![kind.to_owned()], Vec::new()))
    }

    /// Sets a value.
    #[must_use]
    pub fn with(mut self, name: &str, value: Value) -> Self {
        self.values.insert(name.to_owned(), value);
        self
    }

    /// A value's strings, or none.
    pub fn text(&self, name: &str) -> &[String] {
        if let Some(Value::Text(text, _)) = self.values.get(name) { text } else { &[] }
    }

    /// A value's numbers and their shape.
    pub fn numbers(&self, name: &str) -> Option<(&[f64], &[u64])> {
        if let Value::Numbers(numbers, shape) = self.values.get(name)? {
            Some((numbers, shape))
        } else {
            None
        }
    }

    /// Its type, or an empty one.
    pub fn kind(&self) -> &str {
        self.text("type").first().map_or("", String::as_str)
    }
}

/// Whether a file's name is that of a graph.
pub fn is_nir_file(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("nir"))
}

/// A file's graph.
pub fn read(path: &Path) -> Result<Node> {
    parse(text::read_bytes(path)?).map_err(|problem| Error::input(path.display(), problem))
}

/// The same from its bytes.
pub fn parse(bytes: Vec<u8>) -> std::result::Result<Node, String> {
    let graph = File::from_bytes(bytes).and_then(|file| file.group("node")).map_err(unreadable)?;
    let (mut values, mut groups) = (MOST_VALUES, MOST_GROUPS);
    node(&graph, &mut values, &mut groups, 0)
}

fn unreadable(cause: hdf5_pure::Error) -> String {
    format!("it is no NIR graph, or is damaged ({cause}); save it again with nir.write")
}

/// The room that reading a data set takes, in values. A small file can claim any size for a chunk or an element.
fn claimed(set: &Dataset, shape: &[u64]) -> std::result::Result<u64, hdf5_pure::Error> {
    let count = |sides: &[u64]| sides.iter().fold(1u64, |count, &side| count.saturating_mul(side));
    let elements = count(shape).max(count(&set.chunk_shape()?.unwrap_or_default())).max(1);
    Ok(elements.saturating_mul(set.element_size()?.div_ceil(VALUE_BYTES).max(1)))
}

/// It counts down the values and the groups that are left, since links can make a circle.
fn node(
    group: &Group,
    values: &mut u64,
    groups: &mut usize,
    depth: usize,
) -> std::result::Result<Node, String> {
    const DEEPEST: usize = 16;
    let too_large =
        || format!("the limit is {MOST_VALUES} values in {MOST_GROUPS} groups; give a smaller network");
    *groups = groups.checked_sub(1).filter(|_| depth < DEEPEST).ok_or_else(too_large)?;
    let mut found = Node::default();
    for name in group.datasets().map_err(unreadable)? {
        let set = group.dataset(&name).map_err(unreadable)?;
        let (shape, kind) = (set.shape().map_err(unreadable)?, set.dtype().map_err(unreadable)?);
        let mut spend = |size: u64| values.checked_sub(size).map(|left| *values = left).ok_or_else(too_large);
        spend(claimed(&set, &shape).map_err(unreadable)?)?;
        if kind == DType::VariableLengthString {
            spend(set.vlen_string_payload_size().map_err(unreadable)? / VALUE_BYTES)?;
        }
        let value = match kind {
            DType::String | DType::VariableLengthString => {
                Value::Text(set.read_string().map_err(unreadable)?, shape)
            }
            DType::F32
            | DType::F64
            | DType::I8
            | DType::I16
            | DType::I32
            | DType::I64
            | DType::U8
            | DType::U16
            | DType::U32
            | DType::U64 => Value::Numbers(set.read_f64().map_err(unreadable)?, shape),
            _ => continue,
        };
        found.values.insert(name, value);
    }
    for name in group.groups().map_err(unreadable)? {
        let part = node(&group.group(&name).map_err(unreadable)?, values, groups, depth + 1)?;
        found.parts.insert(name, part);
    }
    Ok(found)
}

/// The bytes of a file that holds this graph.
pub fn write(graph: &Node) -> Result<Vec<u8>> {
    let mut file = FileBuilder::new();
    file.create_dataset("version").with_vlen_strings(&[VERSION]).with_shape(&[]);
    let root = filled(file.create_group("node"), graph);
    file.add_group(root.finish());
    file.finish().map_err(|cause| Error::input("the NIR graph", cause))
}

fn filled(mut group: GroupBuilder, node: &Node) -> GroupBuilder {
    for (name, value) in &node.values {
        let set = group.create_dataset(name);
        match value {
            Value::Numbers(numbers, shape) => set.with_f64_data(numbers).with_shape(shape),
            Value::Counts(counts) => set.with_i64_data(counts),
            Value::Text(text, shape) => {
                set.with_vlen_strings(&Vec::from_iter(text.iter().map(String::as_str))).with_shape(shape)
            }
        };
    }
    for (name, part) in &node.parts {
        let part = filled(group.create_group(name), part);
        group.add_group(part.finish());
    }
    group
}
