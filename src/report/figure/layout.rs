//! Where the parts of a figure go. It draws all that lies outside the panels: titles, the legend
//! and any notes.

use std::ops::Range;

use ganglab_campaign::Label;
use ganglab_model::error::{Error, Result};

use super::legend::add_legend;
use super::plot::Plot;
use super::scale::Scale;
use crate::drawing::{text, Anchor, Page, COLUMN_WIDTH};
use crate::markup::joined;

/// The width of a figure with several panels side by side, in inches. It spans both columns of
/// IEEEtran or acmart.
const PAGE_WIDTH: f64 = 7.0;
pub(super) const TICK: f64 = 2.2;
/// No panel is smaller than this, in points.
const SMALLEST: f64 = 24.0;

/// The plotting area of one panel.
pub(super) struct Frame {
    pub x: Range<f64>,
    pub y: Range<f64>,
    pub scale: Scale,
    /// Panels share their axes, so only those at the edge label them.
    pub labels_x: bool,
    pub labels_y: bool,
}

pub(crate) struct Figure<'a> {
    pub plot: &'a Plot,
    pub caption: Label,
    pub(super) page: Page,
    pub(super) frames: Vec<Frame>,
    pub(super) y: Scale,
}

/// Adds centred lines of text at the foot of the page.
fn paragraph(page: &mut Page, content: &Label, font: f64) {
    for line in text::wrap_label(content, font, page.width - 4.0) {
        page.label(
            (page.width / 2.0, page.height + 0.65 * font),
            &line,
            font,
            Anchor::Middle,
        );
        page.height += 1.3 * font;
    }
}

impl<'a> Figure<'a> {
    pub fn new(plot: &'a Plot) -> Result<Self> {
        let (spec, rows) = (&plot.spec, plot.panels.len().div_ceil(plot.columns));
        let width = 72.0
            * spec.width.unwrap_or(if plot.columns > 1 {
                PAGE_WIDTH
            } else {
                COLUMN_WIDTH
            });
        let usual = (0.55 * width / plot.columns as f64).clamp(70.0, 130.0)
            * (spec.font_size / 7.0).max(1.0);
        let figure = Self::with_panels(plot, width, usual)?;
        let Some(height) = spec.height else {
            return Ok(figure);
        };
        // The rest takes the same room whatever the panels' height, apart from how the title of the
        // y axis breaks.
        let fitted = |figure: Self| {
            Self::with_panels(
                plot,
                width,
                figure.frames[0].y.end - figure.frames[0].y.start
                    + (72.0 * height - figure.page.height) / rows as f64,
            )
        };
        fitted(fitted(figure)?)
    }

    fn with_panels(plot: &'a Plot, width: f64, panel_height: f64) -> Result<Self> {
        let (spec, font, columns) = (&plot.spec, plot.spec.font_size, plot.columns);
        let cramped = || {
            Error::Input(format!(
                "the figure `{}` has no room for its panels; give it a larger `width` or \
                 `height`, or fewer `columns`",
                spec.name
            ))
        };
        let y = Scale::new(
            &plot.y,
            spec.ranges[1],
            1.6 * panel_height.max(SMALLEST) / font,
        );
        let y_title = text::wrap_label(
            &plot.axis_titles[1],
            font,
            (panel_height + 2.0 * font) * plot.panels.len().div_ceil(columns) as f64,
        );
        let left = 1.3 * font * y_title.len() as f64 + y.widest_label(font) + TICK + 0.7 * font;
        // A chosen range has no margin, so the labels at its ends reach into the gap between
        // panels.
        let (right, gap) = if spec.ranges[0].is_some() {
            let scale = Scale::new(&plot.panels[0].x, spec.ranges[0], width / font);
            let label = scale.widest_label(font);
            (
                font.max(label / 2.0 + 1.0),
                (2.8 * font).max(label + font / 2.0),
            )
        } else {
            (font, 1.6 * font)
        };
        let panel_width = (width - left - right - gap * (columns - 1) as f64) / columns as f64;
        if panel_width.min(panel_height) < SMALLEST {
            return Err(cramped());
        }
        let (mut page, mut frames) = (Page::new(width, 1.0), Vec::new());
        plot.titles
            .iter()
            .for_each(|title| paragraph(&mut page, title, font));
        let scales: Vec<Scale> = plot
            .panels
            .iter()
            .map(|panel| Scale::new(&panel.x, spec.ranges[0], panel_width / font))
            .collect();
        for first in (0..plot.panels.len()).step_by(columns) {
            let row = first..plot.panels.len().min(first + columns);
            let titles: Vec<Vec<Label>> = plot.panels[row.clone()]
                .iter()
                .map(|panel| text::wrap_label(&panel.title, font, panel_width + font))
                .collect();
            let top = page.height
                + 0.4 * font
                + 1.25 * font * titles.iter().map(Vec::len).max().unwrap_or(0) as f64;
            let mut label_lines = 0;
            for (panel, title) in row.zip(titles) {
                let x = left + (panel_width + gap) * (panel - first) as f64;
                for (line, title) in title.iter().rev().enumerate() {
                    page.label(
                        (
                            x + panel_width / 2.0,
                            top - font * (0.8 + 1.25 * line as f64),
                        ),
                        title,
                        font,
                        Anchor::Middle,
                    );
                }
                let (scale, labels_x) = (
                    scales[panel].clone(),
                    scales.get(panel + columns) != Some(&scales[panel]),
                );
                label_lines = scale
                    .ticks
                    .iter()
                    .filter(|_| labels_x)
                    .map(|tick| tick.1.len())
                    .fold(label_lines, usize::max);
                frames.push(Frame {
                    x: x..x + panel_width,
                    y: top..top + panel_height,
                    scale,
                    labels_x,
                    labels_y: panel == first,
                });
            }
            page.height = top + panel_height + TICK + 0.2 * font + 1.2 * font * label_lines as f64;
        }
        let middle = frames[0].y.start.midpoint(frames[frames.len() - 1].y.end);
        for (line, title) in y_title.iter().enumerate() {
            page.label(
                (font * (0.7 + 1.3 * line as f64), middle),
                title,
                font,
                Anchor::Upwards,
            );
        }
        for line in text::wrap_label(&plot.axis_titles[0], font, width - left) {
            page.label(
                (left.midpoint(width - right), page.height + 0.65 * font),
                &line,
                font,
                Anchor::Middle,
            );
            page.height += 1.35 * font;
        }
        if spec.legend {
            add_legend(&mut page, plot);
        }
        // Numbered ticks mean nothing without their key, so that stays in the figure.
        let key = scales[0].key.as_ref().map(Label::from);
        let sentences = Vec::from_iter(plot.caption.iter().chain(&key).cloned());
        let caption = joined(&sentences, " ");
        paragraph(
            &mut page,
            &if spec.notes {
                caption.clone()
            } else {
                key.unwrap_or_default()
            },
            0.86 * font,
        );
        page.height += 1.0;
        Ok(Self {
            plot,
            caption,
            page,
            frames,
            y,
        })
    }
}
