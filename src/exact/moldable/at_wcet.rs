//! The schedule in which each job takes the wcet of the width that it is given.

use ganglab_bounds::{overloaded, unproven_moldable_prefix};
use ganglab_model::{by_row, Account, MoldableTasks, Rule};
use ganglab_simulate::{End, PeriodicSchedule};

use crate::goossens_berten::{follow, Followed};
use crate::kernel::Run;
use crate::{AtWcet, Facts, Kernel, Mode};

/// What the WCET schedules of many problems show, with every job released when it arrives.
///
/// The tasks below the last that no bound covers are left out. The kernel takes the fixed orders,
/// unless the tasks are malleable.
pub fn at_wcet(
    problems: &[&MoldableTasks],
    rule: Rule,
    kernel: Kernel,
    account: &Account,
) -> Vec<AtWcet> {
    let mut results = vec![AtWcet::Misses; problems.len()];
    let mut runs = Vec::new();
    let mut places = Vec::new();
    for (place, &problem) in problems.iter().enumerate() {
        if overloaded(problem) {
            continue;
        }
        let unproven = unproven_moldable_prefix(problem, rule, account);
        if unproven == 0 {
            results[place] = AtWcet::Bounded;
        } else if let Some(run) = Run::molded(problem, unproven) {
            runs.push(run);
            places.push(place);
        } else {
            results[place] = match follow(
                &mut PeriodicSchedule::new(problem, rule),
                account.jobs,
                account,
            ) {
                Followed::Ends(End::Repeats(_)) => AtWcet::Meets,
                Followed::Ends(End::OutOfBudget) => AtWcet::OutOfBudget,
                Followed::Misses(_) => AtWcet::Misses,
            };
        }
    }
    for (place, outcome) in
        places
            .into_iter()
            .zip(kernel.run(&runs, Mode::untimed(rule), account.jobs, account))
    {
        results[place] = AtWcet::of(&outcome);
    }
    results
}

/// The first miss of the WCET schedule of all the tasks, or their worst response times.
pub fn facts(problem: &MoldableTasks, rule: Rule, account: &Account) -> Facts {
    let mut schedule = PeriodicSchedule::new(problem, rule).keeping_responses();
    match follow(&mut schedule, account.jobs, account) {
        Followed::Ends(End::Repeats(cycle)) => Facts::Meets {
            responses: by_row(&problem.rows, schedule.responses),
            cycle: Some(cycle),
        },
        Followed::Ends(End::OutOfBudget) => Facts::Unfinished {
            reached: schedule.now(),
            overloaded: overloaded(problem),
            responses: Vec::new(),
        },
        Followed::Misses(job) => Facts::Misses {
            job: job.by_row(problem),
            time: schedule.now(),
            responses: Vec::new(),
        },
    }
}
