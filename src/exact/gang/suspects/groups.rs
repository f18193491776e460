//! Targets that lie close together, and so share a window.

use ganglab_model::Time;

use super::list::{Lead, Target};
use super::tries::Try;

/// The most targets of one window. It only affects speed.
const MOST_TARGETS: usize = 32;
/// Where so many targets share the window of a light try, the envelope is too loose for most of
/// them to be cleared alone. It only affects speed and reach.
const CROWD: usize = 16;

/// Targets with the same `earliest_start`, and the try that is next for them.
pub(super) struct Group<Id> {
    /// By release. There is at least one.
    pub targets: Vec<Target<Id>>,
    pub next: Try,
}

impl<Id> Group<Id> {
    /// The groups for the first try of each target, in order of time.
    pub fn at_first(targets: Vec<Target<Id>>) -> Vec<Self> {
        let mut groups = Vec::new();
        for group in Self::all(targets, Try::Light) {
            if group.targets.len() < CROWD {
                groups.extend(Self::all(group.targets, Try::Alone));
            } else {
                groups.push(group);
            }
        }
        groups
    }

    /// The groups for one try, in order of time.
    pub fn all(mut targets: Vec<Target<Id>>, next: Try) -> Vec<Self> {
        targets.sort_by_key(|target| (target.earliest_start, target.release));
        let mut groups: Vec<Self> = Vec::new();
        for target in targets {
            match groups.last_mut() {
                Some(group) if group.can_take(&target) => group.targets.push(target),
                _ => groups.push(Self::of_one(target, next)),
            }
        }
        groups
    }

    pub fn of_one(target: Target<Id>, next: Try) -> Self {
        Self {
            targets: vec![target],
            next,
        }
    }

    pub fn earliest_start(&self) -> Time {
        self.targets[0].earliest_start
    }

    /// That of its window, which is not before its `earliest_start`.
    pub fn start(&self, lead: Lead) -> Time {
        let starts = self.targets.iter().map(|target| target.start(lead));
        starts.fold(Time::MAX, Time::min)
    }

    /// Whether it has room for a target that is released no earlier than its own, and whose window
    /// would overlap its own.
    fn can_take(&self, target: &Target<Id>) -> bool {
        let Some((_, lead)) = self.next.plan() else {
            return false;
        };
        let start = target.start(lead);
        self.targets.len() < MOST_TARGETS
            && target.earliest_start == self.earliest_start()
            && self.targets.iter().any(|own| start < own.deadline)
    }
}
