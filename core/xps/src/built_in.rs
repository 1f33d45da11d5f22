//! XPS.BUILT_IN: which goals need no clauses. They are the machine's own, the builtins that it shares with
//! the `prolog` machine, and a few of DEC-10 Prolog's.

use crate::clause_pool::{ClausePool, Control, LIBRARY, Native};
use crate::habits::Habit;
use daigo_prolog_language::{Action, Atom, Atoms, Builtin, Functor, library};
use daigo_syntax::Style;

const CONTROL: [(&str, usize, Control); 24] = [
    (",", 2, Control::Body),
    (";", 2, Control::Body),
    ("->", 2, Control::Body),
    ("*->", 2, Control::Body),
    ("\\+", 1, Control::Body),
    ("!", 0, Control::Body),
    ("!", 1, Control::Body),
    ("=", 2, Control::Body),
    (":", 2, Control::Qualified),
    ("catch", 3, Control::Catch),
    ("findall", 3, Control::Findall),
    ("$clause", 2, Control::Clause),
    ("$retract", 2, Control::Retract),
    ("sync", 2, Control::Sync),
    ("generate_PROCESS", 2, Control::Generate),
    ("goal_frame", 2, Control::GoalFrame),
    // The unifier answers these without copying a term over the bridge.
    ("var", 1, Control::Variable(true)),
    ("nonvar", 1, Control::Variable(false)),
    ("==", 2, Control::Identical(true)),
    ("\\==", 2, Control::Identical(false)),
    ("\\=", 2, Control::NotUnifiable),
    ("dif", 2, Control::Different),
    ("setarg", 3, Control::Destructive),
    ("nb_setarg", 3, Control::Destructive),
];

/// The builtins that look only at the tops of their arguments, however large those are.
const SHALLOW: [&str; 10] =
    ["atom", "atomic", "number", "integer", "float", "string", "compound", "callable", "functor", "$arg"];

const DEC_10: [Builtin; 3] = [
    Builtin {
        name: "display",
        arity: 1,
        action: Action::Effect(|context, arguments| {
            let style =
                Style { ignore_operators: true, bytes: context.system.console.room(), ..Style::WRITE };
            let text = context.system.write(context.heap, arguments[0], &style);
            context.system.put(&text).map(|()| true)
        }),
    },
    Builtin {
        name: "ttynl",
        arity: 0,
        action: Action::Effect(|context, _| context.system.put("\n").map(|()| true)),
    },
    Builtin { name: "ttyflush", arity: 0, action: Action::Pure(|_, _| Ok(true)) },
];

/// Puts them all in the library's world, and returns what those that can be seen from outside do.
pub fn declare(clauses: &mut ClausePool, atoms: &mut Atoms) -> Vec<(Functor, Habit)> {
    let mut habits = vec![
        (Functor::new(Atom::RETRACT, 2), Habit::EFFECT),
        (Functor::new(atoms.intern("sync"), 2), Habit::SYNC),
    ];
    let own = DEC_10.map(|builtin| (Functor::new(atoms.intern(builtin.name), builtin.arity), builtin));
    for &(functor, builtin) in library().builtins.iter().chain(&own) {
        let shallow = SHALLOW.contains(&builtin.name);
        clauses.declare(LIBRARY, functor).native = Some(Native::Builtin { builtin, shallow });
        habits.extend(matches!(builtin.action, Action::Effect(_)).then_some((functor, Habit::EFFECT)));
    }
    for (name, arity, control) in CONTROL {
        clauses.declare(LIBRARY, Functor::new(atoms.intern(name), arity)).native =
            Some(Native::Control(control));
    }
    habits
}
