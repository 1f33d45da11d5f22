//! The virtual clock: how long the three modules would take, working side by side as in figure 9.
//!
//! The PAM's time is the formula of section 4. The paper gives none for the GIM and the RUM, so theirs
//! are settings.

use crate::pam::association_controller::Reading;
use daigo_machine::Settings;

/// In nanoseconds. Constants lie between the counts, since a vector addition to two of those stalls.
#[derive(Clone, Debug)]
#[repr(C)]
pub struct Clock {
    pub now: u64,
    /// T_HS + T_HT.
    per_reference: u64,
    pub pam_reads: u64,
    /// T_AC.
    per_round: u64,
    pub pam_rounds: u64,
    pub gim: u64,
    pub pam_time: u64,
    pub rum_per_cell: u64,
}

/// How long each module works in one step. They begin together.
#[derive(Clone, Copy, Debug, Default)]
pub struct Work {
    pub gim: u64,
    pub rum: u64,
    pub pam: u64,
}

impl Work {
    #[inline]
    pub fn length(self) -> u64 {
        self.gim.max(self.rum).max(self.pam)
    }
}

impl Clock {
    pub fn new(settings: &Settings) -> Self {
        Self {
            now: 0,
            pam_reads: 0,
            pam_rounds: 0,
            pam_time: 0,
            per_reference: settings.number("t_hs") + settings.number("t_ht"),
            per_round: settings.number("t_ac"),
            gim: settings.number("t_gim"),
            rum_per_cell: settings.number("t_rum"),
        }
    }

    /// T_RD.
    #[inline]
    pub fn read_time(&self, reading: Reading) -> u64 {
        self.per_reference * u64::from(reading.references) + self.per_round * u64::from(reading.rounds)
    }

    /// Counts a READ, and gives its time.
    #[inline]
    pub fn read(&mut self, reading: Reading) -> u64 {
        let time = self.read_time(reading);
        self.pam_reads += 1;
        self.pam_rounds += u64::from(reading.rounds);
        self.pam_time += time;
        time
    }

    /// A step of the GIM alone.
    #[inline]
    pub fn control(&self) -> Work {
        Work { gim: self.gim, rum: 0, pam: 0 }
    }
}
