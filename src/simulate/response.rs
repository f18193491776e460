//! What early completion buys: response times under random execution times.

use ganglab_generate::{between, Random};
use ganglab_model::prelude::*;
use ganglab_model::{Job, Policy, Row, TaskSet, Time};

use crate::{Dispatcher, Unrolled};

/// The mean of response time over relative deadline, over the first `jobs` jobs of a set, and the
/// mean over tasks of each task's own mean.
///
/// Execution times are uniform from bcet to wcet, and releases within their jitter. They are drawn
/// in an order that depends on the set alone, so every scheduler and order sees the same ones. Jobs
/// that are due after the last release are left out, since later jobs could have delayed them.
/// `None` if that leaves none, or if the dispatcher gives up.
pub fn mean_response(
    set: &TaskSet,
    dispatcher: &dyn Dispatcher,
    policy: Policy,
    jobs: u64,
    mut random: Random,
) -> Option<[f64; 2]> {
    let end = Unrolled::longest(set.tasks(), 0..Time::MAX, jobs);
    let Unrolled { ranked, ids } = Unrolled::new(set, policy, 0..end);
    let by_row = ranked.by_row(&ranked.jobs);
    let actual: Vec<Time> = by_row
        .iter()
        .map(|job| between(&mut random, job.bcet, job.wcet))
        .collect();
    let mut draw_delay = |job: &Job| {
        if job.jitter > 0 {
            between(&mut random, 0, job.jitter)
        } else {
            0
        }
    };
    let delays: Vec<Time> = by_row.iter().map(&mut draw_delay).collect();
    let ranked = ranked.released_after(&delays);
    // A job's times are known only once it has a width, so it draws a place within them.
    let quantiles: Vec<u64> = match ranked.molding {
        Some(_) => ranked.by_rank(&Vec::from_iter(
            by_row.iter().map(|_| between(&mut random, 0, u64::MAX)),
        )),
        None => Vec::new(),
    };
    let mut engine = ranked.engine(dispatcher).at_quantiles(&quantiles);
    let finish = ranked.by_row(&engine.run(&ranked.by_rank(&actual), &mut ()).finish);
    let judged = by_row
        .iter()
        .zip(finish)
        .zip(ranked.by_row(&ids))
        .filter(|((job, _), _)| job.deadline <= end);
    let (tasks, ratios): (Vec<Row>, Vec<f64>) = judged
        .map(|((job, finish), id)| {
            (
                id.task,
                (finish - job.release) as f64 / (job.deadline - job.release) as f64,
            )
        })
        .unzip();
    let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
    let mut of_tasks = vec![Vec::new(); set.tasks().len()];
    for (&row, &ratio) in tasks.iter().zip(&ratios) {
        of_tasks[set.frame(row).task].push(ratio);
    }
    of_tasks.retain(|ratios| !ratios.is_empty());
    let per_task: Vec<f64> = of_tasks.iter().map(|ratios| mean(ratios)).collect();
    (!ratios.is_empty() && !dispatcher.has_given_up()).then(|| [mean(&ratios), mean(&per_task)])
}
