//! Merges the result folders of one campaign.

use super::config::Config;
use super::plan::Plan;
use crate::error::{Error, Result};
use crate::parallel::Workers;
use crate::store::{absorb, Folder, Shard};

/// Adds to `target` all that `sources` hold and it does not, and returns warnings. The sources do not change.
pub(crate) fn merge(sources: &[Folder], target: &Folder, workers: &Workers) -> Result<Vec<String>> {
    let (_lock, config) = target.claim(&largest_config(sources)?, Shard::WHOLE)?;
    let plan = Plan::new(config, workers)?;
    let mut inventory = target.scan(&plan.contents, workers)?;
    let mut warnings = target.set_aside(&inventory)?;
    for source in sources.iter().filter(|source| !source.is(target)) {
        let offered = source.scan(&plan.contents, workers)?;
        warnings.extend(
            offered
                .damaged
                .iter()
                .map(|(path, cause)| format!("{} is damaged and is left out: {cause}", path.display())),
        );
        let points: Vec<usize> = (0..plan.points.len()).collect();
        workers.map(&points, |&point| {
            offered.pieces[point].iter().try_for_each(|piece| absorb(piece, point, &plan.contents, target, &inventory))
        })?;
        source.shards().into_iter().try_for_each(|shard| target.note_shard(shard))?;
        inventory = target.scan(&plan.contents, workers)?;
    }
    Ok(warnings)
}

/// The config that includes all the others. Which one that is does not depend on their order.
fn largest_config(sources: &[Folder]) -> Result<Config> {
    let mut configs: Vec<(Config, &Folder)> =
        sources.iter().map(|source| Ok((source.need_config()?, source))).collect::<Result<_>>()?;
    let size = |config: &Config| {
        config.sweep.axes.iter().map(|axis| axis.values.len()).sum::<usize>() + config.measures().len()
    };
    configs.sort_by_cached_key(|(config, _)| (size(config), config.sets, config.toml()));
    let (largest, home) = configs.pop().ok_or_else(|| Error::Input("no result folder is given".into()))?;
    for (config, folder) in &configs {
        largest.includes(config).map_err(|difference| {
            Error::Input(format!(
                "{} and {} are different campaigns: {difference}",
                folder.path.display(),
                home.path.display()
            ))
        })?;
    }
    Ok(largest)
}
