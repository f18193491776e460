//! Stores the pieces of a run, but none before the verdicts of users' commands in it are confirmed.

use std::sync::{Mutex, PoisonError};
use std::thread::ThreadId;

use ganglab_model::error::Result;
use ganglab_plugins::{Askers, Commands};
use ganglab_store::{Folder, Piece};

use crate::plan::Plan;
use crate::save_failure_in;
use crate::unit::WorkUnit;

/// A piece that waits for confirmation.
struct Held<'a> {
    /// The thread that computed it.
    thread: ThreadId,
    unit: &'a WorkUnit<'a>,
    piece: Piece,
}

pub(crate) struct WriteBuffer<'a> {
    plan: &'a Plan,
    folder: &'a Folder,
    commands: Commands<'a>,
    held: Mutex<Vec<Held<'a>>>,
}

impl<'a> WriteBuffer<'a> {
    pub fn new(plan: &'a Plan, folder: &'a Folder) -> Self {
        Self {
            plan,
            folder,
            commands: Commands::among(&plan.config.tests, &plan.config.schedulers),
            held: Mutex::default(),
        }
    }

    /// Stores what this thread has done of a unit, now or at a later [`Self::release`].
    pub fn keep(&self, unit: &'a WorkUnit<'a>, piece: &Piece) -> Result<()> {
        if self.commands.is_empty() {
            return self.store(unit, piece);
        }
        let mut held = self.held.lock().unwrap_or_else(PoisonError::into_inner);
        held.retain(|earlier| !std::ptr::eq(earlier.unit, unit));
        held.push(Held {
            thread: std::thread::current().id(),
            unit,
            piece: piece.clone(),
        });
        drop(held);
        if self
            .commands
            .are_due_for_confirmation(Askers::this_thread())
        {
            self.release(Askers::this_thread())?;
        }
        Ok(())
    }

    /// Stores the pieces that these threads have left here, or drops them if their verdicts cannot
    /// be confirmed.
    pub fn release(&self, askers: Askers) -> Result<()> {
        let mut held = self.held.lock().unwrap_or_else(PoisonError::into_inner);
        let released: Vec<Held<'a>> = held
            .extract_if(.., |held| askers.include(held.thread))
            .collect();
        drop(held);
        self.commands
            .confirm(askers)
            .map_err(|failure| save_failure_in(failure, &self.folder.path.join("failures")))?;
        released
            .iter()
            .try_for_each(|held| self.store(held.unit, &held.piece))
    }

    /// Stores a piece whose verdicts are confirmed.
    pub fn store(&self, unit: &WorkUnit<'_>, piece: &Piece) -> Result<()> {
        self.folder
            .store(piece, &self.plan.contents.points[unit.point], unit.existing)
            .map(drop)
    }
}
