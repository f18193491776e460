//! The simulators under dispatchers that are no walk.

use ganglab_generate::between;
use ganglab_model::prelude::*;
use ganglab_model::{Job, Policy, Priority, Rank, Scheduler, Task, TaskSet, Time};
use ganglab_reference::{self as reference, pick};

use crate::*;

/// A built-in scheduler that does not tell the simulators its rule.
struct Opaque(Scheduler);

impl Dispatcher for Opaque {
    fn traits(&self) -> Traits {
        Traits {
            walk: None,
            ..self.0.traits()
        }
    }

    fn dispatch(&self, call: &Call<'_>) -> Dispatch {
        self.0.dispatch(call)
    }
}

/// Depends on everything that a call shows, sets timers, and now and then idles.
struct Whimsical;

impl Dispatcher for Whimsical {
    fn dispatch(&self, call: &Call<'_>) -> Dispatch {
        let of_job = |job: &ActiveJob| {
            job.executed
                + 2 * job.age
                + job.relative_deadline
                + job.task as Time
                + Time::from(job.running)
        };
        let mix = call.memory.0 + call.elapsed + call.jobs.iter().map(of_job).sum::<Time>();
        let mut runs = Scheduler::Gang.dispatch(call).runs;
        if mix.is_multiple_of(7) {
            runs.fill(false);
        }
        let wake = (mix % 7 < 3).then_some(1 + mix % 2);
        Dispatch {
            runs,
            wake,
            memory: Memory(mix % 3),
        }
    }
}

/// For each tick before `end`, the work that each job has left after it.
fn tick_by_tick(ranked: &Ranked, actual: &[Time], end: Time) -> Vec<Vec<Time>> {
    let jobs = &ranked.jobs;
    let (mut left, mut ran) = (actual.to_vec(), vec![false; jobs.len()]);
    let (mut last_call, mut wake_at, mut memory) = (None, None, Memory::default());
    let mut history = Vec::new();
    for now in 0..end {
        let has_ended = (0..jobs.len()).any(|job| ran[job] && left[job] == 0);
        if has_ended || wake_at == Some(now) || jobs.iter().any(|job| job.release == now) {
            let active = Vec::from_iter(
                (0..jobs.len()).filter(|&job| jobs[job].release <= now && left[job] > 0),
            );
            let shown = Vec::from_iter(active.iter().map(|&job| ActiveJob {
                task: ranked.tasks[job].index(),
                width: jobs[job].width,
                wcet: jobs[job].wcet,
                executed: actual[job] - left[job],
                age: now - jobs[job].release,
                relative_deadline: jobs[job].deadline - jobs[job].release,
                running: ran[job],
            }));
            let answer = Whimsical.dispatch(&Call {
                processors: ranked.processors,
                jobs: &shown,
                elapsed: now - last_call.unwrap_or(now),
                memory,
                has_a_late_job: false,
            });
            (last_call, wake_at, memory) =
                (Some(now), answer.wake.map(|wake| now + wake), answer.memory);
            ran.fill(false);
            for (job, runs) in active.into_iter().zip(answer.runs) {
                ran[job] = runs;
            }
        }
        for (left, &ran) in left.iter_mut().zip(&ran) {
            *left -= Time::from(ran);
        }
        history.push(left.clone());
    }
    history
}

fn light_set(random: &mut ganglab_generate::Random) -> TaskSet {
    let task = |_| {
        let period = pick(random, &[4, 6, 8, 12]);
        Task::new(between(random, 1, period / 2), period)
            .with_width(between(random, 1, 2) as u32)
            .with_offset(between(random, 0, 9))
    };
    TaskSet::new(3, (0..3).map(task).collect()).unwrap()
}

#[test]
fn the_walk_of_the_simulator_is_the_answer_of_the_built_in_dispatcher() {
    let random = &mut reference::random("opaque");
    for _ in 0..5000 {
        let (set, scheduler) = (reference::job_set(random, 9), pick(random, &Scheduler::ALL));
        let ranked = Ranked::new(&set, Priority::EDF).unwrap();
        let actual = Vec::from_iter(
            ranked
                .jobs
                .iter()
                .map(|job| between(random, job.bcet, job.wcet)),
        );
        assert_eq!(
            ranked
                .engine(&Opaque(scheduler) as &dyn Dispatcher)
                .run(&actual, &mut ()),
            ranked.engine(scheduler).run(&actual, &mut ()),
            "{scheduler}, {set:?}"
        );
    }
}

#[test]
fn both_simulators_call_a_dispatcher_as_a_plain_simulation_does() {
    const END: Time = 120;
    let (random, mut without_a_miss) = (&mut reference::random("whimsical"), 0);
    for _ in 0..1000 {
        let (set, priority) = (
            light_set(random),
            pick(random, &[Priority::DM, Priority::EDF]),
        );
        let Unrolled { ranked, ids } = Unrolled::new(&set, Policy::from(priority), 0..2 * END);
        let actual = Vec::from_iter(ranked.jobs.iter().map(|job| between(random, 1, job.wcet)));
        let history = tick_by_tick(&ranked, &actual, END);
        let finish = |job: usize| {
            history
                .iter()
                .position(|left| left[job] == 0)
                .map(|tick| tick as Time + 1)
        };

        let times = ranked
            .engine(&Whimsical as &dyn Dispatcher)
            .run(&actual, &mut ())
            .clone();
        for (job, &end) in times.finish.iter().enumerate() {
            assert_eq!(finish(job), Some(end).filter(|&end| end <= END), "{set:?}");
        }

        let problem = reference::preemptive_tasks(&set, priority);
        let position = |id: ganglab_model::JobId<Rank>| {
            ids.iter()
                .position(|&other| other == id.by_row(&problem))
                .unwrap()
        };
        let late = ranked
            .jobs
            .iter()
            .enumerate()
            .filter(|&(job, own)| finish(job).is_none_or(|end| end > own.deadline));
        let first_miss = late
            .map(|(_, job)| job.deadline)
            .min()
            .filter(|&due| due <= END);
        let mut schedule = PeriodicSchedule::under(&problem, &Whimsical);
        let mut has_missed = false;
        // A pause is no reason for a call.
        while schedule.now() < END && !has_missed {
            let pause = END.min(schedule.now() + between(random, 1, 9));
            has_missed = schedule.advance(pause, |id| actual[position(id)]) != Advance::InTime;
            for (id, left) in schedule.pending() {
                assert_eq!(
                    left,
                    history[schedule.now() as usize - 1][position(id)],
                    "{set:?}"
                );
            }
        }
        assert_eq!(has_missed.then(|| schedule.now()), first_miss, "{set:?}");
        without_a_miss += usize::from(!has_missed);
    }
    assert!((100..900).contains(&without_a_miss), "{without_a_miss}");
}

/// Runs plain Gang, until it idles from its hundredth call on.
struct Tiring;

impl Dispatcher for Tiring {
    fn dispatch(&self, call: &Call<'_>) -> Dispatch {
        let calls = call.memory.0 + 1;
        let runs = Scheduler::Gang.dispatch(call).runs;
        Dispatch {
            runs: runs.into_iter().map(|runs| runs && calls < 100).collect(),
            wake: None,
            memory: Memory(calls),
        }
    }
}

/// How the WCET schedule ends, or `None` if it misses.
fn followed(set: &TaskSet, dispatcher: &dyn Dispatcher) -> Option<End> {
    let problem = reference::preemptive_tasks(set, Priority::DM);
    let mut schedule = PeriodicSchedule::under(&problem, dispatcher);
    let mut detector = schedule.cycle_detector(100_000);
    while schedule.advance_at_wcet(detector.stop()) == Advance::InTime {
        if let Some(end) = detector.arrive(&schedule.state()) {
            return Some(end);
        }
    }
    None
}

#[test]
fn a_schedule_repeats_only_if_the_memory_of_its_dispatcher_does() {
    let set = TaskSet::new(1, vec![Task::new(1, 4)]).unwrap();
    assert!(matches!(
        followed(&set, &Opaque(Scheduler::Gang)),
        Some(End::Repeats(_))
    ));
    assert_eq!(followed(&set, &Tiring), None);
}

#[test]
fn a_schedule_that_is_said_to_repeat_never_misses() {
    let (random, mut repeating) = (&mut reference::random("cycles"), 0);
    for _ in 0..1000 {
        let set = light_set(random);
        let problem = reference::preemptive_tasks(&set, Priority::DM);
        let far_on = PeriodicSchedule::under(&problem, &Whimsical).advance_at_wcet(5000);
        let repeats = matches!(followed(&set, &Whimsical), Some(End::Repeats(_)));
        assert_eq!(repeats, far_on == Advance::InTime, "{set:?}");
        repeating += usize::from(repeats);
    }
    assert!(repeating > 50, "{repeating}");
}

#[test]
fn a_job_that_a_dispatcher_never_runs_ends_after_its_deadline() {
    let jobs = Vec::from_iter((0..60).map(|index| Job::new(1, 2 * index..2 * index + 50)));
    let times = Engine::new(&jobs, 1, &Tiring as &dyn Dispatcher).run_each_at(|job| job.wcet);
    let is_late = |job: usize| times.finish[job] > jobs[job].deadline;
    assert_eq!(
        Vec::from_iter((0..60).filter(|&job| is_late(job))),
        Vec::from_iter(50..60)
    );
}

struct WithSlots;

impl Dispatcher for WithSlots {
    fn traits(&self) -> Traits {
        Traits {
            walk: None,
            ..Scheduler::Idling.traits()
        }
    }

    fn dispatch(&self, call: &Call<'_>) -> Dispatch {
        Whimsical.dispatch(call)
    }
}

#[test]
fn a_dispatcher_with_slots_learns_nothing_of_an_early_finish() {
    let random = &mut reference::random("slots");
    for _ in 0..2000 {
        let ranked = Ranked::new(&reference::job_set(random, 6), Priority::FILE).unwrap();
        let mut engine = ranked.engine(&WithSlots as &dyn Dispatcher);
        let (short, long) = (
            engine.run_each_at(|_| 1),
            engine.run_each_at(|job| job.wcet),
        );
        assert_eq!(short.start, long.start, "{ranked:?}");
    }
}
