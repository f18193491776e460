//! An explained verdict in words: the WCET schedule, the conclusion, and what is known of each
//! task.

use ganglab_decide::{Explanation, Subject};
use ganglab_exact::Facts;
use ganglab_files::printable;
use ganglab_model::prelude::*;
use ganglab_model::{Row, Time, HORIZON};

use super::digest::Account;
use super::Explained;

impl<'a, S> Explained<'a, S> {
    pub fn account(&self) -> Account<'a> {
        let chosen = self.widths().into_iter().chain(self.order());
        let reasons = chosen
            .chain(self.schedule())
            .chain(self.conclusion())
            .chain(self.analysis());
        Account {
            test: self.test,
            verdict: self.explanation.verdict(),
            reasons: reasons.collect(),
        }
    }

    /// The widths that the test has fixed. Those of a task's frames are in the order of their rows.
    fn widths(&self) -> Option<String> {
        let widths = &self.explanation.chosen.sizes;
        let of_row = |row: &Row| Some(widths.get(row.index())?.width.to_string());
        let rows = match self.tasks {
            Some(set) => set.rows_by_task(),
            None => Row::all(widths.len()).map(|row| vec![row]).collect(),
        };
        let of_task = |rows: &Vec<Row>| {
            Some(
                rows.iter()
                    .map(of_row)
                    .collect::<Option<Vec<_>>>()?
                    .join("/"),
            )
        };
        self.per_task("Widths", rows.iter().map(of_task))
    }

    /// The order that the test has found. Each frame has a place of its own.
    fn order(&self) -> Option<String> {
        let name = |&row: &Row| {
            let name = printable(&self.entry.name(row.index()));
            match self
                .tasks
                .map(|set| set.frame(row))
                .filter(|frame| frame.count > 1)
            {
                Some(frame) => format!("{name} (frame {})", frame.index + 1),
                None => name,
            }
        };
        let names = Vec::from_iter(self.explanation.chosen.order.iter().map(name));
        (!names.is_empty()).then(|| format!("Order, highest first: {}", names.join(", ")))
    }

    /// What the WCET schedule shows.
    fn schedule(&self) -> Vec<String> {
        let show = |time: Time| self.entry.unit.show(time);
        let span = match self.explanation.subject {
            Subject::Tasks {
                lead_in,
                hyperperiod,
                fixed,
            } => {
                let [lead_in, period] = [lead_in, hyperperiod].map(|time| {
                    time.map_or("is beyond 4e18 ticks".into(), |time| {
                        format!("= {}", show(time))
                    })
                });
                format!(
                    "{} {lead_in}, P {period}. ",
                    if fixed { "S_n" } else { "O_max" }
                )
            }
            Subject::Jobs | Subject::Other => String::new(),
        };
        match &self.explanation.facts {
            Facts::None => Vec::new(),
            Facts::Misses { job, time, .. } => {
                vec![format!(
                    "{span}At WCET, {}, released at {}, misses its deadline at {}.",
                    self.display_names().job(*job),
                    show(job.release),
                    show(*time)
                )]
            }
            Facts::Unfinished { reached, .. } if *reached >= HORIZON => vec![format!(
                "{span}The WCET schedule has no miss up to {}, which is the limit of 4e18 ticks.",
                show(*reached)
            )],
            Facts::Unfinished { reached, .. } => vec![format!(
                "{span}The WCET schedule has no miss up to {}, where the budget of jobs ends.",
                show(*reached)
            )],
            Facts::Meets { cycle, .. } => {
                let repeats = cycle.map_or(String::new(), |cycle| {
                    format!(
                        ", and repeats every {} from {}",
                        show(cycle.length),
                        show(cycle.from)
                    )
                });
                vec![format!(
                    "{span}The WCET schedule meets every deadline{repeats}."
                )]
            }
        }
    }

    /// A line such as `Label: a: 1, b: 2`, with the tasks that have a value. `None` if none has.
    fn per_task(
        &self,
        label: &str,
        values: impl Iterator<Item = Option<String>>,
    ) -> Option<String> {
        let values: Vec<Option<String>> = values.collect();
        if values.is_empty() {
            return None;
        }
        let names = self.task_names(values.len());
        let named = names
            .iter()
            .zip(values)
            .filter_map(|(name, value)| Some(format!("{}: {}", printable(name), value?)));
        Some(named.collect::<Vec<_>>().join(", "))
            .filter(|list| !list.is_empty())
            .map(|list| format!("{label}: {list}"))
    }

    /// Response times, and what an analytical test adds. Bounds are left out where the WCET
    /// schedule is known to have the worst response times.
    fn analysis(&self) -> impl Iterator<Item = String> {
        let (
            Explanation {
                analysis, facts, ..
            },
            known,
        ) = (self.explanation, self.known_responses());
        let can_be_later = self.explanation.can_be_later;
        let show = |time: &Option<Time>| Some(self.entry.unit.show((*time)?));
        let bounds = self.response_bounds();
        let bounds = bounds.iter().enumerate().map(|(row, bound)| {
            show(bound).filter(|_| can_be_later || known.get(row).is_none_or(Option::is_none))
        });
        let label = match (can_be_later, facts) {
            (true, Facts::Meets { .. }) => "Response times at WCET",
            (true, _) => "Response times of the highest tasks at WCET",
            (false, Facts::Meets { .. }) => "Response times",
            (false, _) => "Response times of the highest tasks",
        };
        let block = |run: &[u32]| {
            if run.len() == 1 {
                format!("P{}", run[0] + 1)
            } else {
                format!("P{}-P{}", run[0] + 1, run[run.len() - 1] + 1)
            }
        };
        let walk = |allows: &Option<bool>| {
            allows.map(|allows| {
                if allows {
                    "is skipped"
                } else {
                    "ends the walk"
                }
                .to_owned()
            })
        };
        let processors = analysis.processors.iter().map(|own| {
            (!own.is_empty()).then(|| {
                own.chunk_by(|a, b| a + 1 == *b)
                    .map(block)
                    .collect::<Vec<_>>()
                    .join(" ")
            })
        });
        [
            self.per_task(label, known.iter().map(show)),
            self.per_task("Upper bounds on response times", bounds),
            self.per_task(
                "Partitions",
                analysis
                    .partitions
                    .iter()
                    .map(|place| Some((place.as_ref()? + 1).to_string())),
            ),
            self.per_task("Processors", processors),
            self.per_task(
                "A waiting job that does not fit",
                analysis.allows.iter().map(walk),
            ),
        ]
        .into_iter()
        .flatten()
    }
}
