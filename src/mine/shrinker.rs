//! The one loop that shrinks any counterexample: a witness of an anomaly, or a set that refutes a
//! test in an audit.
//!
//! A *round* proposes smaller copies of the example, all by one kind of change. The loop takes each
//! copy that is still a counterexample, and ends when no round has one.

/// What shrinking must know of one kind of counterexample.
pub trait Shrinker {
    type Example;
    /// A kind of change.
    type Round: Copy;
    /// A changed copy of an example, which has yet to be checked.
    type Draft;
    type Error;

    /// A guard against huge times that give way only a tick per pass through the rounds.
    const MOST_PASSES: usize;

    /// The rounds of one pass, with the largest changes first.
    fn rounds(example: &Self::Example) -> Vec<(Self::Round, Resume)>;

    /// The drafts of a round, from a position on.
    fn drafts(
        example: &Self::Example,
        round: Self::Round,
        from: usize,
    ) -> impl Iterator<Item = Self::Draft>;

    /// The counterexample that a draft gives, if that is smaller than `example`.
    fn check(
        &mut self,
        example: &Self::Example,
        draft: Self::Draft,
    ) -> Result<Option<Self::Example>, Self::Error>;

    /// Whether it has used up its work or its time. The example then stays as it is.
    fn is_over(&self) -> bool;

    /// Shrinks an example in place. After an error, it is the smallest so far.
    fn shrink(&mut self, example: &mut Self::Example) -> Result<(), Self::Error> {
        for _ in 0..Self::MOST_PASSES {
            let mut has_shrunk = false;
            for (round, resume) in Self::rounds(example) {
                let mut from = 0;
                while let Some((position, smaller)) = first_success(self, example, round, from)? {
                    *example = smaller;
                    has_shrunk = true;
                    from = match resume {
                        Resume::AtTheStart => 0,
                        Resume::AtTheSameDraft => position,
                        Resume::AtTheNextDraft => position + 1,
                    };
                }
            }
            if !has_shrunk {
                break;
            }
        }
        Ok(())
    }
}

/// After a success, a round proposes its drafts anew. This says where it goes on among them.
#[derive(Debug, Clone, Copy)]
pub enum Resume {
    AtTheStart,
    /// For a round that removes things, so that the next thing takes the place of the last.
    AtTheSameDraft,
    AtTheNextDraft,
}

/// The first draft from a position on that is a smaller counterexample, with its own position.
fn first_success<S: Shrinker + ?Sized>(
    shrinker: &mut S,
    example: &S::Example,
    round: S::Round,
    from: usize,
) -> Result<Option<(usize, S::Example)>, S::Error> {
    if shrinker.is_over() {
        return Ok(None);
    }
    for (position, draft) in (from..).zip(S::drafts(example, round, from)) {
        if shrinker.is_over() {
            break;
        }
        if let Some(smaller) = shrinker.check(example, draft)? {
            return Ok(Some((position, smaller)));
        }
    }
    Ok(None)
}
