//! The front ends and compilers of the four logic languages.
#![no_main]

use daigo_fuzz::{job, try_job};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let machines = if text.contains(" | ") { ["kl1", "ghc"] } else { ["prolog", "xps"] };
    try_job(&job(machines[text.len() % 2], text));
});
