//! An explained verdict, in words and as JSON.

use serde_json::{json, Value};

use super::namer::Namer;
use super::output::json_time;
use crate::bounds::BOUNDS;
use crate::decide::{Evidence, Explanation, Subject};
use crate::exact::{DistantMiss, Facts};
use crate::files::{printable, Entry};
use crate::model::{Reason, Row, TaskSet, Time, Verdict};
use crate::report::shell_word;
use crate::simulate::{hyperperiod_jobs, JobId, MOST_USEFUL_JOBS};

pub(super) struct Explained<'a, S> {
    pub entry: &'a Entry<S>,
    pub tasks: Option<&'a TaskSet>,
    pub test: &'a str,
    pub explanation: &'a Explanation,
}

impl<S> Explained<'_, S> {
    fn namer(&self) -> Namer<'_, S> {
        Namer {
            entry: self.entry,
            tasks: self.tasks,
        }
    }

    pub fn json(&self) -> Value {
        let Explanation {
            decision,
            subject,
            facts,
            evidence,
            analysis,
            ..
        } = self.explanation;
        let (namer, time) = (self.namer(), |time: Time| json_time(self.entry.unit, time));
        let mut object = json!({
            "set": self.entry.id,
            "test": self.test,
            "verdict": decision.verdict.name(),
            "first_miss": null,
            "response_times": null,
            "decided_by": decision.reason.name(),
            "lead_in": null,
            "hyperperiod": null,
            "witness": null,
        });
        if let Some(end) = self.entry.highest {
            object["highest_priority"] = end.name().into();
        }
        match facts {
            Facts::Misses {
                job, time: instant, ..
            } => {
                object["first_miss"] =
                    json!({ "time": time(*instant), "task": self.entry.name(job.task.index()) })
            }
            Facts::Meets { responses, .. } => {
                object["response_times"] =
                    responses.iter().map(|&response| time(response)).collect()
            }
            Facts::None | Facts::Unfinished { .. } => {}
        }
        if let Subject::Tasks {
            lead_in,
            hyperperiod,
            ..
        } = subject
        {
            (object["lead_in"], object["hyperperiod"]) =
                (lead_in.map(time).into(), hyperperiod.map(time).into());
        }
        if let Evidence::Scenario(scenario) = evidence {
            object["witness"] = json!({
                "misses": namer.job_json(scenario.job),
                "shortened": namer.shortened_json(scenario),
                "delayed": namer.delayed_json(scenario),
            });
        }
        if let Evidence::Run(run) = evidence {
            let job = |&(job, actual): &(JobId<Row>, Time)| {
                json!({
                    "task": self.entry.name(job.task.index()),
                    "release": time(job.release),
                    "actual": time(actual),
                })
            };
            object["witness"] = json!({
                "misses": {
                    "task": self.entry.name(run.late.task.index()),
                    "release": time(run.late.release),
                },
                "jobs": Value::from_iter(run.jobs.iter().map(job)),
            });
        }
        object["miss"] = self
            .distant_miss()
            .map(|(task, [start, release, deadline])| {
                let number = |text: String| {
                    text.parse::<serde_json::Number>()
                        .map_or(Value::Null, Into::into)
                };
                json!({
                    "task": task,
                    "time": number(deadline),
                    "release": number(release),
                    "start": number(start),
                })
            })
            .into();
        let listed = |list: Vec<Value>| {
            if list.iter().all(Value::is_null) {
                Value::Null
            } else {
                list.into()
            }
        };
        let from_one =
            |own: &Vec<u32>| listed(own.iter().map(|processor| (processor + 1).into()).collect());
        object["known_response_times"] = listed(
            self.known_responses()
                .iter()
                .map(|known| known.map(time).into())
                .collect(),
        );
        object["response_bounds"] = listed(
            analysis
                .responses
                .iter()
                .map(|bound| bound.map(time).into())
                .collect(),
        );
        object["failing_task"] = analysis.failing.map(|row| self.entry.name(row)).into();
        object["processors"] = listed(analysis.processors.iter().map(from_one).collect());
        object["partitions"] = listed(
            analysis
                .partitions
                .iter()
                .map(|place| place.map(|place| place + 1).into())
                .collect(),
        );
        object["allows"] = listed(analysis.allows.iter().map(|&flag| flag.into()).collect());
        object["proven_by"] = self.proof().into();
        object["carried_from"] = self.carried_from().into();
        object
    }

    /// The worst response times at WCET, by row, as far as they are known.
    fn known_responses(&self) -> Vec<Option<Time>> {
        match &self.explanation.facts {
            Facts::Misses { responses, .. } | Facts::Unfinished { responses, .. } => {
                responses.clone()
            }
            Facts::Meets { responses, .. } => responses.iter().copied().map(Some).collect(),
            Facts::None => Vec::new(),
        }
    }

    /// The task of a miss that the phases gave, with the instants of an empty start, its release
    /// and its deadline.
    fn distant_miss(&self) -> Option<(String, [String; 3])> {
        let Evidence::Distant(DistantMiss { start, job }) = &self.explanation.evidence else {
            return None;
        };
        let instants = [
            0,
            job.release,
            job.release + self.tasks?.task(job.task).deadline,
        ];
        Some((
            self.entry.name(job.task.index()),
            instants.map(|after| self.entry.unit.show(start + after)),
        ))
    }

    /// The name of the analytical test that proves the set.
    fn proof(&self) -> Option<&'static str> {
        if let Evidence::Proof(bound) = self.explanation.evidence {
            Some(BOUNDS[bound].description.name)
        } else {
            None
        }
    }

    /// The other exact test that gave the verdict.
    fn carried_from(&self) -> Option<String> {
        let Evidence::Carried(method) = self.explanation.evidence else {
            return None;
        };
        let (_, order) = self.test.split_once('/')?;
        Some(format!("{}/{order}", method.description().name))
    }

    /// A line such as `Label: a: 1, b: 2`, with the rows that have a value. `None` if none has.
    fn per_task(
        &self,
        label: &str,
        values: impl Iterator<Item = Option<String>>,
    ) -> Option<String> {
        let named = values.enumerate().filter_map(|(row, value)| {
            Some(format!("{}: {}", printable(&self.entry.name(row)), value?))
        });
        Some(named.collect::<Vec<_>>().join(", "))
            .filter(|list| !list.is_empty())
            .map(|list| format!("{label}: {list}"))
    }

    /// Response times, and what an analytical test adds. Bounds are left out where the true
    /// response times are known. Without preemption those at WCET need not be the worst, so both
    /// are given.
    fn analysis(&self) -> impl Iterator<Item = String> {
        let (
            Explanation {
                analysis, facts, ..
            },
            known,
        ) = (self.explanation, self.known_responses());
        let can_be_later = self.explanation.can_be_later;
        let show = |time: &Option<Time>| Some(self.entry.unit.show((*time)?));
        let bounds = analysis.responses.iter().enumerate().map(|(row, bound)| {
            show(bound).filter(|_| can_be_later || known.get(row).is_none_or(Option::is_none))
        });
        let label = if can_be_later {
            "Response times at WCET"
        } else if matches!(facts, Facts::Meets { .. }) {
            "Response times"
        } else {
            "Response times of the highest tasks"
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

    /// The verdict beside the test's name, which is padded to `width`, and the reasons below it.
    pub fn text(&self, width: usize) -> String {
        let reasons: String = self
            .schedule()
            .into_iter()
            .chain(self.conclusion())
            .chain(self.analysis())
            .flat_map(|text| {
                text.lines()
                    .map(|line| format!("      {line}\n"))
                    .collect::<Vec<_>>()
            })
            .collect();
        format!(
            "  {:width$}  {}\n{reasons}",
            self.test,
            self.explanation.verdict()
        )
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
                    self.namer().job(*job),
                    show(job.release),
                    show(*time)
                )]
            }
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

    fn is_too_long(&self) -> bool {
        self.tasks
            .is_some_and(|set| hyperperiod_jobs(set.tasks()) > MOST_USEFUL_JOBS)
    }

    /// How the verdict follows, where the WCET schedule does not show it.
    fn conclusion(&self) -> Option<String> {
        let Explanation {
            decision,
            facts,
            evidence,
            analysis,
            ..
        } = self.explanation;
        if let Evidence::Scenario(scenario) = evidence {
            let namer = self.namer();
            let step = decision.reason.name();
            return Some(format!(
                "But the {step} found that {} misses its deadline if{}",
                namer.job(scenario.job),
                namer.changes(scenario)
            ));
        }
        if let (
            Some((task, [start, release, deadline])),
            Evidence::Distant(DistantMiss { job, .. }),
        ) = (self.distant_miss(), evidence)
        {
            let [from, until] = [
                job.release,
                job.release + self.tasks?.task(job.task).deadline,
            ]
            .map(|time| self.entry.unit.show(time));
            return Some(format!(
                "But the job of task {} that is released at {release} misses its deadline at \
                 {deadline}, unless another job has missed before.\nTo see it, run `ganglab \
                 simulate` on this file with --set {} --test {} --start {start} --from {from} \
                 --until {until}",
                printable(&task),
                shell_word(self.entry.id_in_file()),
                self.test
            ));
        }
        if let Evidence::Run(run) = evidence {
            return Some(self.namer().run(run));
        }
        if let Some(other) = self.carried_from() {
            return Some(match decision.verdict {
                Verdict::Schedulable => format!("It passes `{other}`, which covers this test."),
                _ => format!(
                    "It misses under `{other}`, which this test covers. Check that test to see \
                     the miss."
                ),
            });
        }
        if let Some(row) = analysis.failing {
            return Some(format!(
                "This sufficient test fails at task {}. The set may still be schedulable.",
                printable(&self.entry.name(row))
            ));
        }
        if let Some(proof) = self
            .proof()
            .filter(|proof| self.test.split('/').next() != Some(proof))
        {
            return Some(format!(
                "The analysis `{proof}` proves it, for any offsets and for sporadic releases."
            ));
        }
        let words = match (decision.reason, facts) {
            (Reason::Optimal, _) => match decision.verdict {
                Verdict::Schedulable => {
                    "A scheduler that may preempt between ticks meets every deadline. That says \
                     nothing of gang."
                }
                Verdict::Unschedulable => {
                    "No scheduler can give every task its share of time, since too few of them fit \
                     side by side."
                }
                Verdict::Unknown => {
                    "Every task can get its share of time, but with D < T that is not enough to \
                     tell."
                }
            },
            (Reason::Custom, _) => "A custom test gave this verdict.",
            (Reason::Bound, Facts::None) if decision.verdict == Verdict::Unknown => {
                "This sufficient test finds no proof. The set may still be schedulable."
            }
            (Reason::Bound, Facts::None) => {
                "This sufficient test proves it, for any offsets and for sporadic releases."
            }
            (Reason::Bound, _) => "Response-time bounds prove the rest, in every scenario.",
            (
                Reason::Wcet,
                Facts::Unfinished {
                    overloaded: true, ..
                },
            ) => "But U > m, or a wcet is above its deadline, so some job must miss.",
            (Reason::Wcet, Facts::Unfinished { .. }) if self.test.starts_with("np-") => "But a job waits until it can no longer meet its deadline.",
(Reason::Wcet, Facts::Unfinished { .. }) => {
                "But a job later runs out of time, whatever the lower priorities do."
            }
            (Reason::Wcet, Facts::Meets { .. }) => {
                "The test is predictable, so finishing early cannot cause a miss."
            }
            (Reason::Limited, _) => {
                "`limited` passes with these priorities, and no job finishes later under gang."
            }
            (Reason::Envelope, _) => {
                "The envelope, a bound on the work that each job has left in any scenario, meets \
                 every deadline."
            }
            (Reason::Prices, _) => {
                "No job can be blocked for too long, given how much work the jobs above it have."
            }
            (Reason::SplitEnvelope, _) => {
                "Bounds on the work that each job has left, taken case by case (the split \
                 envelope), meet every deadline."
            }
            (Reason::Intervals, _) => "Bounds on when processors are free in any scenario (the availability intervals) meet \
                 every deadline.",
            (Reason::Zones, _) => "The availability intervals leave some jobs in doubt, and every scenario around those \
                 (the zones) meets their deadlines.",
            (Reason::Budget, Facts::Meets { .. }) if self.explanation.can_be_later => "An early finish or a late release may cause a miss, and no proof or miss was found. \
                 Try a larger --budget-states, --budget-scenarios or --budget-jobs.",
            (Reason::Budget, Facts::Unfinished { .. }) if self.test.starts_with("np-") && self.is_too_long() => "No bound proves it, and no miss was found near the start. No budget can finish so \
                 long a hyperperiod.",
            (Reason::Exploration, _) => "Every reachable state was explored, and none misses.",
            (Reason::Budget, Facts::Meets { .. }) => {
                "Plain gang is not predictable, and no proof or miss was found. Try a larger \
                 --budget-states or --budget-scenarios."
            }
            (Reason::Budget, Facts::Unfinished { .. })
                if self.is_too_long() =>
            {
                "No bound proves it, and a search of the tasks' phases found no miss. No budget \
                 can finish so long a hyperperiod."
            }
            (Reason::Budget, Facts::None) if self.test.contains("sporadic") => {
                "No bound proves it, the search found no miss, and it has too many states to \
                 explore."
            }
            (Reason::Wcet, Facts::None) => "U > m, so some job must miss.",
            (Reason::Budget, _) => "Try a larger --budget-jobs.",
            _ => return None,
        };
        Some(words.to_owned())
    }
}
