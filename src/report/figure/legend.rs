//! The legend at the foot of a figure.

use ganglab_campaign::{FigureSpec, Label};

use super::plot::Plot;
use super::style::{upper_pen, Style};
use crate::drawing::{text, Anchor, Colour, Page, Pen};

/// The colour of a sample that stands for the curves of every test.
const NEUTRAL: Colour = [0; 3];

/// A sample of a curve, and what it stands for.
struct Entry {
    label: Label,
    pen: Option<Pen>,
    marker: Option<Style>,
}

/// Names the tests. If some have two curves, a further row names those.
pub(super) fn add_legend(page: &mut Page, plot: &Plot) {
    let tests = plot.series.iter().map(|series| Entry {
        label: series.label.clone(),
        pen: series.style.pen(),
        marker: Some(series.style),
    });
    let spec = &plot.spec;
    add_entries(page, spec, &Vec::from_iter(tests), spec.legend_columns);
    if let Some([lower, upper]) = plot.curve_names {
        let curve = |(name, pen): (&str, Pen)| Entry {
            label: name.into(),
            pen: Some(pen),
            marker: None,
        };
        let curves = [
            (lower, Pen::solid(NEUTRAL, 0.9)),
            (upper, upper_pen(NEUTRAL)),
        ];
        add_entries(page, spec, &curves.map(curve), None);
    }
}

/// Adds them in aligned columns. Unless the `wanted` columns fit, it takes as few rows as it can.
fn add_entries(page: &mut Page, spec: &FigureSpec, entries: &[Entry], wanted: Option<usize>) {
    let (font, count) = (spec.font_size, entries.len().max(1));
    // Long enough for a pattern of dashes on each side of the marker.
    let line_length = 3.4 * font;
    let (sample, gap) = (line_length + 0.4 * font, 0.8 * font);
    let wrapped = |entry: &Entry| text::wrap_label(&entry.label, font, page.width - sample - 4.0);
    let labels = Vec::from_iter(entries.iter().map(wrapped));
    let widths = |columns: usize| -> Vec<f64> {
        let widest = |column| {
            let lines = labels.iter().skip(column).step_by(columns).flatten();
            lines
                .map(|line| text::label_width(line, font))
                .fold(0.0, f64::max)
        };
        (0..columns)
            .map(|column| sample + widest(column) + gap)
            .collect()
    };
    let fits = |&columns: &usize| widths(columns).iter().sum::<f64>() - gap <= page.width - 2.0;
    let columns = wanted
        .map(|columns| columns.min(count))
        .filter(fits)
        .or((1..=count).map(|rows| count.div_ceil(rows)).find(fits))
        .unwrap_or(1);
    let widths = widths(columns);
    page.height += 0.2 * font;
    for (entries, labels) in entries.chunks(columns).zip(labels.chunks(columns)) {
        let mut x = (page.width - widths.iter().sum::<f64>() + gap) / 2.0;
        let y = page.height + 0.62 * font;
        for ((entry, label), width) in entries.iter().zip(labels).zip(&widths) {
            if let Some(pen) = entry.pen {
                page.line([(x, y), (x + line_length, y)], pen);
            }
            if let Some(style) = entry.marker {
                style.draw_marker(page, (x + line_length / 2.0, y));
            }
            for (line, label) in label.iter().enumerate() {
                let at = (x + sample, y + 1.25 * font * line as f64);
                page.label(at, label, font, Anchor::Start);
            }
            x += width;
        }
        page.height += 1.25 * font * labels.iter().map(Vec::len).max().unwrap_or(1) as f64;
    }
}
