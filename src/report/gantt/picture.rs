//! Charts as pictures: the processors above, and a lane for each job or task below.
//!
//! A lane has three strips, so that nothing hides anything else: releases and deadlines at the top,
//! then the time in which the job runs, and below that the time in which it waits. Where
//! widths vary, the middle strip is as high as the job is wide.

use std::ops::Range;

use super::{clip, multiples, round_step, Chart, Stretch};
use crate::model::Time;
use crate::report::drawing::{text, Anchor, Colour, Page, Pen, BLACK, WHITE};
use crate::simulate::Activity;

const MISS: Colour = [193, 18, 31];
const WAITING: Colour = [40; 3];
const RULE: Pen = Pen::solid([215; 3], 0.4);
/// Nothing is drawn narrower than this.
const THINNEST: f64 = 0.5;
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

/// The drawing so far. It reaches down to the height of its page.
struct Canvas {
    page: Page,
    font: f64,
    /// Where time is drawn.
    across: Range<f64>,
    window: Range<Time>,
    /// The width that fills a lane, which is the same in all charts.
    widest: u32,
}

impl Canvas {
    fn x(&self, time: Time) -> f64 {
        self.across.start
            + (self.across.end - self.across.start) * (time - self.window.start) as f64
                / (self.window.end - self.window.start) as f64
    }

    fn span(&self, time: &Range<Time>) -> Option<Range<f64>> {
        clip(time, &self.window)
            .map(|time| self.x(time.start)..self.x(time.end).max(self.x(time.start) + THINNEST))
    }

    fn instant(&self, time: Time) -> Option<f64> {
        (self.window.start..=self.window.end)
            .contains(&time)
            .then(|| self.x(time))
    }

    fn paragraph(&mut self, content: &str) {
        for line in text::wrap(content, self.font, self.page.width - self.font) {
            self.page.text(
                (self.font / 2.0, self.page.height + 0.7 * self.font),
                &line,
                self.font,
                Anchor::Start,
            );
            self.page.height += 1.35 * self.font;
        }
    }

    fn block(&mut self, x: &Range<f64>, y: Range<f64>, activity: Activity, colour: Colour) {
        let outline = Pen::solid([50; 3], ((x.end - x.start) / 10.0).min(0.4));
        let height = y.end - y.start;
        match activity {
            Activity::Work => self.page.rectangle(x, &y, colour, Some(outline)),
            Activity::Served { .. } => self.page.rectangle(
                x,
                &y,
                colour,
                Some(Pen {
                    width: 3.0 * outline.width,
                    dash: &[2.5, 1.5],
                    ..outline
                }),
            ),
            Activity::IdleServer => self.page.rectangle(
                x,
                &y,
                [240; 3],
                Some(Pen {
                    width: 1.5 * outline.width,
                    dash: &[0.6, 1.2],
                    ..outline
                }),
            ),
            Activity::IdleSlot => {
                self.page.rectangle(x, &y, WHITE, Some(outline));
                // Diagonals from the bottom edge upwards, cut to the block.
                for foot in (0..)
                    .map(|step| x.start - height + 4.0 * f64::from(step))
                    .take_while(|&foot| foot < x.end)
                {
                    let [from, to] = [foot.max(x.start), (foot + height).min(x.end)]
                        .map(|at| (at, y.end - (at - foot)));
                    self.page.line([from, to], Pen::solid([130; 3], 0.5));
                }
            }
        }
    }

    /// Writes a width in the block that stands on `floor`, or just above one that is too low.
    fn width_label(&mut self, x: &Range<f64>, floor: f64, height: f64, width: u32) {
        let label = width.to_string();
        let font = 0.85 * self.font;
        if text::width(&label, font) + 1.0 < x.end - x.start {
            let y = if height >= font {
                floor - height / 2.0
            } else {
                floor - height - font / 2.0
            };
            self.page
                .text((x.start.midpoint(x.end), y), &label, font, Anchor::Middle);
        }
    }

    /// A small triangle in the strip that ends at `y`: upwards and filled for a release, downwards
    /// and hollow for a deadline.
    fn mark(&mut self, x: f64, y: f64, is_release: bool) {
        let (half, height) = (0.22 * self.font, 0.45 * self.font);
        let (base, tip, fill) = if is_release {
            (y, y - height, BLACK)
        } else {
            (y - 2.0 * height, y - height, WHITE)
        };
        self.page.polygon(
            [(x - half, base), (x + half, base), (x, tip)],
            (fill, 1.0),
            Some(Pen::solid(BLACK, 0.3)),
        );
    }

    fn miss(&mut self, x: f64, y: f64) {
        let half = 0.45 * self.font;
        for side in [-half, half] {
            self.page.line(
                [(x - side, y - 2.0 * half), (x + side, y)],
                Pen::solid(MISS, self.font / 5.0),
            );
        }
    }

    fn legend(&mut self, charts: &[Chart]) {
        let kind = |activity: &Activity| std::mem::discriminant(activity);
        let drawn = |activity: Activity| {
            charts
                .iter()
                .flat_map(|chart| &chart.trace.segments)
                .any(|segment| kind(&segment.activity) == kind(&activity))
        };
        let blocks = [
            (
                Activity::Work,
                if charts.iter().any(|chart| chart.shows_widths) {
                    "runs, as high as its width"
                } else {
                    "runs"
                },
            ),
            (Activity::Served { server: 0 }, "runs in a server"),
            (Activity::IdleSlot, "idle slot"),
            (Activity::IdleServer, "idle server"),
        ];
        let (font, mut x) = (self.font, self.font / 2.0);
        self.page.height += 1.5 * font;
        // Writes a word, and gives the place of its sample.
        let mut label = |page: &mut Page, word: &str, sample: f64| {
            let width = sample + 0.4 * font + text::width(word, font);
            if x + width > page.width {
                (x, page.height) = (font / 2.0, page.height + 1.5 * font);
            }
            page.text(
                (x + sample + 0.4 * font, page.height - 0.7 * font),
                word,
                font,
                Anchor::Start,
            );
            x += width + font;
            (
                x - width - font..x - width - font + sample,
                page.height - 0.7 * font,
            )
        };
        for (activity, word) in blocks.into_iter().filter(|block| drawn(block.0)) {
            let (x, y) = label(&mut self.page, word, 1.5 * font);
            self.block(&x, y - 0.45 * font..y + 0.45 * font, activity, [204; 3]);
        }
        let (x, y) = label(&mut self.page, "waits", 1.5 * font);
        self.page
            .rectangle(&x, &(y - 0.18 * font..y + 0.18 * font), WAITING, None);
        for (word, is_release, drop) in [("release", true, 0.25), ("deadline", false, 0.7)] {
            let (x, y) = label(&mut self.page, word, 0.5 * font);
            self.mark(x.start + 0.25 * font, y + drop * font, is_release);
        }
        let (x, y) = label(&mut self.page, "miss", font);
        self.miss(x.start + font / 2.0, y + 0.45 * font);
    }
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
        canvas.paragraph(caption);
        for chart in charts {
            if !aligned {
                canvas.window = chart.window.clone();
            }
            chart.draw(&mut canvas);
        }
        canvas.legend(charts);
        canvas.page
    }

    fn draw(&self, canvas: &mut Canvas) {
        let (font, left) = (canvas.font, canvas.across.start - canvas.font / 2.0);
        canvas.page.height += font / 3.0;
        canvas.paragraph(&self.title);
        let (top, row) = (
            canvas.page.height + font / 3.0,
            (24.0 * font / f64::from(self.processors)).min(1.3 * font),
        );
        let roof = if self.shows_widths { 2.0 } else { 0.95 } * font;
        let (lanes_top, lane_height) = (top + row * f64::from(self.processors), 1.65 * font + roof);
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
                    let height = width.map_or(roof, |width| {
                        roof * f64::from(width) / f64::from(canvas.widest)
                    });
                    canvas.block(&x, floor(lane) - height..floor(lane), activity, tint(lane));
                    if let Some(width) = width.filter(|_| activity.is_work()) {
                        canvas.width_label(&x, floor(lane), height, width);
                    }
                }
                None => canvas.page.rectangle(
                    &x,
                    &(floor(lane)..floor(lane) + 0.36 * font),
                    if self.misses(job) { MISS } else { WAITING },
                    None,
                ),
            }
        }
        for (row, (job, &lane)) in self.jobs.iter().zip(&self.lane_of).enumerate() {
            let y = floor(lane) - roof - 0.1 * font;
            canvas
                .instant(job.release)
                .into_iter()
                .for_each(|x| canvas.mark(x, y, true));
            canvas.instant(job.deadline).into_iter().for_each(|x| {
                if self.misses(row) {
                    canvas.miss(x, y)
                } else {
                    canvas.mark(x, y, false)
                }
            });
        }
        canvas.page.height = bottom + 1.4 * font;
    }

    fn draw_time(&self, canvas: &mut Canvas, y: Range<f64>) {
        let (window, font) = (canvas.window.clone(), canvas.font);
        let label = text::width(&self.unit.show(window.end), font)
            + font * (1.5 + 0.7 * f64::from(self.unit.decimals));
        let least =
            (window.end - window.start) as f64 * label / (canvas.across.end - canvas.across.start);
        for time in multiples(round_step(least.ceil() as Time), &window) {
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
