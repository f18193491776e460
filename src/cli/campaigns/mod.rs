//! The commands that run a campaign, or work on its result folder.

pub(crate) mod diff;
pub(crate) mod drop;
pub(crate) mod estimate;
pub(crate) mod export;
pub(crate) mod extract;
pub(crate) mod generate;
pub(crate) mod init;
pub(crate) mod report;
pub(crate) mod run;
pub(crate) mod status;
