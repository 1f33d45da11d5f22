//! Running a round on real threads. The PEs cannot affect one another within it, so how the work is
//! divided changes nothing.

use crate::code::Code;
use crate::dispatcher::Spent;
use crate::observer::Silent;
use crate::processing_element::ProcessingElement;
use std::sync::Mutex;

/// Fewer steps than this for each PE are not worth waking a thread for.
pub const LEAST_SHARE: u64 = 2048;
const UNPOISONED: &str = "no thread panics while it holds a lock";

/// Lets each PE spend up to `share` of fuel, and gives the total.
pub fn run(pes: Vec<&mut ProcessingElement>, code: &Code, share: u64, threads: usize) -> Spent {
    let threads = threads.min(pes.len());
    let (waiting, total) = (Mutex::new(pes), Mutex::new(Spent::default()));
    let next = || waiting.lock().expect(UNPOISONED).pop();
    let work = || {
        while let Some(pe) = next() {
            let spent = pe.run::<Silent>(code, share);
            *total.lock().expect(UNPOISONED) += spent;
        }
    };
    rayon::in_place_scope(|scope| {
        (1..threads).for_each(|_| scope.spawn(|_| work()));
        work();
    });
    total.into_inner().expect(UNPOISONED)
}
