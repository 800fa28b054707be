//! Whether a search may conclude anything from running dry.

use crate::runtime::budget::Stop;

/// Whether a run has kept every axiom, clause and inference. It can be lost but never regained.
#[derive(Clone, Debug, Default)]
pub struct Completeness {
    lost: bool,
}

/// Evidence that nothing was dropped; only [`Completeness::witness`] makes one.
pub struct Complete(());

impl Completeness {
    pub fn lose(&mut self) {
        self.lost = true;
    }

    /// For a run that has run dry: if anything was dropped, it can only give up.
    pub fn witness(&self) -> Result<Complete, Stop> {
        if self.lost { Err(Stop::Exhausted) } else { Ok(Complete(())) }
    }
}
