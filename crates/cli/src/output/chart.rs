//! SVG plots, in one style.

use plotters::{
    coord::Shift,
    element::DashedPathElement,
    prelude::*,
    style::text_anchor::{HPos, Pos, VPos},
};

/// At a column's width of 3.5 inches, the smallest text is then 7 points.
const WIDTH: u32 = 520;
const FONT: (&str, u32) = ("sans-serif", 18);
/// A wide letter of that font, and the room left of the axes, in pixels.
const LETTER: u32 = 8;
const LEFT: u32 = 76;
const LINE: u32 = 22;
/// Okabe and Ito's palette, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(90, 90, 90),
];
/// A longer line is thinned.
const MOST_POINTS: usize = 4096;

type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    Line,
    Dashed,
    Dots,
    LineAndDots,
    Bars,
    /// From its first point to its second.
    ErrorBar,
}

struct Series {
    name: String,
    style: Style,
    colour: RGBColor,
    points: Vec<(f64, f64)>,
}

/// One pair of axes.
#[derive(Default)]
pub struct Panel {
    x_label: String,
    y_label: String,
    log_x: bool,
    categories: Vec<String>,
    in_percent: bool,
    y_span: Vec<f64>,
    series: Vec<Series>,
    colours_used: usize,
}

impl Panel {
    pub fn new(x_label: &str, y_label: &str) -> Self {
        Self { x_label: x_label.to_owned(), y_label: y_label.to_owned(), ..Self::default() }
    }

    pub fn log_x(mut self) -> Self {
        self.log_x = true;
        self
    }

    /// The y axis spans at least ten points, so that noise does not fill it, and stays within 0 to 100.
    pub fn in_percent(mut self) -> Self {
        self.in_percent = true;
        self
    }

    /// Names for the x values 0, 1, 2 and so on.
    pub fn categories(mut self, names: impl IntoIterator<Item = String>) -> Self {
        self.categories = names.into_iter().collect();
        self
    }

    /// Makes the y axis reach at least these values.
    pub fn spanning(mut self, low: f64, high: f64) -> Self {
        self.y_span = vec![low, high];
        self
    }

    /// A series in the next colour. One with no name stays out of the legend.
    pub fn with(mut self, name: &str, style: Style, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.colours_used += 1;
        self.alike(name, style, points)
    }

    /// A series in the colour of the one before.
    pub fn alike(mut self, name: &str, style: Style, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let points = points.into_iter().map(|(x, y)| (if self.log_x { x.log10() } else { x }, y));
        let mut line = Envelope::default();
        points.filter(|(x, y)| x.is_finite() && y.is_finite()).for_each(|point| line.push(point));
        let colour = COLOURS[self.colours_used.saturating_sub(1) % COLOURS.len()];
        self.series.push(Series { name: name.to_owned(), style, colour, points: line.points() });
        self
    }

    /// The pixels that the categories' names take if they must stand upright to fit, and otherwise 0.
    fn upright_height(&self) -> u32 {
        let longest =
            self.categories.iter().map(|name| name.chars().count().min(40) as u32).max().unwrap_or(0);
        let fit = LETTER * longest * self.categories.len() as u32 <= WIDTH - LEFT - 40;
        if fit { 0 } else { LETTER * longest }
    }

    /// Each named series with its left edge and its line.
    fn legend(&self) -> Vec<(&Series, u32, u32)> {
        let (mut x, mut line) = (LEFT, 0);
        let place = |series: &Series| {
            let width = 34 + LETTER * series.name.chars().count().min(100) as u32;
            if x > LEFT && x + width > WIDTH {
                (x, line) = (LEFT, line + 1);
            }
            x += width;
            ((x - width).min(WIDTH.saturating_sub(width)), line)
        };
        let named = self.series.iter().filter(|series| !series.name.is_empty());
        named.clone().zip(named.map(place)).map(|(series, (x, line))| (series, x, line)).collect()
    }

    /// The pixels above its axes, and below them.
    fn margins(&self) -> [u32; 2] {
        let legend = self.legend().last().map_or(6, |entry| LINE * (entry.2 + 1));
        [legend, 26 + self.upright_height() + if self.x_label.is_empty() { 0 } else { LINE }]
    }

    fn y_range(&self) -> std::ops::Range<f64> {
        let values = self.series.iter().flat_map(|series| &series.points).map(|point| point.1);
        let mut values = Vec::from_iter(values.chain(self.y_span.iter().copied()));
        if let Some(lowest) = values.iter().copied().reduce(f64::min).filter(|_| self.in_percent) {
            let from = (5.0 * (lowest / 5.0).floor()).clamp(0.0, 90.0);
            values.extend([from, from + 10.0]);
        }
        padded(values.into_iter(), 0.05)
    }

    fn draw(&self, area: &DrawingArea<SVGBackend, Shift>) -> Drawn {
        let [above, below] = self.margins();
        let (legend, area) = area.split_vertically(above);
        self.draw_legend(&legend)?;
        let x_range = match self.categories.len() {
            0 => padded(self.series.iter().flat_map(|series| &series.points).map(|point| point.0), 0.025),
            count => -0.6..count as f64 - 0.4,
        };
        let (y_range, turns_names) = (self.y_range(), self.upright_height() > 0);
        let mut chart = (ChartBuilder::on(&area).margin_right(20).margin_top(4))
            .x_label_area_size(below)
            .y_label_area_size(LEFT - 4)
            .build_cartesian_2d(x_range.clone(), y_range.clone())?;
        let x_text = |x: &f64| match (self.log_x, self.categories.is_empty()) {
            (false, true) => tick(*x, &x_range),
            _ if (x - x.round()).abs() > 1e-6 && (x_range.end - x_range.start > 1.5 || !self.log_x) => {
                String::new()
            }
            _ if turns_names => String::new(),
            (true, _) => tick(10f64.powf(*x), &(0.0..0.0)),
            _ => self.categories.get(x.round() as usize).filter(|_| *x > -0.5).cloned().unwrap_or_default(),
        };
        (chart.configure_mesh().x_desc(&self.x_label).y_desc(&self.y_label))
            .x_labels(self.categories.len().clamp(7, 30) + 1)
            .y_labels(6)
            .x_label_formatter(&x_text)
            .y_label_formatter(&|y| tick(*y, &y_range))
            .max_light_lines(0)
            .bold_line_style(RGBColor(230, 230, 230))
            .label_style(FONT)
            .axis_desc_style(FONT)
            .draw()?;

        for (name, x) in self.categories.iter().zip(0..).filter(|_| turns_names) {
            let (left, bottom) = chart.backend_coord(&(f64::from(x), y_range.start));
            let (corner, font) =
                (area.get_base_pixel(), FONT.into_font().transform(FontTransform::Rotate270));
            let style = TextStyle::from(font).pos(Pos::new(HPos::Right, VPos::Center));
            area.draw_text(name, &style, (left - corner.0, bottom - corner.1 + 8))?;
        }

        let bars = self.series.iter().filter(|series| series.style == Style::Bars).count() as f64;
        let mut left = -0.4;
        for Series { style, colour, points, .. } in &self.series {
            let (stroke, points) = (colour.stroke_width(2), points.iter().copied());
            if matches!(style, Style::Line | Style::LineAndDots | Style::ErrorBar) {
                chart.draw_series(LineSeries::new(points.clone(), stroke))?;
            }
            match style {
                Style::Line => {}
                Style::ErrorBar => {
                    let cap = |end| EmptyElement::at(end) + PathElement::new([(-4, 0), (4, 0)], stroke);
                    chart.draw_series(points.map(cap))?;
                }
                Style::Dashed => {
                    chart.draw_series(DashedLineSeries::new(points, 6, 5, stroke))?;
                }
                Style::Dots | Style::LineAndDots => {
                    chart.draw_series(points.map(|point| Circle::new(point, 3, colour.filled())))?;
                }
                Style::Bars => {
                    let bar = |(x, y): (f64, f64)| {
                        Rectangle::new([(x + left, 0.0), (x + left + 0.76 / bars, y)], colour.filled())
                    };
                    chart.draw_series(points.map(bar))?;
                    left += 0.8 / bars;
                }
            }
        }
        Ok(())
    }

    /// Above the axes, where it can hide no data.
    fn draw_legend(&self, area: &DrawingArea<SVGBackend, Shift>) -> Drawn {
        for (Series { name, style, colour, .. }, x, line) in self.legend() {
            let (x, y, stroke) = (x as i32, (LINE * line) as i32 + 12, colour.stroke_width(2));
            match style {
                Style::Dots => area.draw(&Circle::new((x + 12, y), 4, colour.filled()))?,
                Style::Bars => {
                    area.draw(&Rectangle::new([(x + 6, y - 6), (x + 18, y + 6)], colour.filled()))?
                }
                Style::Dashed => area.draw(&DashedPathElement::new([(x, y), (x + 18, y)], 6, 5, stroke))?,
                _ => area.draw(&PathElement::new([(x, y), (x + 18, y)], stroke))?,
            }
            area.draw(&Text::new(printable(name), (x + 23, y - 6), FONT))?;
        }
        Ok(())
    }
}

/// Panels one above another, under a title that names the engine.
pub fn svg(title: &str, panels: &[Panel]) -> String {
    let axes = [250, 190, 130][panels.len().clamp(1, 3) - 1];
    let heights = Vec::from_iter(panels.iter().map(|panel| axes + panel.margins().iter().sum::<u32>()));
    let (title, mut text) = (wrapped(&printable(title)), String::new());
    let top = 10 + LINE * title.len() as u32;
    let draw = |area: DrawingArea<SVGBackend, Shift>| -> Drawn {
        area.fill(&WHITE)?;
        let centred = TextStyle::from(("sans-serif", 20)).pos(Pos::new(HPos::Center, VPos::Top));
        for (line, index) in title.iter().zip(0..) {
            area.draw_text(line, &centred, (WIDTH as i32 / 2, 8 + LINE as i32 * index))?;
        }
        let mut rest = area.margin(top, 0, 4, 0);
        for (panel, &height) in panels.iter().zip(&heights) {
            let (own, below) = rest.split_vertically(height);
            panel.draw(&own)?;
            rest = below;
        }
        area.present()
    };
    draw(
        SVGBackend::with_string(&mut text, (WIDTH, top + 6 + heights.iter().sum::<u32>()))
            .into_drawing_area(),
    )
    .expect("drawing to memory");
    text
}

/// A title's lines. What is in its last brackets stays together if it can.
fn wrapped(title: &str) -> Vec<String> {
    const MOST: usize = 56;
    let (head, tail) =
        title.split_at(title.rfind(" (").filter(|at| title.len() - at <= MOST).unwrap_or(title.len()));
    let mut lines: Vec<String> = Vec::new();
    for word in head.split_whitespace().chain(tail.get(1..)) {
        match lines.last_mut().filter(|line| line.chars().count() + word.chars().count() < MOST) {
            Some(line) => *line += &format!(" {word}"),
            None => lines.push(word.to_owned()),
        }
    }
    lines
}

fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

fn tick(value: f64, axis: &std::ops::Range<f64>) -> String {
    // Ticks are sums of steps, so zero can come out as rounding error.
    let value = if value.abs() < 1e-9 * (axis.end - axis.start) { 0.0 } else { value };
    let value = memspike_netlist::quantity::significant(value, 4) + 0.0;
    if value == 0.0 || (1e-3..1e5).contains(&value.abs()) { value.to_string() } else { format!("{value:e}") }
}

fn padded(values: impl Iterator<Item = f64>, share: f64) -> std::ops::Range<f64> {
    // Past these limits the tick search does not end.
    let (low, high) = values
        .map(|x| x.clamp(-1e100, 1e100))
        .fold((f64::MAX, f64::MIN), |(low, high), x| (low.min(x), high.max(x)));
    if low > high {
        return 0.0..1.0;
    }
    let size = low.abs().max(high.abs());
    let pad = if size < 1e-100 {
        1.0
    } else if high - low < 1e-3 * size {
        0.05 * size
    } else {
        share * (high - low)
    };
    low - pad..high + pad
}

/// A line of any length in bounded memory. It keeps the lowest and highest point of each stretch.
#[derive(Default)]
pub struct Envelope {
    kept: Vec<(f64, f64)>,
    pending: Vec<(f64, f64)>,
    halvings: u32,
}

impl Envelope {
    pub fn push(&mut self, point: (f64, f64)) {
        self.pending.push(point);
        if self.pending.len() == 2 << self.halvings {
            self.kept.extend(extremes(&self.pending));
            self.pending.clear();
        }
        if self.kept.len() == MOST_POINTS {
            self.kept = self.kept.chunks(4).flat_map(extremes).collect();
            self.halvings += 1;
        }
    }

    pub fn points(self) -> Vec<(f64, f64)> {
        [self.kept, self.pending].concat()
    }
}

fn extremes(stretch: &[(f64, f64)]) -> [(f64, f64); 2] {
    let by_height = |a: &usize, b: &usize| stretch[*a].1.total_cmp(&stretch[*b].1);
    let [low, high] = [(0..stretch.len()).min_by(by_height), (0..stretch.len()).max_by(by_height)]
        .map(Option::unwrap_or_default);
    [stretch[low.min(high)], stretch[low.max(high)]]
}
