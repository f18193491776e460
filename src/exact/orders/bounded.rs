//! What a response-time analysis gives a task below a prefix. The search then refutes nothing, so
//! the rules by which it leaves orders out can only lose a proof.

use ganglab_bounds::BoundedPrefix;
use ganglab_model::{OutOfBudget, Quota, Rank, Row, Task};

use super::from_the_top::{Prefix, Service};

/// The tasks of its problem are in row order.
impl Prefix for BoundedPrefix<'_> {
    fn task(&self, row: Row) -> &Task {
        BoundedPrefix::task(self, Rank::new(row.index()))
    }

    fn service(&self, row: Row, quota: &mut Quota) -> Result<Option<Service>, OutOfBudget> {
        let wcet = Prefix::task(self, row).wcet;
        let response = self.response(Rank::new(row.index()), quota)?;
        // Tasks that never wait have the same bounds in any order.
        Ok(response.map(|response| Service {
            response,
            signature: (response == wcet).then_some(0),
        }))
    }

    fn with(&self, row: Row, service: Service, _: &mut Quota) -> Result<Self, OutOfBudget> {
        Ok(BoundedPrefix::with(
            self,
            Rank::new(row.index()),
            service.response,
        ))
    }
}
