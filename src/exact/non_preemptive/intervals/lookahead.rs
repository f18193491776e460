//! Whether one job can be the first failing one, from a given state on.

use ganglab_model::{OutOfBudget, Quota};

use super::choices::Choices;
use super::layer::{Layer, State};
use crate::interval::Interval;
use crate::stream::{Serial, Stream};

/// It keeps its memory from one question to the next.
pub(crate) struct Lookahead {
    layer: Layer,
    following: Layer,
    choices: Choices,
}

impl Lookahead {
    pub(in super::super) fn new(stream: &Stream) -> Self {
        Self {
            layer: Layer::new(stream.processors),
            following: Layer::new(stream.processors),
            choices: Choices::default(),
        }
    }

    /// If this is false, `target` is not the first failing job of any scenario through the state.
    /// In that, the jobs before `next` have started except the `passed` ones, which are in
    /// ascending order.
    pub(in super::super) fn may_be_late(
        &mut self,
        stream: &Stream,
        target: Serial,
        (next, passed): (Serial, &[Serial]),
        availability: &[Interval],
        quota: &mut Quota,
    ) -> Result<bool, OutOfBudget> {
        self.layer.clear();
        self.layer.add(State {
            next,
            passed,
            availability,
        });
        while !self.layer.is_empty() {
            self.following.clear();
            for state in self.layer.states() {
                self.choices.find(stream, state, quota)?;
                if self
                    .choices
                    .failures
                    .iter()
                    .any(|failure| failure.job.serial == target)
                {
                    return Ok(true);
                }
                for start in self
                    .choices
                    .starts
                    .iter()
                    .filter(|start| start.job.serial != target)
                {
                    self.following.add_start(stream, state, start, quota)?;
                }
            }
            std::mem::swap(&mut self.layer, &mut self.following);
        }
        Ok(false)
    }
}
