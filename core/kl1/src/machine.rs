//! The machine as a whole. The emulator takes the steps, and between its slices this sees to the
//! schedule, the shoen, collection and the end of the run.

use crate::compile::{Code, compile};
use crate::deadlock::Detection;
use crate::goal::{GoalId, Goals, Procedure, State};
use crate::heap::Heap;
use crate::history::History;
use crate::instruction::{ARGUMENTS, Label};
use crate::observer::Silent;
use crate::ready_pool::{ReadyPool, Schedule, TOP};
use crate::shoen::{ROOT, Shoen};
use crate::tally::Tally;
use crate::word::{Tag, Word};
use daigo_kl1_language::{Atoms, Dialect, Terminal, load};
use daigo_machine::{Console, Mode, Run, Setup, counters};
use daigo_protocol::{Counters, Diagnostic, Limits, Status};
use std::sync::Arc;

/// How many words the steps of one call of `advance` may walk over, beyond what every step does.
const MOST_TOIL: u64 = 1 << 20;

#[derive(Clone)]
pub struct Pdss {
    pub code: Arc<Code>,
    pub atoms: Arc<Atoms>,
    pub heap: Heap,
    pub goals: Goals,
    pub pool: ReadyPool,
    pub shoens: Vec<Shoen>,
    pub vacant_shoens: Vec<u32>,
    pub terminal: Terminal,
    pub console: Console,
    pub history: Option<Box<History>>,
    /// A vector of the goal's variables.
    pub answer: Word,
    has_goal: bool,
    pub limits: Limits,
    /// The least room after a collection. With 0 there is one at every step.
    pub heap_words: i64,

    registers: Vec<Word>,
    /// The entry of a goal that is to run next, and has its arguments in the registers and no record.
    pub running: Option<Label>,
    /// The shoen that the emulator is in, and how many more goals it has than its record says.
    pub shoen: u32,
    pub members: i64,
    /// The reductions that shoen have been charged for.
    pub charged: u64,
    /// The emulator returns when `steps` reaches this.
    pub limit: u64,
    /// Fuel counts steps, and this the work of those that take long.
    toil: u64,
    pub wants_input: bool,
    /// Words reclaimed by a step that then found no input. They count once the step is taken.
    reclaimed_early: u64,
    pub ended: Option<Status>,
    /// The variables that have stopped clauses of this goal.
    pub awaited: Vec<Word>,
    /// The goals that MRB has found deadlocked in this step.
    pub doomed: Vec<(GoalId, Detection)>,
    /// The shoen that have lost a goal in this step, and may have none left.
    bereaved: Vec<u32>,
    /// Scratch space for routines, unification and `collect_value`.
    pub operands: Vec<Word>,
    pub pairs: Vec<(Word, Word)>,
    pub dropped: Vec<Word>,

    pub steps: u64,
    /// The steps that were not reductions.
    pub uncommitted: u64,
    pub tally: Tally,
    pub suspensions: u64,
    pub updates_in_place: u64,
    pub collections: u64,
    pub deadlocks_by_mrb: u64,
    pub shoens_made: u64,
}

impl Pdss {
    pub fn load(setup: &Setup, observed: bool) -> Result<Self, Vec<Diagnostic>> {
        let Setup { job, settings, limits, .. } = setup;
        let dialect = if settings.text("dialect") == "pdss" { Dialect::Pdss } else { Dialect::Klic };
        let schedule = match settings.text("schedule") {
            "breadth" => Schedule::Breadth,
            "random" => Schedule::Random,
            _ => Schedule::Depth,
        };
        let (code, mut heap) = compile(load(job, dialect)?, settings.is_on("mrb"))?;
        heap.journal = observed.then(Vec::new);
        let arities = code.program.predicates.iter().map(|predicate| predicate.arity);
        let most_arity = arities.chain(code.routines.iter().map(|routine| routine.operands.len() + 1)).max();
        let mut machine = Self {
            atoms: Arc::new(code.program.atoms.clone()),
            heap,
            goals: Goals::new(most_arity.unwrap_or(0)),
            pool: ReadyPool::new(schedule, job.seed),
            shoens: vec![Shoen::root()],
            vacant_shoens: Vec::new(),
            terminal: Terminal::new(dialect),
            console: Console::new(job.input.clone(), code.program.warnings.clone()),
            history: observed.then(|| Box::new(History::new(&code, job))),
            answer: Word::ZERO,
            has_goal: !job.goal.trim().is_empty(),
            limits: *limits,
            heap_words: settings.number("heap") as i64,
            registers: code.registers.clone(),
            tally: Tally::new(&code),
            code: Arc::new(code),
            running: None,
            shoen: ROOT,
            members: 0,
            charged: 0,
            limit: 0,
            toil: 0,
            wants_input: false,
            reclaimed_early: 0,
            ended: None,
            awaited: Vec::new(),
            doomed: Vec::new(),
            bereaved: Vec::new(),
            operands: Vec::new(),
            pairs: Vec::new(),
            dropped: Vec::new(),
            steps: 0,
            uncommitted: 0,
            suspensions: 0,
            updates_in_place: 0,
            collections: 0,
            deadlocks_by_mrb: 0,
            shoens_made: 0,
        };
        machine.start();
        Ok(machine)
    }

    /// Runs the clause that the goal was compiled to. That is no step, and no reduction.
    fn start(&mut self) {
        self.heap.room =
            if self.heap_words == 0 { -1 } else { self.heap_words.min(self.most_words() as i64 / 4) };
        let code = self.code.clone();
        let variables: Vec<_> = Self::goal_names(&code).map(|name| self.variable(name)).collect();
        self.answer = self.heap.structure(Tag::Vector, &variables);
        let goal = self.record(Procedure::code(code.entries[code.program.query as usize]), &variables, TOP);
        self.pool.push(goal, TOP);
        self.slice(1);
        (self.steps, self.tally) = (0, Tally::new(&code));
        self.settle();
    }

    pub fn goal_names(code: &Code) -> impl Iterator<Item = &str> {
        let query = &code.program.predicates[code.program.query as usize];
        query.clauses[0].variables[..query.arity].iter().map(String::as_str)
    }

    fn takes_single_steps(&self) -> bool {
        self.history.is_some() || self.pool.schedule != Schedule::Depth
    }

    fn slice(&mut self, fuel: u64) {
        if self.running.is_none() {
            let goal = self.pool.front().expect("the run has not ended");
            self.shoen = self.goals[goal].shoen;
            self.pool.begin_step();
            self.observe(|history, machine| history.begin(goal, machine));
        }
        let resources = self.lineage(self.shoen).map(|shoen| self.shoens[shoen as usize].remaining());
        let fuel = resources.fold(if self.takes_single_steps() { 1 } else { fuel }, u64::min);
        self.limit = self.steps.saturating_add(fuel);
        let (code, mut registers) = (self.code.clone(), std::mem::take(&mut self.registers));
        if self.history.is_some() {
            self.emulate::<History>(&code, &mut registers);
        } else {
            self.emulate::<Silent>(&code, &mut registers);
        }
        self.registers = registers;
    }

    /// Gives the running goal a record, at the front of the pool.
    fn park(&mut self) -> Option<GoalId> {
        let entry = self.running.take()?;
        let registers = std::mem::take(&mut self.registers);
        let arguments = &registers[ARGUMENTS as usize..][..self.code.arity_at(entry)];
        let goal = self.record(Procedure::code(entry), arguments, self.pool.priority);
        self.registers = registers;
        self.pool.stack.push_back(goal);
        Some(goal)
    }

    /// Follows a slice. If only a lack of fuel ended that, this changes nothing that could show.
    fn settle(&mut self) {
        self.charge();
        let must_yield = self.pool.has_higher() || self.obstacle(self.shoen).is_some();
        if (must_yield || self.takes_single_steps() || self.heap.room < 0 || !self.doomed.is_empty())
            && let Some(goal) = self.park()
        {
            self.observe(|history, _| history.continued(goal, must_yield));
        }
        self.observe(|history, machine| history.end(machine));
        if self.pool.schedule != Schedule::Depth {
            self.pool.end_step();
        }
        if !self.doomed.is_empty() {
            self.report_doomed();
        }
        self.bereaved.push(self.shoen);
        if self.heap.room < 0 && self.ended.is_none() {
            self.find_terminated();
            self.collect();
        }
        self.find_work();
    }

    fn find_terminated(&mut self) {
        while let Some(shoen) = self.bereaved.pop() {
            let record = &self.shoens[shoen as usize];
            if shoen != ROOT && record.goals == 0 && record.is_alive() {
                self.terminate(shoen);
            }
        }
    }

    /// Brings a goal that may run to the front of the pool, or ends the run.
    pub fn find_work(&mut self) {
        let mut collected = false;
        while self.ended.is_none() {
            self.find_terminated();
            if self.running.is_some() {
                return;
            }
            if let Some(goal) = self.pool.front() {
                if self.admit(goal) {
                    return;
                }
                continue;
            }
            let waiting = self.waiting_goals();
            let is_caught = waiting
                .iter()
                .any(|&goal| self.catcher(self.goals[goal].shoen, crate::exception::Fault::TAG).is_some());
            if waiting.is_empty() {
                self.succeed();
            } else if is_caught && !std::mem::replace(&mut collected, true) {
                // The collector can tell the goals that no supervisor could wake, which come first.
                self.collect();
            } else {
                self.report_deadlock(&waiting, &self.roots_among(&waiting), Detection::End);
                if !is_caught {
                    self.end(Status::Deadlock);
                }
            }
        }
    }

    fn succeed(&mut self) {
        let answered = if self.has_goal { self.console.answer(self.written_answer()) } else { Ok(()) };
        self.end(answered.err().unwrap_or(Status::Success));
    }

    pub fn end(&mut self, status: Status) {
        self.ended.get_or_insert(status);
        self.interrupt();
    }

    /// Has the emulator return at the end of this step.
    pub fn interrupt(&mut self) {
        self.limit = 0;
    }

    /// Notes a walk over so many words, so that `advance` returns soon however long the steps are.
    #[inline]
    pub fn toil(&mut self, words: u64) {
        self.toil += words;
        if self.toil > MOST_TOIL {
            self.interrupt();
        }
    }

    /// A record in the current shoen, for a goal that is already counted there.
    pub fn record(&mut self, procedure: Procedure, arguments: &[Word], priority: u16) -> GoalId {
        let (goal, places) =
            self.goals.create(procedure, arguments.len() as u16, (self.shoen, priority), &mut self.heap.room);
        places.copy_from_slice(arguments);
        goal
    }

    /// A new goal in the current shoen, for the caller to make ready or suspend.
    pub fn spawn(&mut self, procedure: Procedure, arguments: &[Word], priority: u16) -> GoalId {
        let goal = self.record(procedure, arguments, priority);
        self.members += 1;
        self.observe(|history, _| history.spawned(goal));
        goal
    }

    pub fn make_ready(&mut self, goal: GoalId) {
        let priority = self.goals[goal].priority;
        self.pool.push(goal, priority);
        if priority > self.pool.priority {
            self.interrupt();
        }
    }

    /// Drops a goal that will never run. The caller sees that it is in no pool.
    pub fn discard(&mut self, goal: GoalId) {
        self.observe(|history, _| history.discarded(goal));
        let record = &mut self.goals[goal];
        record.stamp = record.stamp.wrapping_add(1);
        self.shoens[record.shoen as usize].goals -= i64::from(record.state != State::Lazy);
        self.bereaved.push(record.shoen);
        self.goals.release(goal);
    }

    /// A new variable with two references.
    pub fn variable(&mut self, name: &str) -> Word {
        let reference = self.heap.variable(Word::UNDEF);
        self.observe(|history, _| history.call(reference, name));
        reference
    }

    pub fn atom(&mut self, name: &str) -> Word {
        Word::atom(self.atoms.find(name).unwrap_or_else(|| {
            self.heap.room -= 8 + name.len() as i64 / 8;
            Arc::make_mut(&mut self.atoms).intern(name)
        }))
    }

    /// The tag of `f(a)`, which in PDSS is the vector `{f,a}`.
    pub fn functor_tag(&self) -> Tag {
        if self.code.program.dialect == Dialect::Pdss { Tag::Vector } else { Tag::Functor }
    }

    pub fn functor(&mut self, name: &str, arguments: &[Word]) -> Word {
        let name = self.atom(name);
        if arguments.is_empty() {
            name
        } else {
            self.heap.structure(self.functor_tag(), &[&[name], arguments].concat())
        }
    }

    /// One for each clause that has committed. The goal itself is not counted.
    pub fn reductions(&self) -> u64 {
        self.steps - self.uncommitted
    }

    /// The rows of table 1 after the first, in words.
    pub fn table_one(&self) -> [(&'static str, u64); 6] {
        let usage = self.heap.usage;
        [
            ("words_reclaimed_by_dereference", usage.dereferenced - self.reclaimed_early),
            ("words_reclaimed_by_instruction", usage.collected),
            ("words_reused_by_instruction", usage.reused),
            ("words_rewritten_in_place", usage.rewritten),
            ("words_at_most", usage.most.max(self.heap.in_use())),
            ("words_in_total", usage.allocated + usage.reused + usage.rewritten),
        ]
    }
}

impl Run for Pdss {
    fn advance(&mut self, fuel: u64) -> Mode {
        let end = self.steps.saturating_add(fuel);
        self.toil = 0;
        while self.ended.is_none() && self.steps < end && self.toil <= MOST_TOIL {
            let reclaimed = self.heap.usage.dereferenced;
            self.slice(end - self.steps);
            if std::mem::take(&mut self.wants_input) {
                self.charge();
                if let Some(history) = &self.history {
                    self.tally.retract(&self.code, &history.step.instructions);
                    self.reclaimed_early += self.heap.usage.dereferenced - reclaimed;
                }
                if let Some(goal) = self.takes_single_steps().then(|| self.park()).flatten() {
                    self.observe(|history, _| history.put_back(goal));
                }
                return Mode::WantsInput;
            }
            self.reclaimed_early = 0;
            self.settle();
        }
        self.ended.map_or(Mode::Running, Mode::Ended)
    }

    fn steps(&self) -> u64 {
        self.steps
    }

    fn counters(&self) -> Counters {
        let mut all = counters(
            [
                ("reductions", self.reductions()),
                ("suspensions", self.suspensions),
                ("updates_in_place", self.updates_in_place),
                ("collections", self.collections),
                ("deadlocks_by_mrb", self.deadlocks_by_mrb),
            ]
            .into_iter()
            .chain(self.table_one()),
        );
        let totals = self.tally.totals(&self.code);
        all.extend(totals.map(|(name, count)| (format!("instruction_{name}"), count)));
        all
    }

    fn console(&self) -> &Console {
        &self.console
    }

    fn console_mut(&mut self) -> &mut Console {
        &mut self.console
    }
}
