use std::{
    fs::File,
    io::{self, Read, Seek},
    path::Path,
};

use super::{header::Header, source::Source};
use crate::{Error, Plot, Result};

/// A column-wise file is read in blocks of about this size.
const BLOCK_BYTES: usize = 4 << 20;

/// One point of a plot.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Point<'a> {
    /// The real and imaginary part of each variable.
    pub values: &'a [[f64; 2]],
    /// The step that it belongs to, counted from 0.
    pub step: usize,
}

/// Reads a raw file plot by plot and point by point.
///
/// Use it for a file too large to load with [`read`](super::read). Call [`Reader::next_plot`], then
/// [`Reader::next_point`] until it gives `None`, then [`Reader::incomplete`] to learn whether points are
/// missing.
pub struct Reader<R = File> {
    name: String,
    source: Source<R>,
    plots_begun: usize,
    plot: Option<Cursor>,
}

impl Reader {
    /// Opens a file, before its first plot. It gives [`Error::Raw`] if the file cannot be read or does not
    /// start as a raw file does.
    pub fn open(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let file = File::open(path).map_err(|cause| failure(&name, format!("cannot read it: {cause}")))?;
        Self::new(file, &name)
    }
}

fn failure(file: &str, problem: impl ToString) -> Error {
    Error::Raw { file: file.to_owned(), problem: problem.to_string() }
}

impl<R: Read + Seek> Reader<R> {
    /// Reads from any bytes. `name` stands for them in errors.
    pub fn new(bytes: R, name: &str) -> Result<Self> {
        let mut source = Source::new(bytes).map_err(|cause| failure(name, cause))?;
        if !source.at_header().map_err(|cause| failure(name, cause))? {
            let problem =
                "it does not start with `Title:`, so it is no raw file; give the simulator's .raw output";
            return Err(failure(name, problem));
        }
        Ok(Self { name: name.to_owned(), source, plots_begun: 0, plot: None })
    }

    /// Moves on to the next plot, and gives its name and variables without their values, or `None` after
    /// the last. Unread points of the present plot are skipped.
    pub fn next_plot(&mut self) -> Result<Option<Plot>> {
        while self.next_point()?.is_some() {}
        self.plot = None;
        if !self.source.at_header().map_err(|cause| failure(&self.name, cause))? {
            return Ok(None);
        }
        self.plots_begun += 1;
        let header = match Header::read(&mut self.source) {
            Ok(header) => header,
            Err(_) if self.plots_begun > 1 && self.source.remaining() == 0 => {
                let incomplete = Some("the file ends inside this plot's header".to_owned());
                return Ok(Some(Plot { incomplete, ..Plot::default() }));
            }
            Err(cause) => return Err(failure(&self.name, cause)),
        };
        let plot = Plot { name: header.name.clone(), variables: header.variables.clone(), ..Plot::default() };
        self.plot = Some(Cursor::new(header, self.source.position()));
        Ok(Some(plot))
    }

    /// The next point of the present plot, with its values in the order of the plot's variables. It is
    /// `None` at the plot's end, and before the first [`Reader::next_plot`].
    pub fn next_point(&mut self) -> Result<Option<Point<'_>>> {
        let Some(cursor) = self.plot.as_mut().filter(|cursor| !cursor.ended) else { return Ok(None) };
        cursor.ended = !cursor.advance(&mut self.source).map_err(|cause| failure(&self.name, cause))?;
        Ok((!cursor.ended).then_some(Point { values: &cursor.values, step: cursor.step }))
    }

    /// Whether the present plot is marked as a `.step` sweep.
    pub fn is_stepped(&self) -> bool {
        self.plot.as_ref().is_some_and(|cursor| cursor.stepped)
    }

    /// After a plot's last point: why some are missing, if they are.
    pub fn incomplete(&self) -> Option<String> {
        let Cursor { header, count, .. } = self.plot.as_ref()?;
        match header.points {
            0 => Some(format!(
                "the run was aborted or is still going: the header counts no points, and {count} follow"
            )),
            promised if *count < promised => {
                Some(format!("the file is cut: it has {count} of {promised} points"))
            }
            promised if *count > promised => {
                Some(format!("the run did not end: the header counts {promised} of {count} points"))
            }
            _ => None,
        }
    }

    /// Every remaining plot, with its values.
    pub fn read_all(mut self) -> Result<Vec<Plot>> {
        let mut plots = Vec::new();
        while let Some(mut plot) = self.next_plot()? {
            while let Some(point) = self.next_point()? {
                if point.step == plot.step_starts.len() {
                    plot.step_starts.push(plot.points());
                }
                for (variable, [real, imaginary]) in plot.variables.iter_mut().zip(point.values) {
                    variable.real.push(*real);
                    if let Some(parts) = &mut variable.imaginary {
                        parts.push(*imaginary);
                    }
                }
            }
            plot.incomplete = plot.incomplete.or(self.incomplete());
            plots.push(plot);
        }
        Ok(plots)
    }
}

/// The place in one plot.
struct Cursor {
    header: Header,
    widths: Vec<usize>,
    start: u64,
    by_column: bool,
    stepped: bool,
    /// Binary points in row order, and how far they are used.
    block: Vec<u8>,
    used: usize,
    values: Vec<[f64; 2]>,
    count: u64,
    first_axis: f64,
    step: usize,
    ended: bool,
}

impl Cursor {
    fn new(header: Header, start: u64) -> Self {
        Self {
            widths: header.widths(),
            values: vec![[0.0; 2]; header.variables.len()],
            by_column: header.binary && header.has("fastaccess"),
            stepped: header.has("stepped"),
            header,
            start,
            block: Vec::new(),
            used: 0,
            count: 0,
            first_axis: f64::NAN,
            step: 0,
            ended: false,
        }
    }

    fn advance(&mut self, source: &mut Source<impl Read + Seek>) -> io::Result<bool> {
        let previous_axis = self.values[0][0];
        let is_uncounted = (1..=self.count).contains(&self.header.points);
        match if self.header.binary { self.binary_point(source) } else { self.text_point(source) } {
            Ok(true) => {}
            Err(cause) if !is_uncounted => return Err(cause),
            _ => return Ok(false),
        }
        let axis = &mut self.values[0];
        match self.header.variables[0].kind.as_str() {
            // LTspice uses the sign of a time as a flag of its own.
            "time" if self.header.ltspice => axis[0] = axis[0].abs() + self.header.offset,
            "frequency" => axis[1] = 0.0,
            _ => {}
        }
        // Past the header's count come either the points of a run that was killed, which go on along
        // the axis, or bytes that are no points at all.
        let (step, span) = (axis[0] - previous_axis, previous_axis - self.first_axis);
        let goes_on = step / span > 0.0 && step / span <= 1.0 && axis[0].abs() > f64::from(f32::MIN_POSITIVE);
        if is_uncounted && !goes_on {
            return Ok(false);
        }
        // With `uic` or a late start of saving, each step has a first time of its own.
        let goes_back = self.header.variables[0].kind == "time" && axis[0] < previous_axis;
        if self.count == 0 {
            self.first_axis = axis[0];
        } else if self.stepped
            && (goes_back || (axis[0] == self.first_axis && previous_axis != self.first_axis))
        {
            self.step += 1;
        }
        self.count += 1;
        Ok(true)
    }

    fn binary_point(&mut self, source: &mut Source<impl Read + Seek>) -> io::Result<bool> {
        if self.used == self.block.len() {
            self.used = 0;
            if self.by_column { self.load_columns(source)? } else { self.load_rows(source)? }
        }
        if self.block.is_empty() {
            return Ok(false);
        }
        let double = |bytes: &[u8]| bytes.first_chunk().copied().map_or(0.0, f64::from_le_bytes);
        for (value, &width) in self.values.iter_mut().zip(&self.widths) {
            let bytes = &self.block[self.used..self.used + width];
            *value = match *bytes {
                [a, b, c, d] => [f64::from(f32::from_le_bytes([a, b, c, d])), 0.0],
                _ => [double(bytes), double(&bytes[8..])],
            };
            self.used += width;
        }
        Ok(true)
    }

    fn row_bytes(&self) -> u64 {
        self.widths.iter().sum::<usize>() as u64
    }

    fn rows_per_block(&self) -> u64 {
        (BLOCK_BYTES as u64 / self.row_bytes()).max(1)
    }

    fn load_rows(&mut self, source: &mut Source<impl Read + Seek>) -> io::Result<()> {
        // An aborted run leaves more points than its header counts.
        let wanted = match self.header.points.saturating_sub(self.count) {
            0 if source.at_header()? => 0,
            0 => u64::MAX,
            promised => promised,
        };
        let rows = wanted.min(self.rows_per_block()).min(source.remaining() / self.row_bytes());
        self.block.resize((rows * self.row_bytes()) as usize, 0);
        source.fill(&mut self.block)
    }

    /// Of a cut file, only the points whose last variable survives are whole.
    fn load_columns(&mut self, source: &mut Source<impl Read + Seek>) -> io::Result<()> {
        let (points, row_bytes) = (self.header.points, self.row_bytes());
        let last_width = self.widths[self.widths.len() - 1] as u64;
        source.seek(self.start.saturating_add(points.saturating_mul(row_bytes - last_width)))?;
        let whole = points.min(source.remaining() / last_width);
        let rows = (whole - self.count).min(self.rows_per_block()) as usize;
        self.block.resize(rows * row_bytes as usize, 0);
        if rows == 0 {
            return source.seek(self.start.saturating_add(points.saturating_mul(row_bytes)));
        }
        let mut before = 0;
        for &width in &self.widths {
            let mut column = vec![0; rows * width];
            source.seek(self.start + before as u64 * points + self.count * width as u64)?;
            source.fill(&mut column)?;
            for (row, value) in self.block.chunks_mut(row_bytes as usize).zip(column.chunks(width)) {
                row[before..before + width].copy_from_slice(value);
            }
            before += width;
        }
        Ok(())
    }

    /// A point is its index and then its values, over any number of lines.
    fn text_point(&mut self, source: &mut Source<impl Read + Seek>) -> io::Result<bool> {
        let mut words = 0;
        while words <= self.values.len() {
            let line_start = source.position();
            let Some(line) = source.line()? else { return Ok(false) };
            if words == 0 && line.trim_start().starts_with(char::is_alphabetic) {
                return source.seek(line_start).map(|()| false);
            }
            // A last line with no line feed may have lost digits.
            if !line.ends_with('\n') {
                return Ok(false);
            }
            for word in line.split(',').map(str::trim).collect::<Vec<_>>().join(",").split_whitespace() {
                if let Some(value) = words.checked_sub(1).and_then(|index| self.values.get_mut(index)) {
                    let is_complex = self.widths.contains(&16);
                    let (real, imaginary) =
                        word.split_once(',').filter(|_| is_complex).unwrap_or((word, "0"));
                    let (Ok(real), Ok(imaginary)) = (real.parse(), imaginary.parse()) else {
                        let word: String = word.chars().take(40).collect();
                        let problem = format!(
                            "point {} has {word:?} for a number; write the file again, with decimal points",
                            self.count
                        );
                        return Err(io::Error::other(problem));
                    };
                    *value = [real, imaginary];
                }
                words += 1;
            }
        }
        Ok(true)
    }
}
