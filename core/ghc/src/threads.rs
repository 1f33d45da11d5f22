//! Running a round on real threads. The PEs cannot affect one another within it, so how the work is
//! divided changes nothing.

use crate::code::Code;
use crate::observer::Silent;
use crate::processing_element::ProcessingElement;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

/// Fewer steps than this for each PE are not worth waking a thread for.
pub const LEAST_SHARE: u64 = 2048;

/// Lets each PE take up to `share` steps, and gives the total.
pub fn run(pes: Vec<&mut ProcessingElement>, code: &Code, share: u64, threads: usize) -> u64 {
    let threads = threads.min(pes.len());
    let (waiting, steps) = (Mutex::new(pes), AtomicU64::new(0));
    let next = || waiting.lock().expect("no thread panics while it takes a PE").pop();
    let work = || {
        while let Some(pe) = next() {
            steps.fetch_add(pe.run::<Silent>(code, share), Ordering::Relaxed);
        }
    };
    rayon::in_place_scope(|scope| {
        (1..threads).for_each(|_| scope.spawn(|_| work()));
        work();
    });
    steps.into_inner()
}
