//! How much work has been done on a heap. One step can be any amount of it, so a machine that must stop
//! promptly watches this as well as its fuel.

use crate::Heap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Less work than this at a time is no more than a step's worth, and is not counted.
const NOTABLE: usize = 32;

/// Atomic only so that work can be noted through a shared reference.
#[derive(Debug, Default)]
pub(crate) struct Effort(AtomicU64);

impl Clone for Effort {
    fn clone(&self) -> Self {
        Self(self.0.load(Relaxed).into())
    }
}

impl Heap {
    /// Notes work on about so many cells.
    #[inline]
    pub fn toil(&self, cells: usize) {
        if cells >= NOTABLE {
            self.effort.0.fetch_add(cells as u64, Relaxed);
        }
    }

    /// Notes the Nth of many small pieces of work.
    #[inline]
    pub(crate) fn toil_on(&self, count: usize) {
        if count % NOTABLE == NOTABLE - 1 {
            self.toil(4 * NOTABLE);
        }
    }

    #[inline]
    pub fn effort(&self) -> u64 {
        self.effort.0.load(Relaxed)
    }
}
