//! Compiles one clause. As much of its guard as can be is made into tests, and the rest into goals.

use super::Compiler;
use super::builtin_goals::{Site, builtin_call, comparison};
use super::terms::{Registers, Terms};
use crate::code::{Action, Call, Clause, Evaluation, Making, Operand, Place, Test};
use crate::grid::Direction;
use crate::word::{VariableName, Word};
use daigo_kl1_language::{
    self as language, Builtin, Goal, GoalKind, Mode, Origin, Pragma, Separator, Signature, Term, TermId,
    user_span,
};

pub fn compile(compiler: &mut Compiler, procedure: u32, source: &language::Clause) -> Clause {
    let (registers, variables) = (Registers(source.head.len() as u32), vec![None; source.variables.len()]);
    let mut terms = Terms { compiler, source, registers, variables };
    let mut tests = Vec::new();
    for (register, &pattern) in (0..).zip(&source.head) {
        terms.match_against(pattern, Operand::register(register), &mut tests);
    }
    let mut goals: Vec<_> = source.guard.iter().collect();
    // The second pass takes the tests that needed the result of a later one.
    for _ in 0..2 {
        goals.retain(|goal| is_placed(goal) || !terms.test(goal, &mut tests));
    }
    let guard = terms.actions(procedure, goals, true);
    let known = terms.variables.iter().flatten().filter(|_| !guard.is_empty());
    let kept = known.filter_map(|operand| operand.as_register()).collect();
    let body = terms.actions(procedure, source.body.iter().collect(), false);
    let used = terms.registers.0 as usize;
    compiler.code.registers = compiler.code.registers.max(used);
    Clause {
        tests: tests.into(),
        guard: guard.into(),
        kept,
        body: body.into(),
        after_otherwise: source.separator == Separator::Otherwise,
        span: user_span(source.span),
        ..Clause::default()
    }
}

/// Priorities are left out, as scheduling is fair.
fn is_placed(goal: &Goal) -> bool {
    goal.pragmas.iter().any(|pragma| matches!(pragma, Pragma::Node(_) | Pragma::Towards(_)))
}

/// Its arguments or operands, without those of its pragmas.
fn arguments(goal: &Goal) -> Vec<TermId> {
    let mut terms = goal.terms();
    terms.truncate(terms.len() - goal.pragmas.iter().filter_map(|pragma| pragma.operand()).count());
    terms
}

fn only_reads(signature: &Signature) -> bool {
    signature.builtin == Builtin::Get
        || Signature::in_guard(signature.name, signature.arity()) == Some(signature)
}

impl Terms<'_> {
    /// Compiles a goal of the guard as a test, if it is built in and its inputs are at hand.
    fn test(&mut self, goal: &Goal, tests: &mut Vec<Test>) -> bool {
        let all = arguments(goal);
        let (inputs, outputs) = match goal.kind {
            GoalKind::Unify(left, right) => {
                // To match a pattern against a variable builds nothing, so that way round is best.
                let is_variable = matches!(self.source.term(right), Term::Variable(_));
                let right_first = !self.are_known(&[left]) || (is_variable && self.are_known(&[right]));
                if right_first { (vec![right], vec![left]) } else { (vec![left], vec![right]) }
            }
            GoalKind::Assign(target, _) => (all[1..].into(), vec![target]),
            GoalKind::Compare(..) => (all, Vec::new()),
            GoalKind::Builtin(signature, _) if only_reads(signature) => {
                let mut modes = signature.modes();
                all.into_iter().partition(|_| modes.next() != Some(Mode::Output))
            }
            GoalKind::Builtin(..) | GoalKind::Call(..) => return false,
        };
        if !self.are_known(&inputs) {
            return false;
        }
        let inputs = self.build_all(&inputs, &mut |making| tests.push(Test::Build(making)));
        let results = match &goal.kind {
            GoalKind::Assign(_, value) => {
                let (computations, value) = self.registers.compute(value, &mut inputs.into_iter(), true);
                tests.extend(computations.into_iter().map(Test::Compute));
                vec![value]
            }
            GoalKind::Compare(relation, left, right) => {
                tests.extend(comparison(&mut self.registers, *relation, [left, right], inputs));
                Vec::new()
            }
            GoalKind::Builtin(signature, _) => {
                let call = builtin_call(&mut self.registers, signature, inputs);
                let results = call.outputs.clone().map(Operand::register).collect();
                tests.push(Test::Builtin(call));
                results
            }
            _ => inputs,
        };
        outputs
            .into_iter()
            .zip(results)
            .for_each(|(pattern, result)| self.match_against(pattern, result, tests));
        true
    }

    /// In a body, arithmetic and unification are done on the spot. All else becomes a goal.
    fn actions(&mut self, caller: u32, mut goals: Vec<&Goal>, in_guard: bool) -> Vec<Action> {
        let mut actions = Vec::new();
        let site = |goal: &Goal| Site { caller, span: user_span(goal.span) };
        goals.retain(|goal| in_guard || is_placed(goal) || !self.evaluation(goal, site(goal), &mut actions));
        let mut calls = Vec::new();
        // What the last `write` or `nl` binds once it has written.
        let mut written = Operand::constant(Word::NIL);
        for goal in goals {
            let mut arguments =
                self.build_all(&arguments(goal), &mut |making| actions.push(Action::Make(making)));
            if matches!(goal.kind, GoalKind::Unify(..)) && !in_guard && !is_placed(goal) {
                actions.push(Action::Unify(arguments[0], arguments[1]));
                continue;
            }
            let procedure = match self.output_format(goal) {
                Some(format) => {
                    let (procedure, into) =
                        (self.compiler.output_goal(&format, site(goal)), self.registers.take(1));
                    actions.push(Action::Make(Making::Variable { into, name: VariableName::RETURN }));
                    arguments.extend(arguments.first().copied());
                    arguments.extend([
                        std::mem::replace(&mut written, Operand::register(into)),
                        Operand::register(into),
                    ]);
                    procedure
                }
                None => self.compiler.procedure_for(goal, site(goal), &mut arguments),
            };
            let place = self.place(goal, site(goal), (procedure, arguments.len()), &mut actions);
            calls.push(Call { procedure, arguments: arguments.into(), place });
        }
        actions.extend(
            calls.iter().filter(|call| !matches!(call.place, Place::Here)).cloned().map(Action::Send),
        );
        // The goal queued last runs first.
        actions.extend(calls.into_iter().rev().map(Action::Call));
        actions
    }

    /// The name of the goal, if it is the library's `write` or one of its kin.
    fn output_format(&self, goal: &Goal) -> Option<String> {
        let (GoalKind::Call(predicate, _), program) = (&goal.kind, &self.compiler.code.program) else {
            return None;
        };
        let predicate = &program.predicates[*predicate as usize];
        let (module, name) = (program.atoms.name(predicate.module), program.atoms.name(predicate.name));
        let is_output = matches!(name, "write" | "writeq" | "print" | "nl") && module == "daigo";
        (is_output && predicate.origin == Origin::Library && !is_placed(goal)).then(|| name.into())
    }

    /// Compiles a `:=` whose operands may already have values.
    fn evaluation(&mut self, goal: &Goal, site: Site, actions: &mut Vec<Action>) -> bool {
        let GoalKind::Assign(target, expression) = &goal.kind else { return false };
        let terms = arguments(goal);
        if !self.are_known(&terms[1..]) {
            return false;
        }
        let fresh = self.introduce(*target);
        let mut arguments = self.build_all(&terms, &mut |making| actions.push(Action::Make(making)));
        let (computations, value) =
            self.registers.compute(expression, &mut arguments[1..].iter().copied(), true);
        let (target, procedure) = (arguments[0], self.compiler.procedure_for(goal, site, &mut arguments));
        let otherwise = Call { procedure, arguments: arguments.into(), place: Place::Here };
        let evaluation = Evaluation { computations: computations.into(), value, target, fresh, otherwise };
        actions.push(Action::Evaluate(Box::new(evaluation)));
        true
    }

    /// Of several placements, the last counts.
    fn place(&mut self, goal: &Goal, site: Site, callee: (u32, usize), actions: &mut Vec<Action>) -> Place {
        let place = goal.pragmas.iter().rev().find_map(|pragma| match *pragma {
            Pragma::Towards(way) => Some(Place::Towards(match way {
                language::Direction::North => Direction::North,
                language::Direction::South => Direction::South,
                language::Direction::East => Direction::East,
                language::Direction::West => Direction::West,
            })),
            Pragma::Node(node) => {
                let node = self.build_all(&[node], &mut |making| actions.push(Action::Make(making)))[0];
                Some(Place::Node { node, waiting: self.compiler.placing_goal(callee, site) })
            }
            _ => None,
        });
        place.unwrap_or(Place::Here)
    }
}
