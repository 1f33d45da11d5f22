//! A builtin that is to be a goal gets a procedure of one clause, whose tests compute the results
//! and whose body unifies them.

use super::terms::Registers;
use super::{Compiler, call_form};
use crate::code::{
    Action, BuiltinCall, Call, Clause, Computation, Formula, Fragment, Operand, Place, Procedure, Test,
};
use crate::word::Word;
use daigo_kl1_language::{
    Atom, Binary, Builtin, Comparison, Expression, Goal, GoalKind, Mode, Operation, Signature, Sort, Unary,
};
use daigo_protocol::Span;
use daigo_syntax::Fixity;

/// No label shows more of an expression than this.
const MOST_FRAGMENTS: usize = 120;

/// Where a builtin was written.
#[derive(Clone, Copy)]
pub struct Site {
    pub caller: u32,
    pub span: Option<Span>,
}

fn text(text: impl Into<String>) -> Fragment {
    Fragment::Text(text.into())
}

pub fn comparison(
    registers: &mut Registers,
    relation: Comparison,
    sides: [&Expression; 2],
    operands: Vec<Operand>,
) -> Vec<Test> {
    let mut operands = operands.into_iter();
    let [(first, left), (second, right)] = sides.map(|side| registers.compute(side, &mut operands, false));
    let computations = first.into_iter().chain(second).map(Test::Compute);
    computations.chain([Test::Compare(relation, sides[0].sort, left, right)]).collect()
}

pub fn builtin_call(registers: &mut Registers, signature: &Signature, inputs: Vec<Operand>) -> BuiltinCall {
    let first = registers.take(signature.arity() - inputs.len());
    let modes = signature.modes().filter(|&mode| mode != Mode::Output);
    BuiltinCall {
        builtin: signature.builtin,
        inputs: inputs.into_iter().zip(modes).collect(),
        outputs: first..registers.0,
    }
}

impl Compiler {
    fn add(
        &mut self,
        site: Site,
        label: &str,
        form: Vec<Fragment>,
        registers: Registers,
        tests: Vec<Test>,
        body: Vec<Action>,
    ) -> u32 {
        let (number, Site { caller, span }) = (self.code.procedures.len() as u32, site);
        self.code.procedures.push(Procedure {
            label: label.into(),
            form,
            span,
            caller: Some(caller),
            ..Procedure::default()
        });
        self.code.registers = self.code.registers.max(registers.0 as usize);
        self.define(
            number,
            vec![Clause { tests: tests.into(), body: body.into(), span, ..Clause::default() }],
        );
        number
    }

    /// The procedure to call for a goal. An argument that must be bound throughout is given twice.
    pub fn procedure_for(&mut self, goal: &Goal, site: Site, arguments: &mut Vec<Operand>) -> u32 {
        let own: Vec<_> = (0..arguments.len() as u32).map(Operand::register).collect();
        let mut registers = Registers(own.len() as u32 + 1);
        let mark = |sort| if sort == Sort::Float { "$" } else { "" };
        let (label, form, tests, body) = match &goal.kind {
            &GoalKind::Call(predicate, _) => return predicate,
            GoalKind::Unify(..) => {
                let form = vec![Fragment::Argument(0), text(" = "), Fragment::Argument(1)];
                ("=", form, Vec::new(), vec![Action::Unify(own[0], own[1])])
            }
            GoalKind::Assign(_, value) => {
                let form = [
                    vec![Fragment::Argument(0), text(format!(" {}:= ", mark(value.sort)))],
                    self.infix(value, 1),
                ];
                let (computations, result) = registers.compute(value, &mut own[1..].iter().copied(), true);
                (
                    ":=",
                    form.concat(),
                    computations.into_iter().map(Test::Compute).collect(),
                    vec![Action::Unify(own[0], result)],
                )
            }
            GoalKind::Compare(relation, left, right) => {
                let symbol = vec![text(format!(" {}{} ", mark(left.sort), relation.symbol()))];
                let form = [self.infix(left, 0), symbol, self.infix(right, left.operands().count())].concat();
                (
                    relation.symbol(),
                    form,
                    comparison(&mut registers, *relation, [left, right], own),
                    Vec::new(),
                )
            }
            GoalKind::Builtin(signature, _) => {
                let ground = signature.modes().position(|mode| mode == Mode::Ground);
                let first = ground.map(|_| Test::Ground(arguments.len()));
                arguments.extend(ground.map(|place| arguments[place]));
                let mut modes = signature.modes();
                let (inputs, outputs): (Vec<_>, Vec<_>) =
                    own.into_iter().partition(|_| modes.next() != Some(Mode::Output));
                let call = builtin_call(&mut registers, signature, inputs);
                let results = outputs.into_iter().zip(call.outputs.clone().map(Operand::register));
                let body = results.map(|(output, result)| Action::Unify(output, result)).collect();
                let form = match self.code.operators.get(signature.name, Fixity::Infix) {
                    Some(_) => vec![
                        Fragment::Argument(0),
                        text(format!(" {} ", signature.name)),
                        Fragment::Argument(1),
                    ],
                    None => {
                        [vec![text(signature.name)], call_form("", signature.arity()).split_off(1)].concat()
                    }
                };
                (signature.name, form, first.into_iter().chain([Test::Builtin(call)]).collect(), body)
            }
        };
        self.add(site, label, form, registers, tests, body)
    }

    /// A `write` or an `nl` that waits for the one before it in its clause. Its arguments are the
    /// term twice, if there is one, and then the variables that say when each has written.
    pub fn output_goal(&mut self, name: &str, site: Site) -> u32 {
        let (format, term, before) = match name {
            "nl" => ("byte", Operand::constant(Word::integer(10)), 0),
            _ => (name, Operand::register(0), 2),
        };
        let format = Operand::constant(Word::atom(self.code.program.atoms.intern(format).0));
        let inputs = [format, term, Operand::register(before)].map(|input| (input, Mode::Input)).into();
        let put = Test::Builtin(BuiltinCall { builtin: Builtin::Put, inputs, outputs: 0..0 });
        let tests = (before > 0).then_some(Test::Ground(1)).into_iter().chain([put]).collect();
        let done = Action::Unify(Operand::register(before + 1), Operand::constant(Word::atom(Atom::DONE.0)));
        self.add(
            site,
            name,
            call_form(name, usize::from(before > 0)),
            Registers(before + 2),
            tests,
            vec![done],
        )
    }

    /// A goal that waits for the number of its PE, which is its last argument.
    pub fn placing_goal(&mut self, (procedure, arity): (u32, usize), site: Site) -> u32 {
        let mut form: Vec<_> =
            self.code.procedures[procedure as usize].form.iter().take(MOST_FRAGMENTS).cloned().collect();
        form.extend([text("@node("), Fragment::Argument(arity), text(")")]);
        let (node, waiting) = (Operand::register(arity as u32), self.code.procedures.len() as u32);
        let check =
            Computation { into: arity as u32, formula: Formula::Unary(Unary::Plus, Sort::Integer, node) };
        let call = Call {
            procedure,
            arguments: (0..arity as u32).map(Operand::register).collect(),
            place: Place::Node { node, waiting },
        };
        self.add(
            site,
            "@",
            form,
            Registers(arity as u32 + 1),
            vec![Test::Compute(check)],
            vec![Action::Send(call.clone()), Action::Call(call)],
        )
    }

    /// An expression as it is written, with its operands as the arguments from `first` on.
    fn infix(&self, expression: &Expression, first: usize) -> Vec<Fragment> {
        let mut stack: Vec<(Vec<Fragment>, u16)> = Vec::new();
        let pop = |stack: &mut Vec<(Vec<Fragment>, u16)>, most: u16| match stack.pop().unwrap_or_default() {
            (form, priority) if priority > most => [vec![text("(")], form, vec![text(")")]].concat(),
            (form, _) => form,
        };
        let mut places = first..;
        for operation in &expression.operations {
            let operator = |binary: Binary| self.code.operators.get(binary.symbol(), Fixity::Infix);
            let (mut form, priority) = match *operation {
                Operation::Operand(..) => (Vec::from_iter(places.next().map(Fragment::Argument)), 0),
                Operation::Unary(unary) => (
                    [vec![text(format!("{}(", unary.symbol()))], pop(&mut stack, 999), vec![text(")")]]
                        .concat(),
                    0,
                ),
                Operation::Binary(binary) if let Some(operator) = operator(binary) => {
                    let (right, left) = (pop(&mut stack, operator.right()), pop(&mut stack, operator.left()));
                    ([left, vec![text(format!(" {} ", binary.symbol()))], right].concat(), operator.priority)
                }
                Operation::Binary(binary) => {
                    let (right, left) = (pop(&mut stack, 999), pop(&mut stack, 999));
                    (
                        [
                            vec![text(format!("{}(", binary.symbol()))],
                            left,
                            vec![text(", ")],
                            right,
                            vec![text(")")],
                        ]
                        .concat(),
                        0,
                    )
                }
            };
            form.truncate(MOST_FRAGMENTS);
            stack.push((form, priority));
        }
        pop(&mut stack, 699)
    }
}
