//! Ctrl-C and SIGTERM.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::Arc;
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};

use ganglab_files::shell_word;
use ganglab_model::error::{Error, Result};

use super::output::note;

/// How long threads get to store their work. Every write is atomic, so ending sooner harms nothing.
const GRACE: Duration = Duration::from_millis(1500);

/// A flag that either signal sets. The process ends shortly after that, whatever it is doing.
pub(crate) fn watch() -> Result<Arc<AtomicBool>> {
    let stop = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, Arc::clone(&stop))
            .map_err(|error| Error::Failure(format!("cannot handle signals: {error}")))?;
    }
    let seen = Arc::clone(&stop);
    std::thread::spawn(move || {
        while !seen.load(Ordering::Relaxed) {
            std::thread::sleep(Duration::from_millis(100));
        }
        std::thread::sleep(GRACE);
        say_how_to_resume();
        std::process::exit(1);
    });
    Ok(stop)
}

pub(crate) fn say_how_to_resume() {
    let command: Vec<String> = std::env::args_os()
        .map(|word| shell_word(&word.to_string_lossy()))
        .collect();
    note(format!(
        "\nInterrupted. Finished work is stored. To resume, run the same command again:\n  {}",
        command.join(" ")
    ));
}
