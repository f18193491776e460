//! A witness in words.

use ganglab_model::prelude::*;
use ganglab_model::{Row, Time, Unit};
use ganglab_search::Kind;

use crate::witness::Witness;

/// More causes than this are only counted, so that the sentence stays readable.
const MOST_CAUSES: usize = 3;

impl Witness {
    /// The name that files and charts give the job of this row.
    pub fn job_name(row: usize) -> String {
        format!("J{}", row + 1)
    }

    /// One sentence that says what happens, with jobs named by `name`.
    pub fn sentence(&self, name: impl Fn(usize) -> String, unit: Unit) -> String {
        let causes = [self.late_releases(&name, unit), self.causes(&name, unit)]
            .concat()
            .join(" and ");
        let effect = [self.resizings(&name), vec![self.effect(&name, unit)]]
            .concat()
            .join(", and ");
        format!("Under {}, when {causes}, {effect}.", self.test)
    }

    /// The same in short lines.
    pub fn lines(&self, name: impl Fn(usize) -> String, unit: Unit) -> String {
        let causes = [self.late_releases(&name, unit), self.causes(&name, unit)]
            .concat()
            .join("\nand ");
        let effect = [self.resizings(&name), vec![self.effect(&name, unit)]]
            .concat()
            .join(",\nand ");
        format!("If {causes},\nthen {effect}.")
    }

    /// The execution time of a job in the schedule that the witness is judged against.
    fn usual_time(&self, row: Row) -> Time {
        let job = self.job_at_its_size(row);
        if self.kind.is_early() {
            job.bcet
        } else {
            job.wcet
        }
    }

    fn late_releases(&self, name: impl Fn(usize) -> String, unit: Unit) -> Vec<String> {
        let late: Vec<Row> = self
            .rows()
            .filter(|&row| self.set.job(row).jitter > 0)
            .collect();
        if late.len() > MOST_CAUSES {
            return vec![format!("{} jobs are released late", late.len())];
        }
        let cause = |row: Row| {
            format!(
                "{} is released {} after it arrives",
                name(row.index()),
                unit.show(self.set.job(row).jitter)
            )
        };
        late.into_iter().map(cause).collect()
    }

    /// How the execution times differ from that schedule.
    fn causes(&self, name: impl Fn(usize) -> String, unit: Unit) -> Vec<String> {
        let is_early = self.kind.is_early();
        let extreme = if is_early { "bcet" } else { "wcet" };
        let changed: Vec<Row> = self
            .rows()
            .filter(|&row| self.actual_of(row) != self.usual_time(row))
            .collect();
        if changed.len() > MOST_CAUSES {
            let count = changed.len();
            let direction = if is_early { "longer" } else { "shorter" };
            return vec![format!("{count} jobs run {direction} than their {extreme}")];
        }
        let cause = |row: Row| {
            let job = name(row.index());
            let actual = unit.show(self.actual_of(row));
            let usual = unit.show(self.usual_time(row));
            format!("{job} runs for {actual} instead of its {extreme} {usual}")
        };
        changed.into_iter().map(cause).collect()
    }

    /// How the widths differ from that schedule.
    fn resizings(&self, name: impl Fn(usize) -> String) -> Vec<String> {
        let resized: Vec<Row> = self
            .rows()
            .filter(|&row| self.resizing(row).is_ne())
            .collect();
        if resized.len() > MOST_CAUSES {
            return vec![format!("{} jobs get another width", resized.len())];
        }
        let change = |row: Row| {
            let width = self.sizes[row.index()].width;
            format!(
                "{} gets width {width} instead of {}",
                name(row.index()),
                self.usual_widths[row.index()]
            )
        };
        resized.into_iter().map(change).collect()
    }

    /// What becomes of the job that breaks its bound.
    fn effect(&self, name: impl Fn(usize) -> String, unit: Unit) -> String {
        let job = name(self.job.index());
        let verb = if self.kind.is_about_start() {
            "starts"
        } else {
            "finishes"
        };
        let instant = unit.show(self.instant);
        let bound = unit.show(self.bound);
        let comparison = match self.kind {
            Kind::DeadlineMiss if self.delays().iter().any(|&delay| delay > 0) => format!(
                "and misses its deadline {bound}, which it meets when every job is on time and \
                 takes its wcet"
            ),
            Kind::DeadlineMiss => format!(
                "and misses its deadline {bound}, which it meets when every job takes its wcet"
            ),
            Kind::EarlyStart | Kind::EarlyFinish => {
                format!("instead of {bound}, sooner than when every job takes its bcet")
            }
            Kind::LateStart | Kind::LateFinish => {
                format!("instead of {bound}, later than when every job takes its wcet")
            }
        };
        format!("{job} {verb} at {instant} {comparison}")
    }
}
