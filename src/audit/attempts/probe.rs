//! Searches the scenarios of one set by simulation alone, and so shares nothing with any proof.

use ganglab_model::prelude::*;

use super::attempt::Attempt;
use crate::runs::promise::Promise;
use crate::runs::run::Run;
use crate::sets::draft::{Departing, Departure, Draft, Trial};
use crate::sets::edits::Editor;

/// The scenarios that a probe tries.
const SCENARIOS: usize = 60;
/// The most departures of one task.
const MOST_DEPARTURES: usize = 4;

impl Attempt<'_> {
    /// The trial with a scenario that breaks the promise, and that run. It climbs from the trial's
    /// own scenario, and keeps each change that brings one task no further from its limit.
    pub fn probe(&mut self, trial: &Trial, promise: &Promise) -> Option<(Trial, Run)> {
        let target = self.editor.position(&trial.draft);
        let mut best = (trial.draft.clone(), -1.0);
        for scenario in 0..SCENARIOS {
            let mut draft = best.0.clone();
            if scenario > 0 {
                self.editor.change_scenario(&mut draft, promise.is_periodic);
            }
            let outcome = promise.outcome(&draft, Some(target));
            if let Some(run) = outcome.run {
                let set = trial.set.clone();
                return Some((Trial { draft, set }, run));
            }
            if outcome.margin.share() >= best.1 {
                best = (draft, outcome.margin.share());
            }
        }
        None
    }
}

impl Editor<'_> {
    /// Changes what the test is not shown: a departure, or the first arrival of a sporadic task.
    fn change_scenario(&mut self, draft: &mut Draft, is_periodic: bool) {
        if is_periodic || self.draw(0, 1) == 0 {
            return self.change_a_departure(draft, is_periodic);
        }
        let position = self.position(draft);
        let task = &mut draft.tasks[position].task;
        task.offset = self.draw(0, task.period.min(draft.until / 2));
    }

    /// Adds a departure to one task, moves one a little, or takes one away.
    pub fn change_a_departure(&mut self, draft: &mut Draft, is_periodic: bool) {
        let position = self.position(draft);
        let own = &mut draft.tasks[position];
        let count = own.departures.len();
        if count == MOST_DEPARTURES || (count > 0 && self.draw(0, 1) == 0) {
            let which = self.draw(0, count as u64 - 1) as usize;
            if self.draw(0, 2) == 0 {
                own.departures.remove(which);
                return;
            }
            let reach = Departure::PARTS >> self.draw(2, 8);
            let parts = &mut own.departures[which].parts;
            *parts = self.draw(
                parts.saturating_sub(reach),
                Departure::PARTS.min(*parts + reach),
            );
            return;
        }
        let kind = match self.draw(0, 2) {
            0 | 1 if own.task.jitter > 0 => Departing::IsReleasedLate,
            0 if !is_periodic => Departing::ArrivesLate,
            _ => Departing::EndsEarly,
        };
        let job = self.draw(0, own.task.jobs_before(draft.until).max(1) - 1);
        // The latest release and the earliest end are the likeliest to matter.
        let parts = self.draw(1, 3 * Departure::PARTS / 2).min(Departure::PARTS);
        own.departures
            .retain(|other| (other.job, other.kind) != (job, kind));
        own.departures.push(Departure { job, kind, parts });
    }
}
