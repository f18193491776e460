//! How verdicts are computed.

use easy_ext::ext;

use ganglab_exact::Kernel;
use ganglab_model::Budget;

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
