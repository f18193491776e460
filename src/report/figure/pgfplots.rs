//! The figure as pgfplots source, with its values as coordinates and its text in the paper's own
//! font.

use ganglab_model::error::Result;

use super::layout::{Figure, TICK};
use super::marks::BAR;
use super::scale::Scale;
use super::style::Style;
use super::viewport::Point;
use crate::drawing::{tikz_colour, tikz_font, tikz_pen, Pen};
use crate::markup::{latex, latex_label};

/// pgfplots computes with about six digits. So it gets the values of an axis only if that spans at
/// least this much, and this share of its greater end.
const LEAST_SPAN: f64 = 5e-4;

/// The number that stands for a value of an axis: itself, or else its share of the axis.
fn coordinate(value: f64, scale: &Scale) -> String {
    let greatest = scale.range.start.abs().max(scale.range.end.abs());
    let is_narrow = scale.range.end - scale.range.start < LEAST_SPAN * greatest.max(1.0);
    format!("{:.6}", if is_narrow { scale.share(value) } else { value })
}

fn axis(name: char, scale: &Scale, labelled: bool) -> String {
    let ticks: Vec<String> = scale
        .ticks
        .iter()
        .map(|tick| coordinate(tick.0, scale))
        .collect();
    let label = |lines: &Vec<String>| {
        format!(
            "{{{}}}",
            lines
                .iter()
                .filter(|_| labelled)
                .map(|line| latex(line))
                .collect::<Vec<_>>()
                .join(r"\\")
        )
    };
    let labels: Vec<String> = scale.ticks.iter().map(|tick| label(&tick.1)).collect();
    format!(
        "  {name}min={}, {name}max={}, {name}tick={{{}}}, {name}ticklabels={{{}}},",
        coordinate(scale.range.start, scale),
        coordinate(scale.range.end, scale),
        ticks.join(","),
        labels.join(",")
    )
}

/// The marker of the series at this position.
fn declaration(position: usize, style: Style) -> String {
    let corner = |(index, (x, y)): (usize, &(f64, f64))| {
        format!(
            "\\pgfpath{}to{{\\pgfqpoint{{{x:.2}bp}}{{{y:.2}bp}}}}",
            if index == 0 { "move" } else { "line" }
        )
    };
    let path: String = style.marker().iter().enumerate().map(corner).collect();
    let end = if path.is_empty() {
        ""
    } else {
        "\\pgfpathclose\\pgfusepathqfillstroke"
    };
    format!("\\pgfdeclareplotmark{{ganglab{position}}}{{{path}{end}}}%")
}

impl Figure<'_> {
    pub fn pgfplots(&self) -> Result<String> {
        let mut source = vec!["\\pgfplotsset{compat=1.15}%".to_owned()];
        source.extend(
            self.plot
                .series
                .iter()
                .enumerate()
                .map(|(position, series)| declaration(position, series.style)),
        );
        for (panel, frame) in self.frames.iter().enumerate() {
            source.extend([
                format!(
                    "\\begin{{axis}}[at={{({:.2}bp,{:.2}bp)}}, anchor=south west, scale only \
                     axis, width={:.2}bp, height={:.2}bp,",
                    frame.x.start,
                    -frame.y.end,
                    frame.x.end - frame.x.start,
                    frame.y.end - frame.y.start
                ),
                axis('x', &frame.scale, frame.labels_x),
                axis('y', &self.y, frame.labels_y),
                format!(
                    "  tick label style={{{}, align=center, inner sep=1.5bp}}, tick \
                     style={{black}}, major tick length={TICK}bp,",
                    tikz_font(self.plot.spec.font_size)
                ),
                "  clip=false, scaled ticks=false, grid=major, grid style={black!12}, axis lines*=left, tick \
                 align=outside]"
                    .into(),
            ]);
            source.extend(self.curves(panel));
            source.push("\\end{axis}".into());
        }
        self.page.tikz("pgfplots", &(source.join("\n") + "\n"))
    }

    fn curves(&self, panel: usize) -> Vec<String> {
        let point = |&(x, y): &Point| {
            let x = coordinate(x, &self.frames[panel].scale);
            format!("({x},{})", coordinate(y, &self.y))
        };
        let plot = |options: String, points: &[Point], end: &str| {
            let coordinates = Vec::from_iter(points.iter().map(point)).join(" ");
            format!("\\addplot[{options}] coordinates {{{coordinates}}}{end};")
        };
        let line = |(points, pen): &(Vec<Point>, Pen)| plot(tikz_pen(*pen), points, "");
        let mut below = Vec::new();
        let mut above = Vec::new();
        for (position, marks) in self.marks(panel).into_iter().enumerate() {
            let style = marks.style;
            let thin = |width| tikz_pen(Pen::solid(style.colour, width));
            for (area, opacity) in &marks.areas {
                let colour = tikz_colour(style.colour);
                let options = format!("draw=none, fill={colour}, fill opacity={opacity}");
                below.push(plot(options, area, " -- cycle"));
            }
            below.extend(marks.intervals.iter().map(line));
            above.push(format!(
                "% {}",
                latex_label(&self.plot.series[position].label)
            ));
            above.extend(marks.lines.iter().map(line));
            if !marks.caps.is_empty() {
                let options = format!("{}, only marks, mark=-", thin(BAR));
                above.push(plot(options, &marks.caps, ""));
            }
            if !marks.markers.is_empty() {
                let fill = tikz_colour(style.marker_fill());
                let paint = format!("{}, fill={fill}", thin(0.5));
                let options =
                    format!("only marks, mark=ganglab{position}, mark options={{{paint}}}");
                above.push(plot(options, &marks.markers, ""));
            }
        }
        if below.is_empty() && above.iter().all(|line| line.starts_with('%')) {
            // pgfplots would give an axis with no plot its own ranges.
            let corner = (self.frames[panel].scale.range.start, self.y.range.start);
            below.push(plot("draw=none".into(), &[corner], ""));
        }
        [below, above].concat()
    }
}
