//! A witness in words.

use super::witness::Witness;
use crate::model::Unit;
use crate::search::Kind;

impl Witness {
    /// The name that files and charts give the job of this row.
    pub fn job_name(row: usize) -> String {
        format!("J{}", row + 1)
    }

    /// One sentence that says what happens, with jobs named by `name`.
    pub fn sentence(&self, name: impl Fn(usize) -> String, unit: Unit) -> String {
        let (causes, effect) = self.causes_and_effect(name, unit);
        format!(
            "Under {}, when {}, {effect}.",
            self.test,
            causes.join(" and ")
        )
    }

    /// The same in short lines.
    pub fn lines(&self, name: impl Fn(usize) -> String, unit: Unit) -> String {
        let (causes, effect) = self.causes_and_effect(name, unit);
        format!("If {},\nthen {effect}.", causes.join("\nand "))
    }

    fn causes_and_effect(
        &self,
        name: impl Fn(usize) -> String,
        unit: Unit,
    ) -> (Vec<String>, String) {
        let jobs = self.set.jobs();
        let early = self.kind.is_early();
        let changed: Vec<usize> = (0..jobs.len())
            .filter(|&row| {
                self.actual[row]
                    != if early {
                        jobs[row].bcet
                    } else {
                        jobs[row].wcet
                    }
            })
            .collect();
        let clause = |&row: &usize| {
            let (word, usual) = if early {
                ("bcet", jobs[row].bcet)
            } else {
                ("wcet", jobs[row].wcet)
            };
            format!(
                "{} runs for {} instead of its {word} {}",
                name(row),
                unit.show(self.actual[row]),
                unit.show(usual)
            )
        };
        let causes = match changed.len() {
            0..=3 => changed.iter().map(clause).collect(),
            count => vec![format!(
                "{count} jobs run {}",
                if early {
                    "longer than their bcet"
                } else {
                    "shorter than their wcet"
                }
            )],
        };
        let (instant, bound) = (unit.show(self.instant), unit.show(self.bound));
        let verb = if self.kind.is_about_start() {
            "starts"
        } else {
            "finishes"
        };
        let effect = match self.kind {
            Kind::DeadlineMiss => {
                format!(
                    "and misses its deadline {bound}, which it meets when every job takes its wcet"
                )
            }
            _ if early => format!("instead of {bound}, sooner than when every job takes its bcet"),
            _ => format!("instead of {bound}, later than when every job takes its wcet"),
        };
        (
            causes,
            format!("{} {verb} at {instant} {effect}", name(self.job)),
        )
    }
}
