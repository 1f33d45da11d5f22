//! The settings, as the page offers them and as the machine keeps them.

use crate::grid::Grid;
use daigo_machine::Settings;
use daigo_protocol::{Diagnostic, Setting, SettingKind, text};

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub grid: Grid,
    pub latency: u64,
    pub jitter: u64,
    pub balance: bool,
    /// Method (1) of section 5.2.1, and not (2).
    pub ask_first: bool,
    /// The "being asked" flag of section 4.2.2.
    pub asked_flag: bool,
    /// The re-test of section 4.3.
    pub retest: bool,
    /// Every step begins with a collection. Only tests ask for this.
    pub always_collect: bool,
}

impl Options {
    pub fn settings() -> Vec<Setting> {
        vec![
            Setting::new("mesh", text!("Mesh"), SettingKind::Free, "2x2")
                .about(text!("The rows and columns of PEs, from `1x1` to `32x32`.")),
            Setting::number("latency", text!("Latency"), 1..=1_000_000, 2)
                .about(text!("The ticks that a packet takes to cross a channel.")),
            Setting::number("jitter", text!("Jitter"), 0..=1_000_000, 0)
                .about(text!("A packet takes up to this many ticks more, as the seed decides.")).advanced(),
            Setting::one_of("balance", text!("Balance"), &["off", "auto"])
                .about(text!("With `auto`, a PE that has goals to spare sends them to idle neighbours.")),
            Setting::one_of("protocol", text!("Protocol"), &["delegate", "ask-first"]).about(text!(
                "To bind a channel variable, a PE hands the work to the root's PE, or first asks it for the value."
            )).contrast("ask-first"),
            Setting::switch("asked_flag", text!("Asked flag"), true)
                .about(text!("A channel variable that is being asked about is not asked about again.")).advanced(),
            Setting::switch("retest", text!("Re-test"), true).about(text!(
                "A unifier that has waited for a reply tests again before it assigns. When off, it may overwrite a value."
            )).advanced(),
        ]
    }

    pub fn new(settings: &Settings) -> Result<Self, Diagnostic> {
        let mesh = settings.text("mesh");
        let grid = Grid::parse(mesh).ok_or_else(|| {
            let message = text!(
                "The setting `mesh` must be rows and columns from 1 to {most}, such as `2x3`, not `{mesh}`.",
                most = Grid::LONGEST_SIDE,
                mesh
            );
            Diagnostic::error(None, message)
        })?;
        Ok(Self {
            grid,
            latency: settings.number("latency"),
            jitter: settings.number("jitter"),
            balance: settings.text("balance") == "auto",
            ask_first: settings.text("protocol") == "ask-first",
            asked_flag: settings.is_on("asked_flag"),
            retest: settings.is_on("retest"),
            always_collect: false,
        })
    }
}
