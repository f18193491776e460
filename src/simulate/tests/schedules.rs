//! The simulator and its trace against the plain reference.

use ganglab_generate::between;
use ganglab_model::prelude::*;
use ganglab_model::{Priority, Scheduler, Time};
use ganglab_reference as reference;
use ganglab_reference::pick;

use crate::trace::Segment;
use crate::*;

#[test]
fn schedules_agree_with_the_reference_and_no_trace_overbooks_splits_a_gang_or_loses_work() {
    let random = &mut reference::random("traces");
    for _ in 0..8000 {
        let (set, scheduler) = (reference::job_set(random, 9), pick(random, &Scheduler::ALL));
        let priority: Priority = pick(random, &["file", "dm", "edf", "pm", "widest", "dkc"])
            .parse()
            .unwrap();
        let (jobs, ranked) = (set.jobs(), Ranked::new(&set, priority).unwrap());
        let actual: Vec<Time> = jobs
            .iter()
            .map(|job| between(random, job.bcet, job.wcet))
            .collect();
        let (start, finish) = reference::schedule(
            &ranked.jobs,
            set.processors(),
            scheduler,
            &ranked.by_rank(&actual),
        );
        let indexed = ranked
            .engine(scheduler)
            .crowded_from(between(random, 0, 3) as usize)
            .run(&ranked.by_rank(&actual), &mut ())
            .clone();
        assert_eq!(
            (&indexed.start, &indexed.finish),
            (&start, &finish),
            "{scheduler}, {set:?}"
        );
        let schedule = simulate(&set, scheduler, priority, &actual).unwrap();
        assert_eq!(
            (schedule.start, schedule.finish),
            (ranked.by_row(&start), ranked.by_row(&finish)),
            "{scheduler}, {set:?}"
        );

        let placement = pick(random, &[Placement::Stay, Placement::Lowest]);
        let trace = Trace::record(&ranked, scheduler, &actual, usize::MAX, placement);
        let (mut booked, mut worked) = (
            std::collections::HashSet::new(),
            vec![Vec::new(); jobs.len()],
        );
        for segment in &trace.segments {
            assert!(
                segment
                    .processors()
                    .all(|processor| processor < set.processors())
                    && segment.time.start >= jobs[segment.job].release
            );
            assert!(segment.time.clone().all(|tick| segment
                .processors()
                .all(|processor| booked.insert((tick, processor)))));
            if matches!(segment.activity, Activity::Work | Activity::Served { .. }) {
                assert_eq!(
                    segment.processors().count(),
                    jobs[segment.job].width as usize
                );
                worked[segment.job].extend(segment.time.clone());
            }
        }
        for (row, ticks) in worked.iter().enumerate() {
            let own = trace.segments.iter().filter(|segment| segment.job == row);
            let has_moved = |(earlier, later): (&Segment, &Segment)| {
                let goes_on = earlier.time.end == later.time.start;
                goes_on && earlier.activity == later.activity && later.activity.is_work()
            };
            let moves = own.clone().zip(own.clone().skip(1)).any(has_moved);
            assert!(
                !moves || placement == Placement::Lowest,
                "{scheduler}, {set:?}"
            );
            let places = Vec::from_iter(own.map(|segment| &segment.blocks));
            assert!(
                scheduler.preemption().is_preemptive()
                    || places.iter().all(|&blocks| blocks == places[0])
            );
            assert!(
                ticks.len() as Time == actual[row] && ticks.is_sorted_by(|a, b| a < b),
                "{scheduler}, {set:?}"
            );
            let gaps: Vec<Time> = ticks
                .windows(2)
                .filter(|pair| pair[1] > pair[0] + 1)
                .map(|pair| pair[0] + 1)
                .collect();
            assert!(trace
                .preemptions
                .iter()
                .filter(|event| event.0 == row)
                .map(|event| event.1)
                .eq(gaps));
            let below = &ranked.rows[ranked
                .rows
                .iter()
                .position(|&other| other.index() == row)
                .unwrap()
                + 1..];
            let overtaken = |tick: &Time| {
                !ticks.contains(tick)
                    && below
                        .iter()
                        .any(|&other| worked[other.index()].contains(tick))
            };
            let recorded = trace
                .inversions
                .iter()
                .filter(|inversion| inversion.job == row)
                .flat_map(|inversion| inversion.time.clone());
            assert!(recorded.eq((jobs[row].release..trace.times.finish[row]).filter(overtaken)));
        }
    }
}

#[test]
fn a_scenario_outside_the_bounds_is_refused() {
    let set = reference::job_set(&mut reference::random("bounds"), 3);
    assert!(simulate(&set, Scheduler::Gang, Priority::FILE, &[9, 9, 9]).is_err());
    assert!(simulate(&set, Scheduler::Gang, Priority::FILE, &[]).is_err());
}

#[test]
fn a_schedule_that_settles_just_after_the_last_offset_is_not_followed_for_a_second_hyperperiod() {
    let task = |offset, period| ganglab_model::Task::new(1, period).with_offset(offset);
    let tasks = [task(0, 10), task(7, 6400)];
    // The first instant at which it ends, for states that are regular from `settled` on.
    let end = |settled: Time, length: Time| {
        let mut detector = CycleDetector::new(&tasks, &[], false, 1_000_000);
        loop {
            let now = detector.stop();
            let state = if now < settled {
                Time::MAX - now
            } else {
                now % length
            };
            if let Some(End::Repeats(cycle)) = detector.arrive(&[state]) {
                assert!(cycle.from >= settled && cycle.length % length == 0);
                return now;
            }
        }
    };
    assert_eq!(end(0, 6400), 7 + 6400);
    assert_eq!(end(100, 6400), 7 + 200 + 6400);
    assert_eq!(end(6400, 6400), 7 + 2 * 6400);
    assert_eq!(end(0, 2 * 6400), 7 + 4 * 6400);
}
