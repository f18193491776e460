//! How a campaign is run, apart from what its config says.

use std::sync::atomic::AtomicBool;

use ganglab_exact::Kernel;
use ganglab_store::Shard;
use ganglab_system::parallel::Workers;

pub struct Settings<'a> {
    pub workers: &'a Workers,
    pub kernel: Kernel,
    pub shard: Shard,
    /// Once this is set, the run stores what it has and ends with `Error::Interrupted`.
    pub stop: &'a AtomicBool,
}
