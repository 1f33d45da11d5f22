//! The association controller's matching (figure 6). It compares the clause numbers that the
//! sequencers report, and has them all leap to the greatest, until they agree.

use super::ClauseNumber;
use super::hash_sequencer::{Column, END};

/// The answer to a READ, and the two counts of the timing formula.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Reading {
    pub found: Option<ClauseNumber>,
    /// N_AC.
    pub rounds: u32,
    /// N_HT. The sequencers work at once, so in each round the one that reads most sets the pace.
    pub references: u32,
}

/// Sees a READ in detail.
#[allow(unused_variables)]
pub trait Trace {
    /// A column takes part: the name's, or that of an argument.
    fn column(&mut self, argument: Option<usize>, column: &impl Column) {}
    fn round(&mut self, columns: &[impl Column]) {}
    fn answered(&mut self, reading: Reading) {}
}

impl Trace for () {}

/// The columns from `unshared` on belong to the last sequencer, which reads them one after another.
#[inline(always)]
pub fn agree(
    columns: &mut [impl Column],
    unshared: usize,
    from: ClauseNumber,
    visible: &impl Fn(ClauseNumber) -> bool,
    trace: &mut impl Trace,
) -> Reading {
    let mut reading = Reading { found: None, rounds: 0, references: 0 };
    let mut target = from;
    loop {
        let (mut least, mut greatest, mut longest, mut shared) = (END, ClauseNumber::MIN, 1, 0);
        for (index, column) in columns.iter_mut().enumerate() {
            let passed = column.leap(target);
            // A READ begins at the head of each group, or at the place where it was interrupted.
            let read = if reading.rounds == 0 { 1 } else { passed };
            shared += if index < unshared { 0 } else { read };
            longest = longest.max(read);
            (least, greatest) = (least.min(column.number()), greatest.max(column.number()));
        }
        reading.rounds += 1;
        reading.references += longest.max(shared);
        trace.round(columns);
        if greatest == END || (least == greatest && visible(greatest)) {
            reading.found = (greatest != END).then_some(greatest);
            trace.answered(reading);
            return reading;
        }
        target = greatest + ClauseNumber::from(least == greatest);
    }
}
