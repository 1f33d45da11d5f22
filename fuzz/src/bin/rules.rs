//! TRAM's two syntaxes, the thesis's and REC, and its compiler.
#![no_main]

use daigo_fuzz::{job, try_job};

libfuzzer_sys::fuzz_target!(|text: &str| try_job(&job("tram", text)));
