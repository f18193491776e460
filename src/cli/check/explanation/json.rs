//! An explained verdict as JSON.

use serde_json::{json, Value};

use ganglab_decide::{Evidence, Explanation, Subject};
use ganglab_exact::job_sets::OpenPart;
use ganglab_exact::Facts;
use ganglab_model::{ClosestCall, JobId, Row, Time};

use super::distant::ExplainedMiss;
use super::Explained;
use crate::terminal::output::json_time;

impl<S> Explained<'_, S> {
    pub fn json(&self) -> Value {
        let Explanation {
            decision,
            subject,
            facts,
            evidence,
            analysis,
            chosen,
            ..
        } = self.explanation;
        let (display_names, time) = (self.display_names(), |time: Time| {
            json_time(self.entry.unit, time)
        });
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
            Facts::Meets { .. } => {
                object["response_times"] = self
                    .known_responses()
                    .into_iter()
                    .flatten()
                    .map(time)
                    .collect()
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
                "misses": display_names.job_json(scenario.job),
                "shortened": display_names.shortened_json(scenario),
                "delayed": display_names.delayed_json(scenario),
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
        object["miss"] = ExplainedMiss::of(self).map(|miss| miss.json()).into();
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
            self.response_bounds()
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
        object["widths"] = listed(chosen.sizes.iter().map(|size| size.width.into()).collect());
        object["order"] = listed(
            chosen
                .order
                .iter()
                .map(|row| (row.index() + 1).into())
                .collect(),
        );
        object["closest_call"] = evidence.closest_call().map(ClosestCall::share).into();
        if let Evidence::OpenParts(parts) = evidence {
            let part = |part: &OpenPart| {
                json!({
                    "from": time(part.time.start),
                    "until": time(part.time.end),
                    "jobs": part.jobs,
                })
            };
            object["open_parts"] = parts.iter().map(part).collect();
        }
        object
    }
}
