//! What the emulator tells whoever is watching. At full speed nobody is, and it compiles to nothing.
//! The rest of the machine is not hot, and tells its history, if it has one, through [`Pdss::observe`].

use crate::goal::GoalId;
use crate::history::History;
use crate::instruction::Label;
use crate::machine::Pdss;
use crate::word::Word;

pub trait Observer {
    const WATCHES: bool;

    #[inline(always)]
    fn instruction(machine: &mut Pdss, at: Label) {
        if Self::WATCHES {
            machine.observe(|history, _| history.executed(at));
        }
    }

    #[inline(always)]
    fn variable(machine: &mut Pdss, reference: Word, at: Label) {
        if Self::WATCHES {
            machine.observe(|history, machine| {
                history.name(reference, machine.code.sites[at as usize], machine)
            });
        }
    }

    #[inline(always)]
    fn goal(machine: &mut Pdss, goal: GoalId) {
        if Self::WATCHES {
            machine.observe(|history, _| history.spawned(goal));
        }
    }
}

pub struct Silent;

impl Observer for Silent {
    const WATCHES: bool = false;
}

impl Observer for History {
    const WATCHES: bool = true;
}

impl Pdss {
    #[inline]
    pub fn observe(&mut self, tell: impl FnOnce(&mut History, &Self)) {
        if let Some(mut history) = self.history.take() {
            self.heap.journal.iter_mut().for_each(|journal| history.read_journal(journal));
            tell(&mut history, self);
            self.history = Some(history);
        }
    }
}
