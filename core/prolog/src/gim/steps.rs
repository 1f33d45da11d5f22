//! The procedure of figure 9: read, unify, and backtrack shallowly or deeply.

use super::builtin::quickly;
use super::control_stack::{Alternative, Purpose, Search};
use super::{Goal, InferenceMachine, Phase};
use crate::clause::{Call, ClauseId, Construct, Operation, ProcedureId};
use crate::clock::Work;
use crate::database::Kind;
use crate::observer::{Event, Notice, Observer};
use crate::pam::ClauseNumber;
use crate::readings::{LATEST, Memo};
use crate::rum::{Continuation, FRAME_HEADER, Instance};
use daigo_machine::Mode;
use daigo_prolog_language::{Atom, Cell};

/// An advance ends early after this much work, which takes some milliseconds.
const EFFORT: u64 = 1 << 20;

impl<O: Observer> InferenceMachine<O> {
    /// Takes at most `fuel` steps, and then goes on to where the next would begin.
    pub(super) fn run(&mut self, fuel: u64) -> Mode {
        self.gim.last_step = self.gim.counts.steps.saturating_add(fuel);
        self.gim.most_effort = self.gim.rem.heap.effort() + EFFORT;
        loop {
            if self.gim.phase == Phase::Proceed && !self.proceed() {
                return Mode::Running;
            }
            if self.gim.phase == Phase::Call && self.gim.has_fuel() {
                self.call();
            }
            if self.gim.phase == Phase::Unify && self.gim.has_fuel() {
                self.unify();
            }
            match self.gim.phase {
                Phase::Proceed => {}
                Phase::Pause => {
                    self.gim.phase = self.gim.pause.1;
                    return self.gim.pause.0;
                }
                _ if !self.gim.has_fuel() => return Mode::Running,
                Phase::Backtrack => self.backtrack(),
                Phase::Call | Phase::Unify => {}
            }
        }
    }

    #[inline(always)]
    pub(super) fn step(&mut self, event: Event, work: Work) {
        self.gim.counts.steps += 1;
        self.gim.clock.now += work.length();
        self.observer.step(&self.gim, event, work);
    }

    /// A step of the GIM alone.
    #[inline(always)]
    pub(super) fn control_step(&mut self, event: Event) {
        self.step(event, self.gim.clock.control());
    }

    #[inline(always)]
    pub(super) fn notice(&mut self, notice: Notice) {
        self.observer.notice(&self.gim, notice);
    }

    /// Follows the body to its next goal. False if it stopped for want of fuel.
    #[inline(always)]
    fn proceed(&mut self) -> bool {
        loop {
            let (here, gim) = (self.gim.here, &mut self.gim);
            let clause = &gim.database.entries[here.clause as usize].clause;
            let call = match &clause.body[here.next as usize].operation {
                Operation::Call(call) => call,
                Operation::Cut => {
                    if !self.cut_to(self.gim.rum.choices_before(here.frame)) {
                        return false;
                    }
                    continue;
                }
                _ => match self.follow() {
                    Some(fuelled) => return fuelled,
                    None => continue,
                },
            };
            let slots = &mut gim.rum.headers[here.frame as usize + FRAME_HEADER..here.top as usize];
            let mut instance = Instance {
                cells: &clause.cells,
                slots,
                heap: &mut gim.rem.heap,
                observer: &mut self.observer,
            };
            let templates = &instance.cells[call.start as usize..][..call.arity as usize];
            let Call { procedure, otherwise, last, quick, .. } = *call;
            if let Some(quick) = quick.filter(|_| O::SILENT && !instance.heap.is_watchful()) {
                // It waits, so that how the fuel is divided cannot decide whether the goal is built.
                if gim.counts.steps >= gim.last_step {
                    return false;
                }
                if let Some(succeeded) = quickly(&mut instance, quick, templates) {
                    match succeeded {
                        true if last => gim.here = gim.rum.parent(here.frame),
                        true => gim.here.next += 1,
                        false if otherwise != 0 => gim.here.next = otherwise,
                        false => gim.phase = Phase::Backtrack,
                    }
                    gim.counts.inferences += 1;
                    self.control_step(Event::Builtin { succeeded });
                    if self.gim.phase == Phase::Proceed {
                        continue;
                    }
                    return true;
                }
            }
            gim.rum.arguments.clear();
            for &template in templates {
                gim.rum.arguments.push(instance.build(template));
            }
            gim.goal = Goal { procedure, otherwise, hidden: clause.library };
            if clause.span.is_some() {
                gim.site = clause.span;
            }
            if last {
                gim.here = gim.rum.parent(here.frame)
            } else {
                gim.here.next += 1
            }
            gim.phase = Phase::Call;
            self.notice(Notice::Goal);
            return true;
        }
    }

    /// Does an instruction that is not a call or a plain cut. Gives what `proceed` must return, unless it is to go on.
    #[inline(never)]
    fn follow(&mut self) -> Option<bool> {
        let (here, gim) = (self.gim.here, &mut self.gim);
        let clause = &gim.database.entries[here.clause as usize].clause;
        let (operation, fuelled) = (clause.body[here.next as usize].operation, gim.has_fuel());
        match operation {
            Operation::Return => self.leave_clause(),
            Operation::Jump(target) => gim.here.next = target,
            Operation::Fail => gim.phase = Phase::Backtrack,
            Operation::Variables { start, count } => {
                let slots = &mut gim.rum.headers[here.frame as usize + FRAME_HEADER..here.top as usize];
                let mut instance = Instance {
                    cells: &clause.cells,
                    slots,
                    heap: &mut gim.rem.heap,
                    observer: &mut self.observer,
                };
                for &slot in &clause.cells[start as usize..][..count as usize] {
                    instance.build(slot);
                }
                gim.here.next += 1;
            }
            Operation::Primitive(primitive) => return self.primitive(primitive, fuelled),
            Operation::LocalCut(barrier) => {
                let kept = *gim.rum.barrier(here, barrier) as usize + 1;
                if !self.cut_to(kept) {
                    return Some(false);
                }
            }
            Operation::Commit(..) if !fuelled => return Some(false),
            Operation::Commit(barrier, construct) => {
                let mut kept = *gim.rum.barrier(here, barrier) as usize;
                if construct == Construct::SoftIf && kept + 1 < gim.control.len() {
                    gim.control.choices[kept].alternative = Alternative::Spent;
                    kept = gim.control.len();
                }
                self.cut(kept, Some(construct));
            }
            Operation::Branch { alternative, barrier, kind } => {
                self.notice(Notice::Branch(kind));
                if !fuelled {
                    return Some(false);
                }
                if let Some(barrier) = barrier {
                    *self.gim.rum.barrier(here, barrier) = self.gim.control.len() as u64;
                }
                self.branch(kind, alternative);
                self.gim.here.next += 1;
                self.control_step(Event::Branch(kind));
            }
            Operation::Call(_) | Operation::Cut => {}
        }
        (self.gim.phase != Phase::Proceed).then_some(true)
    }

    #[inline(always)]
    pub(super) fn leave_clause(&mut self) {
        self.gim.here = self.gim.rum.parent(self.gim.here.frame);
        self.notice(Notice::Returned);
    }

    /// Leaves a choice to go on at another instruction of the present clause.
    #[inline]
    pub(super) fn branch(&mut self, construct: Construct, alternative: u32) {
        let gim = &mut self.gim;
        gim.rem.increment_epoch();
        gim.control.push(Alternative::Branch(construct), Continuation { next: alternative, ..gim.here }, &[]);
        self.notice(Notice::Chose);
    }

    /// False if it must wait for fuel.
    #[inline(always)]
    fn cut_to(&mut self, kept: usize) -> bool {
        self.notice(Notice::Cut);
        let fuelled = self.gim.has_fuel();
        if fuelled {
            self.cut(kept, None);
        }
        fuelled
    }

    #[inline(always)]
    fn cut(&mut self, kept: usize, construct: Option<Construct>) {
        let from = self.gim.rem.epoch();
        self.discard(kept);
        self.gim.here.next += 1;
        self.control_step(Event::Cut { from, construct });
    }

    /// Gives up all choices but so many, and keeps the bindings.
    #[inline(always)]
    pub(super) fn discard(&mut self, kept: usize) {
        self.notice(Notice::Discarding(kept));
        self.gim.control.truncate(kept);
        self.gim.rem.merge_epochs(kept);
    }

    #[inline(always)]
    pub(super) fn decrement(&mut self) {
        self.notice(Notice::Decrementing);
        self.gim.rem.decrement_epoch();
    }

    #[inline(always)]
    fn call(&mut self) {
        let gim = &mut self.gim;
        gim.countdown -= 1;
        if (gim.countdown == 0 || gim.rem.heap.cells() > gim.heap_allowance) && !self.keep_within_memory() {
            return;
        }
        self.gim.counts.inferences += 1;
        if self.gim.rem.heap.effort() > self.gim.most_effort {
            self.gim.last_step = self.gim.counts.steps + 1;
        }
        let mut procedure = self.gim.goal.procedure;
        loop {
            let kind = &self.gim.database.procedure(procedure).kind;
            match *kind {
                Kind::Clauses => return self.search(procedure, Purpose::Call),
                Kind::Undefined(Some(provided)) => procedure = provided,
                _ => return self.call_other(*kind),
            }
        }
    }

    /// Gives the goal to the PAM.
    #[inline(always)]
    pub(super) fn search(&mut self, procedure: ProcedureId, purpose: Purpose) {
        let gim = &mut self.gim;
        let generation = gim.database.generation;
        gim.search = Search { procedure, candidate: ClauseNumber::MIN, place: LATEST, generation, purpose };
        let kept = match &gim.database.procedure(procedure).memo {
            Memo::Kept(kept) => kept.place(&gim.rem.heap, &gim.rum.arguments),
            _ => None,
        };
        let place = kept.unwrap_or_else(|| gim.read_first(procedure));
        let reading = gim.database.readings[place].reading;
        gim.phase = Phase::Backtrack;
        if let Some(found) = reading.found {
            (gim.search.candidate, gim.search.place, gim.phase) = (found, place, Phase::Unify);
        }
        let pam = gim.clock.read(reading);
        self.step(Event::Read(reading), Work { gim: 0, rum: 0, pam });
    }

    /// The RUM unifies the candidate's head. Meanwhile the PAM finds the next candidate, and the GIM gets
    /// ready for either outcome.
    #[inline(always)]
    fn unify(&mut self) {
        let gim = &mut self.gim;
        let (place, purpose, choices) = (gim.search.place, gim.search.purpose, gim.control.len());
        let (id, lookahead) = (gim.database.readings[place].clause, gim.database.readings[place + 1].reading);
        let (next, next_place) = (lookahead.found, if place == LATEST { LATEST } else { place + 1 });
        if next.is_some() {
            gim.rem.increment_epoch()
        } else {
            gim.rem.increment_and_merge()
        }
        let (frame, clause) = (gim.next_frame(), &gim.database.entries[id as usize].clause);
        let top = frame + FRAME_HEADER + clause.slots as usize;
        gim.rum.make_room(top);
        let cells = &*clause.cells;
        gim.rem.heap.toil(cells.len());
        let work = Work {
            gim: gim.clock.gim,
            rum: gim.clock.rum_per_cell * u64::from(clause.head_size + 1),
            pam: gim.clock.read(lookahead),
        };
        let has_body = !clause.body.is_empty() && purpose == Purpose::Call;
        let unified = if purpose == Purpose::Call {
            let slots = &mut gim.rum.headers[frame + FRAME_HEADER..top];
            Instance { cells, slots, heap: &mut gim.rem.heap, observer: &mut self.observer }
                .unify_head(&gim.rum.arguments, &mut gim.rum.pending)
        } else {
            self.unify_whole(id, frame)
        };
        let gim = &mut self.gim;
        let unified = gim.rem.heap.settle(unified);
        gim.counts.head_unifications += 1;
        let event = Event::Unify { clause: id, number: gim.search.candidate, unified, next };
        if !unified {
            gim.counts.shallow_backtracks += 1;
            gim.phase = Phase::Backtrack;
            if let Some(candidate) = next {
                self.decrement();
                (self.gim.search.candidate, self.gim.search.place) = (candidate, next_place);
                self.gim.resume();
            }
            return self.step(event, work);
        }
        if let Some(candidate) = next {
            let search = Search { candidate, place: next_place, ..gim.search };
            let procedure = &mut gim.database.procedures[search.procedure as usize];
            if !gim.control.is_choosing(procedure.first_choice, search.procedure) {
                procedure.first_choice = choices as u32;
            }
            gim.control.push(Alternative::Clauses(search), gim.here, &gim.rum.arguments);
            self.observer.notice(gim, Notice::Chose);
        }
        if has_body {
            gim.rum.link_frame(frame, gim.here, choices);
            gim.here = Continuation { frame: frame as u32, top: top as u32, clause: id, next: 0 };
        }
        gim.phase = Phase::Proceed;
        self.step(event, work);
        if purpose == Purpose::Retract {
            self.gim.database.retract(id, &self.gim.control);
        }
        if !has_body {
            self.notice(Notice::Returned);
        }
        self.wake();
    }

    /// Puts the goals that the last step woke ahead of the continuation.
    #[inline(always)]
    pub(super) fn wake(&mut self) {
        if self.gim.rem.heap.is_watchful() {
            self.enter_woken();
        }
    }

    #[cold]
    fn enter_woken(&mut self) {
        if let Some(Err(error)) = self.gim.rem.heap.take_woken().map(|goals| self.gim.enter_goal(goals)) {
            self.raise(&error);
        }
    }

    /// Unifies a head and a body, which is the last argument.
    #[inline(never)]
    fn unify_whole(&mut self, id: ClauseId, frame: usize) -> bool {
        let gim = &mut self.gim;
        let (clause, heap) = (&gim.database.entries[id as usize].clause, &mut gim.rem.heap);
        let Some((&body, arguments)) = gim.rum.arguments.split_last() else { return false };
        let Some(source) = &clause.source else {
            let slots = &mut gim.rum.headers[frame + FRAME_HEADER..];
            let mut instance = Instance { cells: &clause.cells, slots, heap, observer: &mut self.observer };
            return instance.unify_head(arguments, &mut gim.rum.pending) && heap.unify(body, Cell::TRUE);
        };
        let (rule, name) = (heap.load(source), gim.database.procedure(clause.procedure).functor.name());
        let head = heap.structure(name, arguments);
        let wanted = heap.structure(Atom::NECK, &[head, body]);
        heap.unify(rule, wanted)
    }

    /// The GIM and the RUM go back to the last choice, while the PAM resumes its READ.
    #[inline(never)]
    fn backtrack(&mut self) {
        let Some(top) = self.gim.control.len().checked_sub(1) else { return self.exhausted() };
        self.decrement();
        let gim = &mut self.gim;
        let choice = gim.control.choices[top];
        gim.counts.deep_backtracks += 1;
        gim.here = choice.continuation;
        let resumed = match choice.alternative {
            Alternative::Clauses(search) => {
                gim.rum.arguments.clear();
                for &argument in &gim.control.arguments[choice.arguments as usize..] {
                    gim.rum.arguments.push(argument);
                }
                gim.search = search;
                Some(gim.resume())
            }
            Alternative::Branch(_) => {
                gim.phase = Phase::Proceed;
                None
            }
            Alternative::Spent => None,
        };
        gim.control.truncate(top);
        let pam = resumed.map_or(0, |reading| gim.clock.read(reading));
        self.step(
            Event::Backtrack(choice.alternative),
            Work { gim: self.gim.clock.gim, rum: self.gim.clock.rum_per_cell, pam },
        );
    }
}
