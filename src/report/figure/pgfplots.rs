//! The figure as pgfplots source, with its values as coordinates and its text in the paper's own
//! font.

use super::layout::{Figure, TICK};
use super::scale::{Scale, Values};
use super::style::Style;
use crate::error::Result;
use crate::report::drawing::{tikz_colour, tikz_font, tikz_pen, Pen};
use crate::report::markup::latex;

fn coordinates(points: &[(f64, f64)]) -> String {
    format!(
        "coordinates {{{}}}",
        points
            .iter()
            .map(|(x, y)| format!("({x:.6},{y:.6})"))
            .collect::<Vec<_>>()
            .join(" ")
    )
}

fn axis(name: char, scale: &Scale, labelled: bool) -> String {
    let ticks: Vec<String> = scale
        .ticks
        .iter()
        .map(|tick| format!("{:.6}", tick.0))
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
        "  {name}min={:.6}, {name}max={:.6}, {name}tick={{{}}}, {name}ticklabels={{{}}},",
        scale.range.start,
        scale.range.end,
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
                "  scaled ticks=false, grid=major, grid style={black!12}, axis lines*=left, tick \
                 align=outside]"
                    .into(),
            ]);
            source.extend(self.curves(panel));
            source.push("\\end{axis}".into());
        }
        self.page.tikz("pgfplots", &(source.join("\n") + "\n"))
    }

    fn curves(&self, panel: usize) -> Vec<String> {
        let ordered = !matches!(self.plot.panels[panel].x, Values::Categories(_));
        let (mut below, mut above) = (Vec::new(), Vec::new());
        for (position, series) in self.plot.series.iter().enumerate() {
            let (style, marks) = (series.style, series.marks(panel, ordered));
            let (colour, thin) = (tikz_colour(style.colour), |width| {
                tikz_pen(Pen::solid(style.colour, width))
            });
            below.extend(marks.areas.iter().map(|(area, opacity)| {
                format!(
                    "\\addplot[draw=none, fill={colour}, fill opacity={opacity}] {} -- cycle;",
                    coordinates(area)
                )
            }));
            below.extend(
                marks
                    .intervals
                    .iter()
                    .map(|interval| format!("\\addplot[{}] {};", thin(0.4), coordinates(interval))),
            );
            above.push(format!("% {}", latex(&series.label)));
            above.extend((!marks.upper.is_empty()).then(|| {
                format!(
                    "\\addplot[{}] {};",
                    tikz_pen(style.edge()),
                    coordinates(&marks.upper)
                )
            }));
            above.extend(marks.bars.iter().map(|bar| {
                format!(
                    "\\addplot[{}, mark=-, mark indices={{2}}] {};",
                    thin(0.6),
                    coordinates(bar)
                )
            }));
            above.extend((!marks.points.is_empty()).then(|| {
                format!(
                    "\\addplot[{}, mark=ganglab{position}, mark repeat={}, mark options={{{}, \
                     fill={}}}] {};",
                    style
                        .pen()
                        .filter(|_| marks.joined)
                        .map_or("only marks".into(), tikz_pen),
                    marks.marker_spacing(),
                    thin(0.5),
                    tikz_colour(style.marker_fill()),
                    coordinates(&marks.points)
                )
            }));
        }
        [below, above].concat()
    }
}
