//! The tests that `check` runs when none is named, and why a file changes them.

use crate::error::Result;
use crate::files::{Sets, Statements, Tool};
use crate::model::Feature;

/// What is run on a file that says nothing of its scheduler, after `gang/pm`.
const PREEMPTIVE: [&str; 4] = ["idling", "limited", "reclaiming", "gang"];
const NON_PREEMPTIVE: [&str; 3] = ["np-idling", "np-limited", "np-gang"];
const WIDTHS: [&str; 4] = ["best", "fit-widest", "fit-fastest", "fit-narrowest"];

#[derive(Default)]
pub(super) struct DefaultTests {
    pub names: Vec<String>,
    /// A sentence for each way in which the file has changed them.
    pub reasons: Vec<String>,
}

impl DefaultTests {
    pub fn of(sets: &Sets, statements: &Statements) -> Result<Self> {
        let mut tests = Self::default();
        let is_preemptive = tests.choose_preemption(sets, statements)?;
        let order = if sets.have_priorities() {
            tests.because("gives priorities, so the default tests have the order `given`.");
            "given"
        } else {
            "file"
        };
        if sets.are_sporadic() {
            tests.add_sporadic(sets, is_preemptive, order);
        }
        tests.add_periodic(sets, is_preemptive, order);
        tests.add_own_scheduler(sets, statements, is_preemptive, order);
        Ok(tests)
    }

    /// `reason` completes "The file".
    fn because(&mut self, reason: impl std::fmt::Display) {
        self.reasons.push(format!("The file {reason}"));
    }

    fn choose_preemption(&mut self, sets: &Sets, statements: &Statements) -> Result<bool> {
        if sets.features().has(Feature::NonPreemption) {
            self.because(
                "says that no job is preempted, so the default tests are those without preemption.",
            );
            return Ok(false);
        }
        if !sets.features().has(Feature::Jitter) {
            return Ok(true);
        }
        if let Some(line) = statements.preemption_at {
            let cause = format!(
                "line {line} says that jobs are preempted, but only the tests without preemption \
                 take release jitter. If no job is ever preempted, pass --test np-gang/file or the like"
            );
            return Err(statements.refusal(Feature::Jitter, cause));
        }
        self.because(
            "has release jitter, which only the tests without preemption take. So the default \
             tests assume that no job is preempted.",
        );
        Ok(false)
    }

    fn add_sporadic(&mut self, sets: &Sets, is_preemptive: bool, order: &str) {
        let features = sets.features();
        if features.has(Feature::Frames) {
            return self.because(
                "says that its tasks are sporadic, but no test takes sporadic tasks with frames. \
                 The verdicts hold for periodic releases only.",
            );
        }
        let family = match (is_preemptive, features.has(Feature::Jitter)) {
            (true, _) => "sporadic",
            (false, false) => "np-sporadic",
            (false, true) => "np-rta-lp",
        };
        let widths = if features.has(Feature::Moldable) {
            "/best"
        } else {
            ""
        };
        let name = format!("{family}/{order}{widths}");
        self.because(format!(
            "says that its tasks are sporadic, so `{name}` is added. The other tests hold for \
             periodic releases only."
        ));
        self.names.push(name);
    }

    fn add_periodic(&mut self, sets: &Sets, is_preemptive: bool, order: &str) {
        let ordered = |scheduler: &str| format!("{scheduler}/{order}");
        if sets.features().has(Feature::Moldable) {
            self.because("has a choice of widths, so the default tests are the ways to choose.");
            let test = ordered(if is_preemptive { "idling" } else { "np-gang" });
            let malleable = is_preemptive.then_some("malleable");
            let widths = WIDTHS.into_iter().chain(malleable);
            self.names
                .extend(widths.map(|widths| format!("{test}/{widths}")));
        } else if is_preemptive {
            self.names.push("gang/pm".into());
            self.names.extend(PREEMPTIVE.map(ordered));
        } else {
            self.names.extend(NON_PREEMPTIVE.map(ordered));
        }
    }

    /// Puts the scheduler that the file is written for, if it tells of one, before the others.
    fn add_own_scheduler(
        &mut self,
        sets: &Sets,
        statements: &Statements,
        is_preemptive: bool,
        order: &str,
    ) {
        let (scheduler, order, reason) = match (statements.tool, statements.order) {
            (Some(Tool::NptestJobs), _) => ("np-gang", "file", "is nptest's".to_owned()),
            (Some(Tool::NptestTasks), _) => (
                "np-gang",
                "edf",
                "is nptest's, whose scripts default to EDF".to_owned(),
            ),
            (None, Some((named, line))) if named != "rm" || matches!(sets, Sets::Tasks(_)) => {
                let scheduler = if is_preemptive { "gang" } else { "np-gang" };
                (
                    scheduler,
                    named,
                    format!("names the order `{named}` on line {line}"),
                )
            }
            (None, _) if is_preemptive && !statements.warnings_if_preemptive.is_empty() => (
                "np-gang",
                order,
                "speaks of non-preemptive execution".to_owned(),
            ),
            (None, _) => return,
        };
        let is_moldable = sets.features().has(Feature::Moldable);
        let widths = if is_moldable { "/fit-widest" } else { "" };
        let name = format!("{scheduler}/{order}{widths}");
        self.because(format!("{reason}, so `{name}` comes first."));
        self.names.retain(|other| *other != name);
        self.names.insert(0, name);
    }
}
