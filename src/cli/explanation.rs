//! An explained verdict, in words and as JSON.

use serde_json::{json, Value};

use super::output::json_time;
use crate::decide::{Explanation, Facts, Subject};
use crate::exact::Scenario;
use crate::files::{printable, Entry};
use crate::model::{Reason, TaskSet, Time, Verdict};
use crate::simulate::JobId;

/// The most shortened jobs of a witness that the text lists.
const LISTED: usize = 8;

/// Names the jobs of one set, whether it holds tasks or jobs.
pub(super) struct Namer<'a, S> {
    pub entry: &'a Entry<S>,
    pub tasks: Option<&'a TaskSet>,
}

impl<S> Namer<'_, S> {
    pub fn job(&self, job: JobId) -> String {
        let name = printable(&self.entry.name(job.task));
        self.tasks
            .map_or(format!("job {name}"), |set| format!("job {} of task {name}", job.number(&set.tasks()[job.task])))
    }

    pub fn job_json(&self, job: JobId) -> Value {
        let number = self.tasks.map_or(1, |set| job.number(&set.tasks()[job.task]));
        json!({ "task": self.entry.name(job.task), "job": number, "release": json_time(self.entry.unit, job.release) })
    }

    /// `job 1 of task 2 runs for 3, ...`
    pub fn shortened(&self, scenario: &Scenario) -> String {
        let clause =
            |&(job, actual): &(JobId, Time)| format!("{} runs for {}", self.job(job), self.entry.unit.show(actual));
        let listed = scenario.shortened.iter().take(LISTED).map(clause).collect::<Vec<_>>().join(", ");
        match scenario.shortened.len().saturating_sub(LISTED) {
            0 => listed,
            more => format!("{listed} and {more} more finish early (--format json lists all)"),
        }
    }

    pub fn shortened_json(&self, scenario: &Scenario) -> Value {
        let entry = |&(job, actual): &(JobId, Time)| {
            let mut entry = self.job_json(job);
            entry["actual"] = json_time(self.entry.unit, actual);
            entry
        };
        scenario.shortened.iter().map(entry).collect()
    }
}

pub(super) struct Explained<'a, S> {
    pub entry: &'a Entry<S>,
    pub tasks: Option<&'a TaskSet>,
    pub test: &'a str,
    pub explanation: &'a Explanation,
}

impl<S> Explained<'_, S> {
    fn namer(&self) -> Namer<'_, S> {
        Namer { entry: self.entry, tasks: self.tasks }
    }

    pub fn json(&self) -> Value {
        let Explanation { decision, subject, facts, witness } = self.explanation;
        let (namer, time) = (self.namer(), |time: Time| json_time(self.entry.unit, time));
        let mut object = json!({
            "set": self.entry.id, "test": self.test, "verdict": decision.verdict.name(), "first_miss": null, "response_times": null,
            "decided_by": decision.reason.name(), "lead_in": null, "hyperperiod": null, "witness": null,
        });
        if let Some(end) = self.entry.highest {
            object["highest_priority"] = end.name().into();
        }
        match facts {
            Facts::Misses { job, time: instant } => {
                object["first_miss"] = json!({ "time": time(*instant), "task": self.entry.name(job.task) })
            }
            Facts::Meets { responses, .. } => {
                object["response_times"] = responses.iter().map(|&response| time(response)).collect()
            }
            Facts::None | Facts::Unfinished { .. } => {}
        }
        if let Subject::Tasks { lead_in, hyperperiod, .. } = subject {
            (object["lead_in"], object["hyperperiod"]) = (lead_in.map(time).into(), hyperperiod.map(time).into());
        }
        if let Some(scenario) = witness {
            object["witness"] =
                json!({ "misses": namer.job_json(scenario.job), "shortened": namer.shortened_json(scenario) });
        }
        object
    }

    /// The verdict beside the test's name, which is padded to `width`, and the reasons below it.
    pub fn text(&self, width: usize) -> String {
        let reasons: String =
            self.schedule().into_iter().chain(self.conclusion()).map(|line| format!("      {line}\n")).collect();
        format!("  {:width$}  {}\n{reasons}", self.test, self.explanation.verdict())
    }

    /// What the WCET schedule shows.
    fn schedule(&self) -> Vec<String> {
        let show = |time: Time| self.entry.unit.show(time);
        let span = match self.explanation.subject {
            Subject::Tasks { lead_in, hyperperiod, fixed } => {
                let [lead_in, period] = [lead_in, hyperperiod]
                    .map(|time| time.map_or("is beyond 4e18 ticks".into(), |time| format!("= {}", show(time))));
                format!("{} {lead_in}, P {period}. ", if fixed { "S_n" } else { "O_max" })
            }
            Subject::Other => String::new(),
        };
        match &self.explanation.facts {
            Facts::None => Vec::new(),
            Facts::Misses { job, time } => {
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
            Facts::Meets { responses, cycle } => {
                let repeats = cycle.map_or(String::new(), |cycle| {
                    format!(", and repeats every {} from {}", show(cycle.length), show(cycle.from))
                });
                let responses: Vec<String> = responses
                    .iter()
                    .enumerate()
                    .map(|(row, &time)| format!("{}: {}", printable(&self.entry.name(row)), show(time)))
                    .collect();
                vec![
                    format!("{span}The WCET schedule meets every deadline{repeats}."),
                    format!("Response times: {}", responses.join(", ")),
                ]
            }
        }
    }

    /// How the verdict follows, where the WCET schedule does not show it.
    fn conclusion(&self) -> Option<String> {
        let Explanation { decision, facts, witness, .. } = self.explanation;
        if let Some(scenario) = witness {
            let (namer, step) = (self.namer(), decision.reason.name());
            return Some(format!(
                "But the {step} found that {} misses its deadline if {}.",
                namer.job(scenario.job),
                namer.shortened(scenario)
            ));
        }
        let words = match (decision.reason, facts) {
            (Reason::Custom, _) => "A custom test gave this verdict.",
            (Reason::Bound, Facts::None) if decision.verdict == Verdict::Unknown => "This sufficient test finds no proof. The set may still be schedulable.",
            (Reason::Bound, Facts::None) => "This sufficient test proves it, for any offsets and for sporadic releases.",
            (Reason::Bound, _) => "Response-time bounds prove the rest, in every scenario.",
            (Reason::Wcet, Facts::Unfinished { overloaded: true, .. }) => "But U > m, or a wcet is above its deadline, so some job must miss.",
            (Reason::Wcet, Facts::Unfinished { .. }) => "But a job later runs out of time, whatever the lower priorities do.",
            (Reason::Wcet, Facts::Meets { .. }) => "The test is predictable, so finishing early cannot cause a miss.",
            (Reason::Limited, _) => "`limited` passes with these priorities, and no job finishes later under gang.",
            (Reason::Envelope, _) => "The envelope of all scenarios meets every deadline.",
            (Reason::SplitEnvelope, _) => "The split envelope of all scenarios meets every deadline.",
            (Reason::Exploration, _) => "Every reachable state was explored, and none misses.",
            (Reason::Budget, Facts::Meets { .. }) => "Plain gang is not predictable, and no proof or miss was found. Try a larger --budget-states or --budget-scenarios.",
            (Reason::Budget, _) => "Try a larger --budget-jobs.",
            _ => return None,
        };
        Some(words.to_owned())
    }
}
