//! XPS.AWAKER: a process that has succeeded or failed tells its parent, and is reclaimed. So is a parent
//! whose fork count falls to 0.

use crate::dispatcher::{Done, Pause, Unit};
use crate::observer::{Birth, Event, Observer};
use crate::process::{Field, Flag, Process};
use daigo_prolog_language::{Cell, Tag};

impl<'m, O: Observer> Unit<'m, '_, O> {
    /// The parent is the template for a new process, which goes on with this answer.
    #[inline]
    pub fn report_success(&mut self, child: Process<'m>) -> Done {
        let head = child.get(Field::Head);
        self.tell(child, Event::Success, head);
        let Some(parent) = child.parent(self.global.memory) else { return self.finish_frame(child) };
        if parent.is(Flag::InFindall) {
            self.gather(child, parent);
            self.release_and_retire(child);
            return Ok(());
        }
        // A template that will not be needed again becomes the new process itself.
        let (template, is_last) = (parent.number(), parent.forks() == 1);
        let process = if is_last { parent } else { self.sibling(parent) };
        if is_last {
            process.set(Field::Forks, Cell::ZERO);
        }
        for field in [Field::Held, Field::Clock, Field::Path] {
            process.set(field, child.get(field));
        }
        process.mark(Flag::InCatch, false);
        self.terms.next_variable = process.next_variable();
        self.terms.inherit_pairs(process, child);
        self.terms.bind_head(head);
        // A Head holds none of the variables that it binds, so no cycle can come of it.
        let holds = self.terms.apply(process, true).unwrap_or(false);
        self.count_birth(process, Birth::Template(template));
        if is_last {
            self.count_end(child);
            self.tally.live -= 1;
            self.observer.ended(template);
        } else {
            self.retire(child);
        }
        self.go_on(process, holds);
        Ok(())
    }

    /// A copy of a process, which their parent counts as one more child.
    #[inline]
    pub fn sibling(&mut self, process: Process) -> Process<'m> {
        if let Some(parent) = process.parent(self.global.memory) {
            parent.add_forks(1);
        }
        self.terms.copy(process)
    }

    #[inline]
    pub fn report_failure(&mut self, process: Process<'m>) {
        let event = if process.is(Flag::Failed) { Event::Failure } else { Event::Cancelled };
        self.tell(process, event, Cell::NIL);
        self.release_and_retire(process);
    }

    #[inline]
    pub fn release_and_retire(&mut self, process: Process<'m>) {
        if let Some(held) = process.take_held(self.global.memory) {
            held.follow(process.clock());
            self.make_ready(held);
        }
        self.retire(process);
    }

    /// Ends a process, and each ancestor whose last child that was.
    #[inline]
    pub fn retire(&mut self, mut process: Process<'m>) {
        loop {
            self.count_end(process);
            let Some(parent) = process.parent(self.global.memory).filter(|parent| parent.lose_fork()) else {
                return;
            };
            if parent.is(Flag::InFindall) && !parent.is(Flag::Cancelled) {
                return self.resume_findall(parent);
            }
            process = parent;
        }
    }

    #[inline]
    pub fn count_end(&mut self, process: Process) {
        self.tally.live -= 1;
        if process.get(Field::Scope) != Cell::NIL {
            self.note_time(process);
        }
        self.observer.ended(process.number());
    }

    /// A goal frame has succeeded.
    fn finish_frame(&mut self, process: Process<'m>) -> Done {
        if process.is(Flag::Directive) {
            self.global.shared.lock().directive = None;
            self.cut(process, 0);
        }
        self.release_and_retire(process);
        if !process.is(Flag::Query) {
            return Ok(());
        }
        let names = &self.global.modes.names;
        let named = (0..names.len()).filter(|&slot| names[slot].is_some());
        let values = named.map(|slot| self.terms.instantiate(Cell::new(Tag::Slot, slot, 0), process.slots()));
        let bridge = &mut self.tools.bridge;
        bridge.export(self.global.memory, values, false);
        let values: Vec<_> = names.iter().flatten().copied().zip(bridge.arguments.iter().copied()).collect();
        let mut shared = self.global.shared.lock();
        if shared.status.is_none() {
            let answer = shared.system.answer(&bridge.heap, &values);
            shared.status = shared.system.console.answer(answer).err();
        }
        Err(if shared.status.is_some() { Pause::End } else { Pause::Answer }.into())
    }
}
