//! Merges the result folders of one campaign.

use ganglab_model::error::{Error, Result};
use ganglab_store::{absorb, Basis, Folder, Shard};
use ganglab_system::parallel::Workers;

use crate::admission::FolderExt;
use crate::config::Config;
use crate::plan::Plan;

/// Adds to `target` all that `sources` hold and it does not, and returns warnings. The sources do
/// not change.
pub fn merge(sources: &[Folder], target: &Folder, workers: &Workers) -> Result<Vec<String>> {
    let claim = target.claim(&largest_config(sources)?, Shard::WHOLE)?;
    let plan = Plan::new(claim.config.clone(), workers)?;
    let (contents, points) = (&plan.contents, Vec::from_iter(0..plan.points.len()));
    let mut warnings = [
        claim.warnings.clone(),
        target.set_aside(&target.scan(contents, workers)?)?,
    ]
    .concat();
    for source in sources.iter().filter(|source| !source.is(target)) {
        let theirs = plan
            .with_point_ids(source.need_config()?.point_ids)
            .contents;
        let damaged = source.with_inventory(&theirs, workers, |offered| {
            let held = target.scan(contents, workers)?;
            workers.map(&points, |&point| {
                offered.pieces[point]
                    .iter()
                    .try_for_each(|piece| absorb(piece, point, contents, target, &held))
            })?;
            Ok(offered.damaged)
        })?;
        warnings.extend(damaged.iter().map(|(path, cause)| {
            format!("{} is damaged and is left out: {cause}", path.display())
        }));
        source
            .shards()
            .into_iter()
            .try_for_each(|shard| target.note_shard(shard))?;
    }
    target.with_inventory(contents, workers, |inventory| {
        if inventory.covers(contents, Shard::WHOLE) {
            target.tidy(contents, &inventory, workers)
        } else {
            Ok(())
        }
    })?;
    Ok(warnings)
}

/// The config that includes all the others. Which one that is does not depend on their order.
fn largest_config(sources: &[Folder]) -> Result<Config> {
    let mut configs: Vec<(Config, &Folder)> = sources
        .iter()
        .map(|source| Ok((source.need_config()?, source)))
        .collect::<Result<_>>()?;
    let size = |config: &Config| {
        config
            .sweep
            .axes
            .iter()
            .map(|axis| axis.values.len())
            .sum::<usize>()
            + config.measures().len()
    };
    configs.sort_by_cached_key(|(config, _)| {
        (
            size(config),
            config.sets,
            Basis::built_in(config.methods, config.budget).budget,
            config.toml(),
        )
    });
    let (mut largest, home) = configs
        .pop()
        .ok_or_else(|| Error::Input("no result folder is given".into()))?;
    for (config, folder) in &configs {
        largest.methods = largest.methods.max(config.methods);
        let changed = largest
            .changed_tests(config)
            .next()
            .map(|name| format!("their tests `{name}` have different code"));
        changed
            .map_or_else(|| largest.includes(config), Err)
            .map_err(|difference| {
                Error::Input(format!(
                    "{} and {} are different campaigns: {difference}",
                    folder.path.display(),
                    home.path.display()
                ))
            })?;
    }
    Ok(largest)
}
