//! The engine behind wasm-bindgen. This shell adds the one thing that the engine lacks, a clock,
//! and uses it to cut work into slices short enough for Stop to feel instant.

use daigo_engine::Engine;
use daigo_protocol::{Ticket, from_bytes, to_bytes};
use js_sys::{Date, Uint8Array};
use wasm_bindgen::prelude::*;
use web_sys::{TextDecoder, TextDecoderOptions};

#[cfg(feature = "threads")]
pub use wasm_bindgen_rayon::init_thread_pool;

const SLICE_MS: f64 = 12.0;
const PROGRESS_MS: f64 = 120.0;
const LEAST_FUEL: u64 = 1 << 6;
const MOST_FUEL: u64 = 1 << 20;

#[wasm_bindgen]
pub struct Shell {
    engine: Engine,
    fuel: u64,
    reported_at: f64,
}

#[wasm_bindgen]
impl Shell {
    #[wasm_bindgen(constructor)]
    pub fn new(threads: usize) -> Self {
        console_error_panic_hook::set_once();
        Self { engine: Engine::new(threads, decode), fuel: LEAST_FUEL, reported_at: 0.0 }
    }

    pub fn request(&mut self, ticket: Ticket, bytes: &[u8]) -> Result<(), JsError> {
        let request = from_bytes(bytes)
            .ok_or_else(|| JsError::new("the page and the worker are of different releases"))?;
        self.engine.request(ticket, request);
        // The steps of new work may be far slower than those before.
        self.fuel = LEAST_FUEL;
        self.reported_at = self.reported_at.max(Date::now() - PROGRESS_MS / 2.0);
        Ok(())
    }

    pub fn busy(&self) -> bool {
        self.engine.is_busy()
    }

    /// Works for one slice, and returns the replies if there are any.
    pub fn work(&mut self) -> Option<Vec<u8>> {
        let start = Date::now();
        let mut now = start;
        while self.engine.is_busy() && !self.engine.has_replies() && now - start < SLICE_MS {
            self.engine.work(self.fuel);
            let took = Date::now() - now;
            now += took;
            if took < SLICE_MS / 4.0 {
                self.fuel = (self.fuel * 2).min(MOST_FUEL);
            } else if took > SLICE_MS * 2.0 {
                self.fuel = (self.fuel / 2).max(LEAST_FUEL);
            }
        }
        if now - self.reported_at > PROGRESS_MS {
            self.reported_at = now;
            self.engine.report_progress();
        }
        self.engine.has_replies().then(|| to_bytes(&self.engine.take_replies()))
    }
}

fn decode(label: &str, bytes: &[u8], strict: bool) -> Option<String> {
    let options = TextDecoderOptions::new();
    options.set_fatal(strict);
    // The bytes are copied, because a decoder refuses shared memory.
    TextDecoder::new_with_label_and_options(label, &options)
        .ok()?
        .decode_with_buffer_source(&Uint8Array::from(bytes))
        .ok()
}
