//! The sentence that says how a verdict follows.

use super::Explained;
use crate::decide::{Evidence, Explanation};
use crate::exact::{DistantMiss, Facts};
use crate::files::printable;
use crate::model::{Feature, Reason, TaskSet, Verdict};
use crate::report::shell_word;
use crate::simulate::{hyperperiod_jobs, MOST_USEFUL_JOBS};

impl<S> Explained<'_, S> {
    fn is_too_long(&self) -> bool {
        self.tasks
            .is_some_and(|set| hyperperiod_jobs(set.tasks()) > MOST_USEFUL_JOBS)
    }

    /// How the verdict follows, where the WCET schedule does not show it.
    pub(super) fn conclusion(&self) -> Option<String> {
        let Explanation {
            decision,
            facts,
            evidence,
            analysis,
            preemption,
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
        if let Evidence::OpenParts(parts) = evidence {
            return Some(format!(
                "No job can miss, except perhaps after an early finish among these:{}\nNo proof or miss was found there. Try a larger --budget-states or --budget-scenarios.",
                self.namer().open_parts(parts)
            ));
        }
        if *evidence == Evidence::AtLeastWidths {
            return Some(
                "It passes with the widths of `min-width`, and so never needs others.".into(),
            );
        }
        let has_frames = self
            .tasks
            .is_some_and(|set| set.features().has(Feature::Frames));
        let by_frames = if has_frames {
            ", with each frame as a task of its own"
        } else {
            ""
        };
        if let Some(other) = self.carried_from() {
            return Some(match decision.verdict {
                Verdict::Schedulable => {
                    format!("It passes `{other}`{by_frames}, which covers this test.")
                }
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
            let reach = if has_frames {
                by_frames
            } else {
                ", for any offsets and for sporadic releases"
            };
            return Some(format!("The analysis `{proof}` proves it{reach}."));
        }
        let words = match (decision.reason, facts) {
            (Reason::Order, _) => match decision.verdict {
                Verdict::Schedulable => "It passes in this order.",
                Verdict::Unschedulable => "It misses in every fixed priority order.",
                Verdict::Unknown => {
                    "No order was found in which it passes. With many tasks, a larger \
                     --budget-jobs \
                     and --budget-scenarios try more."
                }
            },
            (Reason::Widths, _) => match decision.verdict {
                Verdict::Schedulable => "It passes with these widths.",
                Verdict::Unschedulable => "It misses with every choice of one width for each task.",
                Verdict::Unknown => {
                    "No widths were found with which it passes. With many to choose from, a larger \
                     --budget-scenarios tries more."
                }
            },
            (Reason::Optimal, _) => match decision.verdict {
                Verdict::Schedulable if self.tasks.is_some_and(TaskSet::is_moldable) => {
                    "A scheduler that may preempt jobs and change their widths between ticks meets \
                     every deadline. That says nothing of the others."
                }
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
            (Reason::Wcet, Facts::Unfinished { .. }) if !preemption.is_preemptive() => {
                "But a job waits until it can no longer meet its deadline."
            }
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
            (Reason::Intervals, _) => {
                "Bounds on when processors are free in any scenario (the availability intervals) \
                 meet every deadline."
            }
            (Reason::Zones, _) => {
                "The availability intervals leave some jobs in doubt, and every scenario around \
                 those (the zones) meets their deadlines."
            }
            (Reason::Budget, Facts::Meets { .. }) if self.explanation.can_be_later => {
                "An early finish or a late release may cause a miss, and no proof or miss was \
                 found. Try a larger --budget-states, --budget-scenarios or --budget-jobs."
            }
            (Reason::Budget, Facts::Unfinished { .. })
                if !preemption.is_preemptive() && self.is_too_long() =>
            {
                "No bound proves it, and no miss was found near the start. No budget can finish so \
                 long a hyperperiod."
            }
            (Reason::Exploration, _) => "Every reachable state was explored, and none misses.",
            (Reason::Budget, Facts::Meets { .. }) => {
                "Plain gang is not predictable, and no proof or miss was found. Try a larger \
                 --budget-states or --budget-scenarios."
            }
            (Reason::Budget, Facts::Unfinished { .. }) if self.is_too_long() => {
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
