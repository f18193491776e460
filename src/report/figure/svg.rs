//! The figure as SVG, drawn by plotters in tenths of a point.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::scale::Scale;
use super::style::Style;
use super::Figure;
use crate::error::{Error, Result};
use crate::report::drawing::text;

/// 3.5 inches.
const WIDTH: i32 = 2520;
const PLOT_HEIGHT: i32 = 1640;
const MARGIN: i32 = 30;
/// Font sizes.
const LARGE: f64 = 80.0;
const NORMAL: f64 = 72.0;
const SMALL: f64 = 62.0;
const LINE: i32 = 98;
/// The width of the sample of a line in the legend, with the gap after it.
const SAMPLE: i32 = 250;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = std::result::Result<(), DrawingAreaErrorKind<std::io::Error>>;

impl Ranged for Scale {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        from + (f64::from(to - from) * (value - self.range.start) / (self.range.end - self.range.start)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        self.ticks.iter().map(|tick| tick.0).filter(|_| !hint.weight().allow_light_points()).collect()
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

impl ValueFormatter<f64> for Scale {
    fn format_ext(&self, value: &f64) -> String {
        self.ticks.iter().find(|tick| tick.0 == *value).map_or(String::new(), |tick| tick.1.clone())
    }
}

fn font(size: f64) -> TextStyle<'static> {
    // The SVG backend of plotters divides font sizes by this.
    (text::FAMILY, size * 1.24).into_font().color(&BLACK)
}

fn colour(style: Style) -> RGBColor {
    let [red, green, blue] = style.colour();
    RGBColor(red, green, blue)
}

fn write(area: &Area<'_>, line: &str, size: f64, align: HPos, at: (i32, i32)) -> Drawn {
    area.draw_text(line, &font(size).pos(Pos::new(align, VPos::Center)), at)
}

/// A line through `points`, with a marker at each of `marked`.
fn curve(area: &Area<'_>, style: Style, points: Vec<(i32, i32)>, marked: &[(i32, i32)]) -> Drawn {
    let pen = colour(style).stroke_width(9);
    if style.exact {
        area.draw(&PathElement::new(points, pen))?;
    } else {
        area.draw(&plotters::element::DashedPathElement::new(points, 32, 20, pen))?;
    }
    for &(x, y) in marked {
        let corners: Vec<(i32, i32)> = style
            .marker()
            .iter()
            .map(|at| (x + (10.0 * at.0).round() as i32, y - (10.0 * at.1).round() as i32))
            .collect();
        area.draw(&Polygon::new(corners.clone(), if style.exact { colour(style) } else { WHITE }))?;
        if !style.exact {
            area.draw(&PathElement::new([&corners[..], &corners[..2]].concat(), colour(style).stroke_width(6)))?;
        }
    }
    Ok(())
}

/// Where an entry of the legend goes, from the top left of the legend.
struct Entry {
    style: Style,
    lines: Vec<String>,
    at: (i32, i32),
}

impl Figure {
    pub fn svg(&self) -> Result<String> {
        let room = f64::from(WIDTH - 2 * MARGIN);
        let titles: Vec<String> = self.titles.iter().flat_map(|title| text::wrap(title, LARGE, room)).collect();
        let notes = text::wrap(&self.notes.join(" "), SMALL, room);
        let (legend, legend_height) = self.legend();
        let plot_top = MARGIN + LINE * titles.len() as i32;
        let (legend_top, notes_top) = (plot_top + PLOT_HEIGHT, plot_top + PLOT_HEIGHT + legend_height);
        let height = notes_top + 80 * notes.len() as i32 + 2 * MARGIN;
        let mut svg = String::new();
        let draw = |root: Area<'_>| -> Drawn {
            root.fill(&WHITE)?;
            for (line, title) in (0..).zip(&titles) {
                write(&root, title, LARGE, HPos::Center, (WIDTH / 2, MARGIN + LINE * line + LINE / 2))?;
            }
            self.plot(&root, plot_top)?;
            for Entry { style, lines, at: (x, y) } in &legend {
                let y = legend_top + y + LINE / 2;
                curve(&root, *style, vec![(*x, y), (x + SAMPLE - 50, y)], &[(x + SAMPLE / 2 - 25, y)])?;
                (0..).zip(lines).try_for_each(|(line, label)| {
                    write(&root, label, NORMAL, HPos::Left, (x + SAMPLE, y + LINE * line))
                })?;
            }
            (0..).zip(&notes).try_for_each(|(line, note)| {
                write(&root, note, SMALL, HPos::Center, (WIDTH / 2, notes_top + 60 + 80 * line))
            })?;
            root.present()
        };
        draw(SVGBackend::with_string(&mut svg, (WIDTH as u32, height as u32)).into_drawing_area())
            .map_err(|error| Error::Failure(format!("cannot draw {}: {error}", self.stem)))?;
        let size = format!("width=\"3.5in\" height=\"{:.4}in\" stroke-linejoin=\"round\"", f64::from(height) / 720.0);
        Ok(svg.replacen(&format!("width=\"{WIDTH}\" height=\"{height}\""), &size, 1))
    }

    /// The entries in two columns, where a long one takes both, and their height.
    fn legend(&self) -> (Vec<Entry>, i32) {
        let (left, column) = (4 * MARGIN, (WIDTH - 6 * MARGIN) / 2);
        let (mut entries, mut height, mut gap) = (Vec::new(), 0, None);
        for series in &self.series {
            let lines = text::wrap(&series.label, NORMAL, f64::from(2 * column - SAMPLE));
            let short = text::width(&series.label, NORMAL) < f64::from(column - SAMPLE - MARGIN);
            let at = gap.take_if(|_| short).unwrap_or_else(|| {
                let top = height;
                height += LINE * lines.len() as i32;
                gap = gap.or(short.then_some((left + column, top)));
                (left, top)
            });
            entries.push(Entry { style: series.style, lines, at });
        }
        (entries, height)
    }

    fn plot(&self, root: &Area<'_>, top: i32) -> Drawn {
        let tick_width = self.y.ticks.iter().map(|tick| text::width(&tick.1, NORMAL)).fold(0.0, f64::max) as i32;
        let area = root.clone().shrink((0, top), (WIDTH, PLOT_HEIGHT));
        let mut builder = ChartBuilder::on(&area);
        builder.margin(MARGIN).margin_right(2 * MARGIN).x_label_area_size(220).y_label_area_size(tick_width + 170);
        let mut chart = builder.build_cartesian_2d(self.x.clone(), self.y.clone())?;
        let mut mesh = chart.configure_mesh();
        mesh.bold_line_style(RGBColor(225, 225, 225).stroke_width(4))
            .axis_style(BLACK.stroke_width(5))
            .set_all_tick_mark_size(22);
        mesh.label_style(font(NORMAL))
            .axis_desc_style(font(LARGE))
            .x_desc(&self.x.label)
            .y_desc(&self.y.label)
            .draw()?;
        let bands = self.series.iter().map(|series| Polygon::new(series.band(&self.y), colour(series.style).mix(0.18)));
        chart.draw_series(bands)?;
        for series in &self.series {
            let points: Vec<(i32, i32)> = series.dots.iter().map(|dot| chart.backend_coord(&(dot.x, dot.y))).collect();
            let marked: Vec<(i32, i32)> = points.iter().copied().step_by(series.marker_spacing()).collect();
            curve(root, series.style, points, &marked)?;
        }
        for series in &self.series {
            for (dot, up_to) in series.dots.iter().filter_map(|dot| Some((dot, dot.up_to?))) {
                let (foot, (x, y)) = (chart.backend_coord(&(dot.x, dot.y)), chart.backend_coord(&(dot.x, up_to)));
                root.draw(&PathElement::new(
                    [foot, (x, y), (x - 24, y), (x + 24, y)],
                    colour(series.style).stroke_width(6),
                ))?;
            }
        }
        Ok(())
    }
}
