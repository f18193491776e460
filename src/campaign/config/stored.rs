//! Which file of a result folder holds its config.

use std::path::PathBuf;

use ganglab_store::Folder;
use ganglab_system::atomic::read_shared;

pub(crate) const CONFIG: &str = "campaign.toml";
/// Takes the place of [`CONFIG`] where that is the user's own file.
pub(crate) const RESOLVED: &str = "campaign.resolved.toml";

/// Whether a file is a stored config, edited or not, and not one that a user wrote.
fn is_stored(text: &str) -> bool {
    text.lines().any(|line| line.starts_with("format_version"))
}

pub(crate) fn text_in(folder: &Folder, name: &str) -> Option<String> {
    let bytes = read_shared(&folder.path.join(name)).ok()?;
    Some(String::from_utf8_lossy(&bytes).into_owned())
}

pub(super) fn stored_file(folder: &Folder) -> Option<PathBuf> {
    // A file that cannot be read as text is left to the config reader, which says why.
    let name = [RESOLVED, CONFIG].into_iter().find(|name| {
        folder.path.join(name).exists()
            && text_in(folder, name)
                .is_none_or(|text| is_stored(&text.replace(['\0', '\u{feff}', '\u{fffd}'], "")))
    })?;
    Some(folder.path.join(name))
}
