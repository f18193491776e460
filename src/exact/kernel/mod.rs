//! The vector kernel: one task set per lane, each moving to its own next event.
//!
//! `lanes` is the arithmetic, with one file per instruction set. `walk` is the dispatch rule,
//! `fixed` and `edf` keep the jobs in priority order, and `driver` fills and empties the lanes.
//! Every kernel runs the same code, so the choice of kernel never changes a verdict.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod driver;
mod edf;
mod fixed;
mod lane_state;
mod lanes;
mod policy;
mod portable;
mod range;
mod run;
mod walk;

use std::cmp::Reverse;
use std::str::FromStr;

use crate::error::{unknown, Error};
use crate::model::Task;
use lanes::Lanes;
use portable::{Narrow, Wide};
use range::{fits, reduce};
pub(crate) use run::{Mode, Outcome, Run};

/// The envelope keeps its set of free counts as the bits of a lane, so it needs a spare one above
/// m.
pub(crate) const ENVELOPE_PROCESSORS: u32 = Wide::BITS - 2;

/// An instruction set that this CPU has. There is no other way to get one than to detect it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kernel {
    #[cfg(target_arch = "x86_64")]
    Avx512(avx512::Detected),
    #[cfg(target_arch = "x86_64")]
    Avx2(avx2::Detected),
    Portable,
}

impl Kernel {
    /// The kernels of this CPU, fastest first.
    pub fn supported() -> Vec<Self> {
        let mut kernels = Vec::new();
        #[cfg(target_arch = "x86_64")]
        kernels.extend(
            [
                avx512::Detected::new().map(Self::Avx512),
                avx2::Detected::new().map(Self::Avx2),
            ]
            .into_iter()
            .flatten(),
        );
        kernels.push(Self::Portable);
        kernels
    }

    pub fn best() -> Self {
        Self::supported()[0]
    }

    pub fn name(self) -> &'static str {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => "avx512",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "avx2",
            Self::Portable => "portable",
        }
    }

    /// The outcome of each run, which may release up to `jobs` jobs.
    pub(crate) fn run(self, runs: &[Run<'_>], mode: Mode, jobs: u64) -> Vec<Outcome> {
        let reduced: Vec<Option<Vec<Task>>> =
            runs.iter().map(|run| reduce(run.tasks, mode)).collect();
        let run = |index: usize| Run {
            tasks: reduced[index].as_deref().unwrap_or(runs[index].tasks),
            ..runs[index]
        };
        let narrow = |run: Run| {
            fits(run.tasks) && (mode != Mode::Envelope || run.processors <= Narrow::BITS - 2)
        };
        // A step costs as much as its largest set, so sets of like size go together.
        let mut queue: Vec<_> = (0..runs.len())
            .map(|i| {
                (
                    (narrow(run(i)), runs[i].fixed),
                    Reverse((runs[i].tasks.len(), runs[i].proven)),
                    i,
                )
            })
            .collect();
        queue.sort_unstable();
        let mut outcomes = vec![Outcome::OutOfBudget(0); runs.len()];
        for group in queue.chunk_by(|a, b| a.0 == b.0) {
            let runs: Vec<Run> = group.iter().map(|entry| run(entry.2)).collect();
            let (narrow, _) = group[0].0;
            let results = match self {
                _ if !narrow => driver::drive::<Wide>(&runs, mode, jobs),
                #[cfg(target_arch = "x86_64")]
                Self::Avx512(cpu) => cpu.drive(&runs, mode, jobs),
                #[cfg(target_arch = "x86_64")]
                Self::Avx2(cpu) => cpu.drive(&runs, mode, jobs),
                Self::Portable => driver::drive::<Narrow>(&runs, mode, jobs),
            };
            group
                .iter()
                .zip(results)
                .for_each(|(entry, outcome)| outcomes[entry.2] = outcome);
        }
        outcomes
    }
}

impl FromStr for Kernel {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        const NAMES: [&str; 4] = ["auto", "avx512", "avx2", "portable"];
        match Self::supported()
            .into_iter()
            .find(|kernel| name == "auto" || kernel.name() == name)
        {
            Some(kernel) => Ok(kernel),
            None if NAMES.contains(&name) => Err(Error::Input(format!("this CPU has no {name}"))),
            None => Err(Error::Input(unknown("kernel", name, &NAMES))),
        }
    }
}
