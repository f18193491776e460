//! The search of phases and each of its proofs, against the plain references.

use std::array;

use num_bigint::BigUint;

use ganglab_bounds::overloaded;
use ganglab_generate::{between, Random};
use ganglab_model::prelude::*;
use ganglab_model::{
    AnyTasks, Fit, Job, JobId, Policy, Quota, Rank, Row, Scheduler, Task, TaskSet, TasksRef, Time,
};
use ganglab_reference::moldable::{self, moldable_set, Plain, FITS};
use ganglab_reference::non_preemptive::light_set;
use ganglab_reference::{self as reference, pick};
use ganglab_search::{Batch, CloseCall, PhaseSimulator};

use super::by_idle_instant::{first_idle_instant, EarlierJobs};
use super::distant::time_to_release;
use super::simulator::Simulator;
use super::stretch::Occurrence;
use super::{restarted, search_early_finishes, DistantMiss, PhaseOutcome, Phases};
use crate::kernel::Kernel;

const SCHEDULERS: [Scheduler; 4] = [
    Scheduler::Gang,
    Scheduler::Limited,
    Scheduler::NpGang,
    Scheduler::NpLimited,
];
/// Periods with many common factors, and periods with few.
const PERIODS: [&[Time]; 2] = [&[4, 6, 8, 12, 24], &[5, 6, 7, 9, 10, 15]];
/// With these, times fit 32-bit lanes easily, only just or not at all.
const SCALES: [Time; 4] = [1, 1000, 20_000_000, 1_000_000_000_000];
const SCENARIOS: u64 = 300;

/// A set that is not overloaded, with a scheduler.
#[derive(Debug)]
struct Case {
    set: TaskSet,
    scheduler: Scheduler,
    policy: Policy,
}

impl Case {
    fn any(random: &mut Random) -> Self {
        let scheduler = pick(random, &SCHEDULERS);
        let periods = pick(random, &PERIODS);
        let is_preemptive = scheduler.preemption().is_preemptive();
        let set = match between(random, 0, 2) {
            0 => moldable_set(random, 4, periods, false),
            _ if is_preemptive => reference::task_set(random, 5, periods),
            _ => light_set(random, 5, periods, false),
        };
        let priority = pick(random, &["file", "dm", "edf"]).parse().unwrap();
        let fit = pick(random, &FITS);
        let case = Self {
            set,
            scheduler,
            policy: Policy { priority, fit },
        };
        if case.set.tasks().len() < 2 || overloaded(&case.tasks()) {
            return Self::any(random);
        }
        case
    }

    fn with(&self, set: TaskSet) -> Self {
        Self { set, ..*self }
    }

    fn scaled(&self, factor: Time) -> Self {
        self.with(moldable::scaled(&self.set, factor))
    }

    fn restarted(&self, start: &BigUint) -> Self {
        self.with(self.set.with_tasks(restarted(self.set.tasks(), start)))
    }

    fn tasks(&self) -> AnyTasks {
        AnyTasks::new(&self.set, self.policy, self.scheduler.preemption()).unwrap()
    }

    fn plain(&self) -> Plain<'_> {
        Plain {
            set: &self.set,
            priority: self.policy.priority,
            scheduler: self.scheduler,
            fit: self.policy.fit,
        }
    }

    fn search(&self) -> Phases {
        let (tasks, rule) = (self.tasks(), self.scheduler.rule());
        Phases::search(
            (&tasks).into(),
            rule,
            Kernel::best(),
            &ganglab_reference::account_of_scenarios(SCENARIOS),
        )
    }

    /// What was found is a miss that the set really has, and its replay shows one.
    fn assert_is_right(&self, phases: &Phases) {
        if let Some(miss) = &phases.at_wcet {
            assert!(self.plain().first_miss_at_wcet().is_some(), "{self:?}");
            self.assert_replays(miss);
        }
        if let Some(miss) = &phases.after_early_finishes {
            assert!(self.plain().first_miss().is_some(), "{self:?}");
            self.assert_replays(miss);
        }
    }

    fn assert_replays(
        &self,
        DistantMiss {
            start, scenario, ..
        }: &DistantMiss,
    ) {
        let task = self.set.task(scenario.job.task);
        let since_offset = start + scenario.job.release - task.offset;
        assert_eq!(since_offset % task.period, BigUint::ZERO, "{self:?}");
        let actual = |row: usize, release: Time| {
            let task = Row::new(row);
            scenario.actual(JobId { task, release }, Time::MAX)
        };
        let deadline = scenario.job.release + task.deadline;
        let replay = self.restarted(start);
        let misses = replay.plain().misses_with(&actual, &|_, _| 0, deadline);
        assert!(misses, "{self:?}, {start}, {scenario:?}");
    }
}

fn any_rank(random: &mut Random, tasks: &[Task]) -> Rank {
    Rank::new(between(random, 0, tasks.len() as u64 - 1) as usize)
}

#[test]
fn the_search_finds_only_real_misses_and_most_of_them_in_every_model() {
    let random = &mut reference::random("phases");
    // For preemptive rigid tasks and then for the others: the sets that miss, and those found.
    let (mut missing, mut found) = ([0; 2], [0; 2]);
    for _ in 0..3000 {
        let case = Case::any(random);
        let phases = case.search();
        case.assert_is_right(&phases);
        let model = usize::from(!matches!(case.tasks(), AnyTasks::Preemptive(_)));
        missing[model] += usize::from(case.plain().first_miss_at_wcet().is_some());
        found[model] += usize::from(phases.at_wcet.is_some());
        let is_open = phases.at_wcet.is_none() && !phases.close_calls.is_empty();
        assert_eq!(phases.closest_call.is_some(), is_open, "{case:?}");
    }
    let counts = format!("{found:?} of {missing:?}");
    assert!(missing.iter().all(|&sets| sets > 150), "{counts}");
    assert!(found[0] * 100 >= missing[0] * 90, "{counts}");
    assert!(found[1] * 100 >= missing[1] * 60, "{counts}");
}

#[test]
fn large_times_give_no_miss_that_small_ones_lack() {
    let random = &mut reference::random("phases with large times");
    let mut found = 0;
    for _ in 0..1500 {
        let case = Case::any(random);
        let is_refuted = case
            .scaled(pick(random, &SCALES))
            .search()
            .at_wcet
            .is_some();
        let misses = case.plain().first_miss_at_wcet().is_some();
        assert!(is_refuted <= misses, "{case:?}");
        found += usize::from(is_refuted);
    }
    assert!(found > 200, "{found}");
}

#[test]
fn no_proof_confirms_a_miss_that_only_an_empty_start_causes() {
    let random = &mut reference::random("confirmations");
    let mut misleading = 0;
    for _ in 0..40_000 {
        let case = Case::any(random);
        if case.plain().first_miss_at_wcet().is_some() {
            continue;
        }
        let tasks = case.tasks();
        let target = any_rank(random, &tasks.tasks);
        let Task { offset, period, .. } = tasks.tasks[target];
        let instant = BigUint::from(offset + period * between(random, 20, 200));
        let affecting = TasksRef::from(&tasks).affecting(target).iter();
        let phasing = Vec::from_iter(affecting.map(|task| time_to_release(task, &instant)));
        let occurrence = Occurrence::of((&tasks).into(), &CloseCall { target, phasing });

        let rule = case.scheduler.rule();
        let mut phases = Phases::default();
        let mut unlimited = Quota::unlimited();
        phases.confirm(&occurrence, rule, &mut unlimited).unwrap();
        case.assert_is_right(&phases);
        let mut stretches = occurrence.stretches();
        misleading +=
            usize::from(stretches.any(|own| own.first_miss_from(own.start, rule).is_some()));
    }
    assert!(misleading > 10, "{misleading}");
}

#[test]
fn the_system_is_empty_wherever_the_bounds_say_so() {
    const END: Time = 100;
    let random = &mut reference::random("idle instants");
    let mut idle_instants = 0;
    for _ in 0..4000 {
        let case = Case::any(random);
        if case.set.is_moldable() || !case.policy.priority.is_fixed() {
            continue;
        }
        let earlier = [EarlierJobs::TakeTheirWcet, EarlierJobs::TakeTheirBcet];
        let earlier = pick(random, &earlier);
        let origin = between(random, 48, 150);
        let from_origin = case.restarted(&origin.into()).tasks();
        let periods = from_origin.tasks.iter().map(|task| task.period);
        let candidates = periods.max().unwrap()..between(random, 60, END);
        let (rule, unlimited) = (case.scheduler.rule(), &mut Quota::unlimited());
        let tasks = TasksRef::from(&from_origin);
        let idle = first_idle_instant(tasks, rule, earlier, candidates, END, unlimited);
        let Some(idle) = idle.unwrap().map(|idle| origin + idle) else {
            continue;
        };

        let tasks = &case.tasks().tasks;
        let mut ids = Vec::from_iter(JobId::<Rank>::released(tasks, 0..origin + 2 * END));
        ids.sort_unstable();
        let jobs = Vec::from_iter(ids.iter().map(|id| tasks[id.task].job(id.release)));
        let actual = Vec::from_iter(jobs.iter().map(|job| match earlier {
            EarlierJobs::TakeTheirWcet => job.wcet,
            EarlierJobs::TakeTheirBcet => job.bcet,
        }));
        let finishes = reference::schedule(&jobs, case.set.processors(), case.scheduler, &actual).1;
        let finished = Vec::<(Job, Time)>::from_iter(jobs.into_iter().zip(finishes));
        if finished.iter().any(|(job, finish)| *finish > job.deadline) {
            continue;
        }
        let is_left = |(job, finish): &(Job, Time)| job.release < idle && idle < *finish;
        assert!(!finished.iter().any(is_left), "{case:?}, {idle}");
        idle_instants += 1;
    }
    assert!(idle_instants > 500, "{idle_instants}");
}

#[test]
fn every_kernel_observes_what_the_plain_simulator_does() {
    let random = &mut reference::random("watch");
    let (mut waiting, mut late) = (0, 0);
    for _ in 0..3000 {
        let scale = pick(random, &SCALES);
        let case = Case::any(random).scaled(scale);
        let tasks = &case.tasks();
        let (target, lead) = (
            any_rank(random, &tasks.tasks),
            between(random, 0, 40 * scale),
        );
        let batch: Batch = array::from_fn(|_| {
            let affecting = TasksRef::from(tasks).affecting(target).iter();
            let any_phase = |task: &Task| between(random, 0, task.period - 1);
            let mut phasing = Vec::from_iter(affecting.map(any_phase));
            phasing[target] = 0;
            phasing
        });
        let simulator = |kernel| Simulator {
            tasks: tasks.into(),
            rule: case.scheduler.rule(),
            kernel,
        };
        let portable = simulator(Kernel::Portable);
        let all_observed = portable.observe(target, lead, &batch);
        for kernel in Kernel::supported() {
            let observed = simulator(kernel).observe(target, lead, &batch);
            assert_eq!(observed, all_observed, "{case:?}");
        }
        for (phasing, observed) in batch.iter().zip(all_observed) {
            // The plain simulator ends at a miss of any job, and then says nothing of the target.
            let plain = portable.observe_plainly(target, lead, phasing);
            if plain.slack >= 0 {
                let context = format!("{case:?}, {target:?}, {lead}, {phasing:?}");
                assert!(observed.slack >= 0, "{context}");
                assert_eq!(observed.response, plain.response, "{context}");
                waiting += usize::from(plain.response > tasks.tasks[target].wcet);
            }
            let deadline = tasks.tasks[target].deadline;
            assert_eq!(observed.slack < 0, observed.response > deadline, "{case:?}");
            late += usize::from(observed.slack < 0);
        }
    }
    assert!(waiting > 2000 && late > 500, "{waiting}, {late}");
}

#[test]
fn early_finishes_refute_only_sets_that_some_scenario_makes_miss() {
    let random = &mut reference::random("early finishes in phases");
    let (mut unsafe_sets, mut found) = (0, 0);
    for _ in 0..40_000 {
        let periods = pick(random, &PERIODS);
        let priority = pick(random, &["file", "dm", "edf"]).parse().unwrap();
        let case = Case {
            set: reference::task_set(random, 5, periods),
            scheduler: Scheduler::Gang,
            policy: Policy {
                priority,
                fit: Fit::Widest,
            },
        };
        let tasks = reference::preemptive_tasks(&case.set, priority);
        let passes_at_wcet = || reference::at_wcet(&case.set, priority, false).is_ok();
        if overloaded(&tasks) || !passes_at_wcet() {
            continue;
        }
        if reference::envelope_passes(&case.set, priority) {
            continue;
        }
        let is_unsafe = !reference::safe_in_every_scenario(&case.set, priority, false);
        unsafe_sets += usize::from(is_unsafe);
        if let PhaseOutcome::Miss(miss) = search_early_finishes(
            &tasks,
            &case.search(),
            &ganglab_reference::account_of_scenarios(SCENARIOS),
        ) {
            let says_why = miss.follows_early_finishes || !miss.scenario.shortened.is_empty();
            assert!(is_unsafe && says_why, "{case:?}");
            case.assert_replays(&miss);
            found += 1;
        }
    }
    assert!(found > 10, "{found} of {unsafe_sets}");
}
