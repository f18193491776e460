//! The kinds of test.

/// What a test's verdicts mean, which decides how tables count them and how figures draw them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Family {
    /// `unknown` means that the budget ran out.
    Exact,
    /// `unknown` is its way of rejecting a set.
    Sufficient,
    /// No scheduler can schedule what it refutes. Figures draw the sets that it does not refute.
    Ceiling,
}

impl Family {
    pub fn name(self) -> &'static str {
        match self {
            Self::Exact => "exact",
            Self::Sufficient => "sufficient",
            Self::Ceiling => "ceiling",
        }
    }
}
