//! Charts as pictures: the processors above, and a lane for each job or task below.
//!
//! A lane has four strips, so that nothing hides anything else: deadlines at the top, then
//! releases, then the time in which the job runs, and below that the time in which it waits. Where
//! widths vary, the middle strip is as high as the job is wide.

use std::collections::BTreeSet;
use std::ops::Range;

use ganglab_model::Time;

use super::canvas::{Canvas, Marker};
use super::key::{self, Drawn};
use super::{label_step, multiples, Chart, Stretch};
use crate::drawing::{text, Anchor, Colour, Page, Pen};

const RULE: Pen = Pen::solid([215; 3], 0.4);
/// It joins a deadline to the floor of its lane, so that it cannot be taken for one of the lane above.
const STEM: Pen = Pen::solid([70; 3], 0.4);
/// Light enough for black labels. Further lanes get further hues.
const TINTS: [Colour; 12] = [
    [119, 170, 221],
    [238, 136, 102],
    [68, 187, 153],
    [238, 221, 136],
    [255, 170, 187],
    [153, 221, 255],
    [187, 204, 51],
    [178, 150, 220],
    [170, 170, 170],
    [230, 159, 0],
    [204, 238, 204],
    [190, 140, 110],
];

fn tint(lane: usize) -> Colour {
    // Steps of the golden angle keep the hues apart.
    let channel = |phase: f64| (185.0 + 60.0 * (lane as f64 * 2.399_963 + phase).cos()) as u8;
    TINTS
        .get(lane)
        .copied()
        .unwrap_or_else(|| [0.0, 2.1, 4.2].map(channel))
}

impl Chart {
    /// The charts one above the other under a caption, and on one time scale if they are `aligned`.
    /// `width` is in inches.
    pub(super) fn page(caption: &str, charts: &[Self], aligned: bool, width: f64) -> Page {
        let (width, font) = (72.0 * width, (4.0 + 0.7 * width).clamp(6.0, 9.0));
        let names = charts.iter().flat_map(|chart| {
            chart
                .lanes
                .iter()
                .map(|lane| lane.name.clone())
                .chain([format!("P{}", chart.processors)])
        });
        let left = names
            .map(|name| text::width(&name, font))
            .fold(0.0, f64::max)
            .min(width / 5.0)
            + font;
        let window = charts
            .iter()
            .map(|chart| chart.window.clone())
            .reduce(|a, b| a.start.min(b.start)..a.end.max(b.end))
            .unwrap_or(0..1);
        let segments = charts.iter().flat_map(|chart| &chart.trace.segments);
        let mut canvas = Canvas {
            page: Page::new(width, font / 3.0),
            font,
            across: left..width - 1.5 * font,
            window,
            widest: segments.map(|segment| segment.width()).max().unwrap_or(1),
        };
        canvas.paragraph(&caption.into());
        let mut drawn = BTreeSet::new();
        for chart in charts {
            if !aligned {
                canvas.window = chart.window.clone();
            }
            chart.draw(&mut canvas, &mut drawn);
        }
        key::draw(&mut canvas, drawn);
        canvas.page
    }

    /// Adds each kind of shape that it draws to `drawn`.
    fn draw(&self, canvas: &mut Canvas, drawn: &mut BTreeSet<Drawn>) {
        let (font, left) = (canvas.font, canvas.across.start - canvas.font / 2.0);
        canvas.page.height += font / 3.0;
        canvas.paragraph(&self.title);
        let (top, row) = (
            canvas.page.height + font / 3.0,
            (24.0 * font / f64::from(self.processors)).min(1.3 * font),
        );
        let roof = if self.shows_widths { 2.0 } else { 0.95 } * font;
        let (lanes_top, lane_height) = (top + row * f64::from(self.processors), 2.2 * font + roof);
        // A lane's jobs stand on its floor, and wait below it.
        let floor = |lane: usize| lanes_top + lane_height * (lane + 1) as f64 - 0.35 * font;
        let bottom = floor(self.lanes.len() - 1) + 0.6 * font;
        self.draw_time(canvas, top..bottom);
        for index in (0..self.processors).step_by((1.1 * font / row).ceil() as usize) {
            canvas.page.text(
                (left, top + row * (f64::from(index) + 0.5)),
                &format!("P{}", index + 1),
                font,
                Anchor::End,
            );
        }
        for (position, lane) in self.lanes.iter().enumerate() {
            let lines = text::wrap(&lane.name, font, canvas.page.width / 5.0);
            let name = lines.first().cloned().unwrap_or_default()
                + if lines.len() > 1 { "…" } else { "" };
            canvas.page.text(
                (left, floor(position) - roof / 2.0),
                &name,
                font,
                Anchor::End,
            );
            canvas.page.line(
                [canvas.across.start, canvas.across.end].map(|x| (x, floor(position))),
                RULE,
            );
        }
        let blocks = self
            .trace
            .segments
            .iter()
            .flat_map(|segment| segment.blocks.iter().map(move |block| (segment, block)));
        for (segment, block) in blocks {
            let (Some(x), lane) = (canvas.span(&segment.time), self.lane_of[segment.job]) else {
                continue;
            };
            let y = top + row * f64::from(block.start)..top + row * f64::from(block.end);
            canvas.block(&x, y.clone(), segment.activity, tint(lane));
            let name = &self.lanes[lane].name;
            if segment.activity.is_work()
                && text::width(name, font) + 2.0 < x.end - x.start
                && y.end - y.start >= font
            {
                canvas.page.text(
                    (x.start.midpoint(x.end), y.start.midpoint(y.end)),
                    name,
                    font,
                    Anchor::Middle,
                );
            }
        }

        for Stretch {
            job,
            time,
            activity,
            width,
        } in self.stretches()
        {
            let (Some(x), lane) = (canvas.span(&time), self.lane_of[job]) else {
                continue;
            };
            match activity {
                Some(activity) => {
                    drawn.insert(Drawn::of(activity, self.shows_widths));
                    let height = width.map_or(roof, |width| {
                        roof * f64::from(width) / f64::from(canvas.widest)
                    });
                    canvas.block(&x, floor(lane) - height..floor(lane), activity, tint(lane));
                    if let Some(width) = width.filter(|_| activity.is_work()) {
                        canvas.width_label(&x, floor(lane), height, width);
                    }
                }
                None => {
                    let misses = self.misses(job);
                    drawn.insert(if misses {
                        Drawn::WaitOfAMiss
                    } else {
                        Drawn::Wait
                    });
                    canvas.wait(&x, floor(lane), misses);
                }
            }
        }
        for (marker, time, lane) in self.markers() {
            if let Some(x) = canvas.instant(time) {
                drawn.insert(Drawn::Marker(marker));
                let y = floor(lane) - roof - marker.lift() * font;
                if marker != Marker::Release {
                    canvas.page.line([(x, y), (x, floor(lane))], STEM);
                }
                canvas.mark(marker, (x, y));
            }
        }
        let axis = match &self.time_unit {
            Some(unit) => format!("Time ({unit})"),
            None => "Time".into(),
        };
        let middle = canvas.across.start.midpoint(canvas.across.end);
        canvas
            .page
            .text((middle, bottom + 1.95 * font), &axis, font, Anchor::Middle);
        canvas.page.height = bottom + 2.7 * font;
    }

    /// Each with its instant and its lane. Misses come last, so that no deadline nearby covers one.
    fn markers(&self) -> Vec<(Marker, Time, usize)> {
        let mut markers = Vec::new();
        for (row, (job, &lane)) in self.jobs.iter().zip(&self.lane_of).enumerate() {
            let due = if self.misses(row) {
                Marker::Miss
            } else {
                Marker::Deadline
            };
            markers.extend([
                (Marker::Release, job.release, lane),
                (due, job.deadline, lane),
            ]);
        }
        markers.sort_unstable();
        markers
    }

    fn draw_time(&self, canvas: &mut Canvas, y: Range<f64>) {
        let (window, font) = (canvas.window.clone(), canvas.font);
        let label = text::width(&self.longest_label(window.end), font)
            + font * (1.5 + 0.7 * f64::from(self.unit.decimals));
        let least =
            (window.end - window.start) as f64 * label / (canvas.across.end - canvas.across.start);
        for time in multiples(label_step(least.ceil() as Time, self.unit), &window) {
            let (x, label) = (canvas.x(time), self.unit.show(time));
            canvas.page.line([(x, y.start), (x, y.end)], RULE);
            let half = text::width(&label, font) / 2.0;
            if half < x && x + half < canvas.page.width {
                canvas
                    .page
                    .text((x, y.end + 0.7 * font), &label, font, Anchor::Middle);
            }
        }
    }
}
