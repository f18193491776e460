//! How a campaign is run, apart from what its config says.

use std::sync::atomic::AtomicBool;

use crate::exact::Kernel;
use crate::store::Shard;
use crate::system::parallel::Workers;

pub(crate) struct Settings<'a> {
    pub workers: &'a Workers,
    pub kernel: Kernel,
    pub shard: Shard,
    /// Once this is set, the run stores what it has and ends with `Error::Interrupted`.
    pub stop: &'a AtomicBool,
}
