//! How verdicts are computed.

use easy_ext::ext;

use ganglab_exact::Kernel;
use ganglab_model::{Account, Budget};

/// How verdicts are computed.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Options {
    /// The work that one set may take under one test.
    pub budget: Budget,
    pub(crate) kernel: Kernel,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            budget: Budget::default(),
            kernel: Kernel::best(),
        }
    }
}

/// What the steps of a test have to work with.
#[derive(Debug, Clone)]
pub(crate) struct Resources {
    pub kernel: Kernel,
    pub account: Account,
}

impl Options {
    /// A whole budget, for one set under one test.
    pub(crate) fn for_one_test(&self) -> Resources {
        Resources {
            kernel: self.kernel,
            account: Account::new(self.budget),
        }
    }

    /// For following the WCET schedules of many sets at once. Each has the budget's jobs.
    pub(crate) fn for_a_batch(&self) -> Resources {
        Resources {
            kernel: self.kernel,
            account: Account::unlimited(self.budget),
        }
    }
}

#[ext(OptionsExt)]
#[doc(hidden)]
pub impl Options {
    fn with_budget(self, budget: Budget) -> Self {
        Self { budget, ..self }
    }

    fn with_kernel(budget: Budget, kernel: Kernel) -> Self {
        Self { budget, kernel }
    }
}
