//! Charts as SVG: the processors above, and a lane for each job or task below.

use std::ops::Range;

use super::{clip, multiples, round_step, Chart};
use crate::model::Time;
use crate::report::figure::{text, COLOURS};
use crate::report::markup::xml;
use crate::simulate::Activity;

const WIDTH: f64 = 720.0;
const LEFT: f64 = 96.0;
const RIGHT: f64 = WIDTH - 28.0;
const FONT: f64 = 12.0;
const LANE: f64 = 26.0;
const MISS: &str = "#c1121f";

/// Fills that stay distinct in greyscale. They are the same in every chart, so a page may repeat them.
const PATTERNS: &str = r##"<defs><pattern id="slot" width="6" height="6" patternUnits="userSpaceOnUse" patternTransform="rotate(45)"><rect width="6" height="6" fill="#fff"/><rect width="1.3" height="6" fill="#888"/></pattern><pattern id="server" width="5" height="5" patternUnits="userSpaceOnUse"><rect width="5" height="5" fill="#fff"/><circle cx="2.5" cy="2.5" r="0.9" fill="#666"/></pattern></defs>"##;

/// The drawing so far, and how far down it reaches.
struct Canvas {
    body: String,
    y: f64,
    window: Range<Time>,
}

impl Canvas {
    fn x(&self, time: Time) -> f64 {
        LEFT + (RIGHT - LEFT) * (time - self.window.start) as f64 / (self.window.end - self.window.start) as f64
    }

    fn span(&self, time: &Range<Time>) -> Option<Range<f64>> {
        clip(time, &self.window).map(|time| self.x(time.start)..self.x(time.end))
    }

    fn instant(&self, time: Time) -> Option<f64> {
        (self.window.start..=self.window.end).contains(&time).then(|| self.x(time))
    }

    fn text(&mut self, x: f64, y: f64, attributes: &str, content: &str) {
        self.body += &format!("<text x=\"{x:.1}\" y=\"{:.1}\" {attributes}>{}</text>\n", y + FONT * 0.35, xml(content));
    }

    fn path(&mut self, data: String, stroke: &str, width: f64) {
        self.body += &format!("<path d=\"{data}\" fill=\"none\" stroke=\"{stroke}\" stroke-width=\"{width}\"/>\n");
    }

    fn block(&mut self, x: &Range<f64>, y: Range<f64>, activity: Activity, colour: &str) {
        let (width, height) = ((x.end - x.start).max(0.4), y.end - y.start);
        let outline = (width / 8.0).min(0.6);
        let paint = match activity {
            Activity::Work => format!("fill=\"{colour}\" stroke=\"#222\" stroke-width=\"{outline:.2}\""),
            Activity::Served { .. } => format!(
                "fill=\"{colour}\" stroke=\"#000\" stroke-width=\"{:.2}\" stroke-dasharray=\"4 2\"",
                3.0 * outline
            ),
            Activity::IdleSlot => format!("fill=\"url(#slot)\" stroke=\"#666\" stroke-width=\"{outline:.2}\""),
            Activity::IdleServer => format!("fill=\"url(#server)\" stroke=\"#666\" stroke-width=\"{outline:.2}\""),
        };
        self.body += &format!(
            "<rect x=\"{:.2}\" y=\"{:.2}\" width=\"{width:.2}\" height=\"{height:.2}\" {paint}/>\n",
            x.start, y.start
        );
    }

    /// The marks below stand on the line at `y`.
    fn waiting(&mut self, x: &Range<f64>, y: f64) {
        self.path(format!("M{:.2} {:.1}H{:.2}", x.start, y - 5.0, x.end), "#999", 2.0);
    }

    fn release(&mut self, x: f64, y: f64) {
        self.path(format!("M{x:.2} {y:.1}v-20m-3 5l3-5l3 5"), "#000", 1.1);
    }

    fn deadline(&mut self, x: f64, y: f64, missed: bool) {
        self.path(format!("M{x:.2} {:.1}v20m-3-5l3 5l3-5", y - 20.0), if missed { MISS } else { "#000" }, 1.1);
        if missed {
            self.path(format!("M{:.2} {:.1}l11 11m0-11l-11 11", x - 5.5, y - 21.0), MISS, 2.6);
        }
    }

    fn legend(&mut self, charts: &[Chart]) {
        let (y, mut x) = (self.y + 20.0, 14.0);
        let drawn = |activity: Activity| {
            charts
                .iter()
                .flat_map(|chart| &chart.trace.segments)
                .any(|segment| std::mem::discriminant(&segment.activity) == std::mem::discriminant(&activity))
        };
        let blocks = [
            (Activity::Work, "runs"),
            (Activity::Served { server: 0 }, "runs in a server"),
            (Activity::IdleSlot, "idle slot"),
            (Activity::IdleServer, "idle server"),
        ];
        let mut label = |canvas: &mut Self, word: &str, width: f64| {
            let at = x;
            canvas.text(at + width + 5.0, y - 7.0, "font-size=\"11\"", word);
            x += width + 17.0 + text::width(word, 11.0);
            at..at + width
        };
        for (activity, word) in blocks.into_iter().filter(|block| drawn(block.0)) {
            let place = label(self, word, 18.0);
            self.block(&place, y - 13.0..y, activity, "#ccc");
        }
        let [waits, release, deadline, miss] = [("waits", 18.0), ("release", 6.0), ("deadline", 6.0), ("miss", 10.0)]
            .map(|(word, width)| label(self, word, width));
        self.waiting(&waits, y - 2.0);
        self.release(release.start + 3.0, y + 2.0);
        self.deadline(deadline.start + 3.0, y + 2.0, false);
        self.deadline(miss.start + 4.0, y + 2.0, true);
        self.y = y + 12.0;
    }
}

/// A light tint, so that black labels can be read on it.
fn tint(lane: usize) -> String {
    let colour = Some(COLOURS[lane % COLOURS.len()]).filter(|&colour| colour != [0; 3]).unwrap_or([170; 3]);
    let [red, green, blue] = colour.map(|channel| 255 - (255 - channel) / 2);
    format!("#{red:02x}{green:02x}{blue:02x}")
}

impl Chart {
    /// The charts one above the other under a caption, and on one time scale if they are `aligned`.
    pub fn svg(caption: &str, charts: &[Self], aligned: bool) -> String {
        let window = charts
            .iter()
            .map(|chart| chart.window.clone())
            .reduce(|a, b| a.start.min(b.start)..a.end.max(b.end))
            .unwrap_or(0..1);
        let mut canvas = Canvas { body: String::new(), y: 6.0, window };
        for line in text::wrap(caption, FONT, WIDTH - 28.0) {
            canvas.text(14.0, canvas.y + 9.0, "", &line);
            canvas.y += 17.0;
        }
        for chart in charts {
            if !aligned {
                canvas.window = chart.window.clone();
            }
            chart.draw(&mut canvas);
        }
        canvas.legend(charts);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{0:.0}\" viewBox=\"0 0 {WIDTH} {0:.0}\" font-family=\"{1}\" font-size=\"{FONT}\">\n{PATTERNS}\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{2}</svg>\n",
            canvas.y,
            text::FAMILY,
            canvas.body
        )
    }

    fn draw(&self, canvas: &mut Canvas) {
        canvas.y += 8.0;
        for line in text::wrap(&self.title, FONT * 1.15, WIDTH - 28.0) {
            canvas.text(14.0, canvas.y + 9.0, "font-weight=\"bold\"", &line);
            canvas.y += 17.0;
        }
        let (top, row) = (canvas.y + 6.0, (320.0 / f64::from(self.processors)).min(20.0));
        let lanes_top = top + row * f64::from(self.processors) + 6.0;
        let (floor, bottom) =
            (|lane: usize| lanes_top + LANE * (lane + 1) as f64, lanes_top + LANE * self.lanes.len() as f64 + 4.0);
        self.draw_time(canvas, top..bottom);
        for index in (0..self.processors).step_by((13.0 / row).ceil() as usize) {
            canvas.text(
                LEFT - 8.0,
                top + row * (f64::from(index) + 0.5),
                "text-anchor=\"end\" fill=\"#555\"",
                &format!("P{}", index + 1),
            );
        }
        for (position, lane) in self.lanes.iter().enumerate() {
            let lines = text::wrap(&lane.name, FONT, LEFT - 26.0);
            let name = lines.first().cloned().unwrap_or_default() + if lines.len() > 1 { "…" } else { "" };
            canvas.text(LEFT - 8.0, floor(position) - 7.0, "text-anchor=\"end\"", &name);
            canvas.path(format!("M{LEFT} {:.1}H{RIGHT}", floor(position)), "#bbb", 0.6);
        }
        for (job, &lane) in self.lane_of.iter().enumerate() {
            if let Some(x) = canvas.span(&(self.jobs[job].release..self.trace.times.finish[job])) {
                canvas.waiting(&x, floor(lane));
            }
        }
        for segment in &self.trace.segments {
            let (Some(x), lane) = (canvas.span(&segment.time), self.lane_of[segment.job]) else { continue };
            let y = top + row * f64::from(segment.processors.start)..top + row * f64::from(segment.processors.end);
            canvas.block(&x, y.clone(), segment.activity, &tint(lane));
            canvas.block(&x, floor(lane) - 11.0..floor(lane), segment.activity, &tint(lane));
            let name = &self.lanes[lane].name;
            let working = matches!(segment.activity, Activity::Work | Activity::Served { .. });
            if working && text::width(name, FONT) + 4.0 < x.end - x.start && y.end - y.start >= FONT {
                canvas.text(x.start.midpoint(x.end), y.start.midpoint(y.end), "text-anchor=\"middle\"", name);
            }
        }
        for (row, (job, &lane)) in self.jobs.iter().zip(&self.lane_of).enumerate() {
            canvas.instant(job.release).into_iter().for_each(|x| canvas.release(x, floor(lane)));
            canvas.instant(job.deadline).into_iter().for_each(|x| canvas.deadline(x, floor(lane), self.misses(row)));
        }
        canvas.y = bottom + 22.0;
    }

    fn draw_time(&self, canvas: &mut Canvas, y: Range<f64>) {
        let window = canvas.window.clone();
        let label = text::width(&self.unit.show(window.end), FONT) + FONT * (1.5 + 0.7 * f64::from(self.unit.decimals));
        for time in
            multiples(round_step(((window.end - window.start) as f64 * label / (RIGHT - LEFT)).ceil() as Time), &window)
        {
            let (x, label) = (canvas.x(time), self.unit.show(time));
            canvas.path(format!("M{x:.2} {:.1}V{:.1}", y.start, y.end), "#e2e2e2", 0.8);
            if x + text::width(&label, FONT) / 2.0 < WIDTH {
                canvas.text(x, y.end + 9.0, "text-anchor=\"middle\" fill=\"#555\"", &label);
            }
        }
    }
}
