//! The builtin predicates other than unification and arithmetic: their names and modes.

use crate::Comparison;

/// The forms of one builtin differ in arity. The longer ones give back the old element, or hand
/// back the structure so that it stays singly referenced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    Wait,
    IsAtom,
    IsInteger,
    IsAtomic,
    IsFloat,
    IsList,
    /// A test in a guard. Longer forms give the size.
    Vector,
    /// A test in a guard. Longer forms give the size and the bits of an element.
    String,
    /// `\=` of KLIC, which looks at principal functors alone.
    Differ,
    DifferDeeply,
    Compare,
    /// `@<` and its kin.
    Order(Comparison),
    StringOrder(Comparison),
    Hash,
    CurrentPriority,
    CurrentNode,
    DisplayConsole,
    PutConsole,
    ReadConsole,
    Functor,
    Arg,
    NewFunctor,
    SetArg,
    /// `=..`, which only builds.
    Univ,
    NewVector,
    NewString,
    Size,
    ElementSize,
    VectorElement,
    StringElement,
    Element,
    SetVectorElement,
    SetStringElement,
    SetElement,
    Join,
    Split,
    Substring,
    SetSubstring,
    SearchCharacter,
    InternAtom,
    NewAtom,
    AtomName,
    Apply,
    PredicateToCode,
    Unbound,
    Raise,
    ConsumeResource,
    /// `put(Format, Term, ^done)` calls [`crate::Terminal::put`].
    Put,
    /// `show(Term)` writes at once in the format `print`, and ends the line.
    Show,
    /// `get(Request, Number, ^Term)`, in a guard, calls [`crate::Terminal::get`].
    Get,
    /// `set_operator(Name, Type, Level, ^done)`.
    SetOperator,
    /// `refuse(Why, Term)` is an error, which [`crate::refusal`] words.
    Refuse,
    /// `exit(Code)` ends the run.
    Exit,
    /// This and those below are only in the library of the KL1 machine.
    RandomNumbers,
    NewMerger,
    MergerForward,
    MergerInputs,
    CreateShoen,
    ControlShoen,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Waited for.
    Input,
    /// Waited for throughout.
    Ground,
    /// Taken as it is.
    Any,
    Output,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Signature {
    pub name: &'static str,
    /// The initial of each argument's mode.
    letters: &'static str,
    pub builtin: Builtin,
}

impl Signature {
    pub fn arity(&self) -> usize {
        self.letters.len()
    }

    pub fn modes(&self) -> impl Iterator<Item = Mode> + use<> {
        self.letters.bytes().map(|letter| match letter {
            b'i' => Mode::Input,
            b'g' => Mode::Ground,
            b'a' => Mode::Any,
            _ => Mode::Output,
        })
    }

    pub fn in_guard(name: &str, arity: usize) -> Option<&'static Self> {
        find(GUARD, name, arity)
    }

    pub fn in_body(name: &str, arity: usize) -> Option<&'static Self> {
        find(BODY, name, arity)
    }

    pub(crate) fn primitive(name: &str, arity: usize) -> Option<&'static Self> {
        find(PRIMITIVES, name, arity)
    }
}

fn find(table: &'static [Signature], name: &str, arity: usize) -> Option<&'static Signature> {
    table.iter().find(|signature| signature.arity() == arity && signature.name == name)
}

macro_rules! signatures {
    ($($name:literal $($letters:literal)+ => $builtin:expr,)*) => {{
        use Builtin::*;
        &[$($(Signature { name: $name, letters: $letters, builtin: $builtin },)+)*]
    }};
}

static GUARD: &[Signature] = signatures! {
    "wait" "i" => Wait,
    "atom" "i" => IsAtom,
    "integer" "i" => IsInteger,
    "atomic" "i" => IsAtomic,
    "float" "i" => IsFloat,
    "floating_point" "i" => IsFloat,
    "list" "i" => IsList,
    "vector" "i" "io" => Vector,
    "string" "i" "ioo" => String,
    "\\=" "ii" => Differ,
    "\\==" "ii" => DifferDeeply,
    "compare" "iio" => Compare,
    "@<" "ii" => Order(Comparison::Less),
    "@>" "ii" => Order(Comparison::Greater),
    "@=<" "ii" => Order(Comparison::AtMost),
    "@>=" "ii" => Order(Comparison::AtLeast),
    "string_less_than" "ii" => StringOrder(Comparison::Less),
    "string_not_less_than" "ii" => StringOrder(Comparison::AtLeast),
    "hash" "io" => Hash,
    "current_priority" "o" => CurrentPriority,
    "display_console" "a" => DisplayConsole,
    "put_console" "i" => PutConsole,
    "read_console" "o" => ReadConsole,
    "functor" "ioo" => Functor,
    "arg" "iio" => Arg,
    "vector_element" "iio" => VectorElement,
    "string_element" "iio" => StringElement,
    "generic:element" "iio" => Element,
    "generic:size" "io" => Size,
    "generic:element_size" "io" => ElementSize,
    "generic:vector" "io" => Vector,
    "generic:string" "ioo" => String,
    "generic:float" "i" => IsFloat,
    "generic:less_than" "ii" => StringOrder(Comparison::Less),
    "generic:not_less_than" "ii" => StringOrder(Comparison::AtLeast),
};

static BODY: &[Signature] = signatures! {
    "new_vector" "oi" => NewVector,
    "vector" "io" "ioo" => Vector,
    "vector_element" "iio" "iioo" => VectorElement,
    "set_vector_element" "iiao" "iioao" => SetVectorElement,
    "new_string" "ogi" => NewString,
    "string" "ioo" "iooo" => String,
    "string_element" "iio" "iioo" => StringElement,
    "set_string_element" "iiio" => SetStringElement,
    "append_string" "iio" => Join,
    "substring" "iiioo" => Substring,
    "set_substring" "iiio" => SetSubstring,
    "search_character" "iiiio" => SearchCharacter,
    "intern_atom" "oi" => InternAtom,
    "new_atom" "o" => NewAtom,
    "atom_name" "io" => AtomName,
    "apply" "gi" => Apply,
    "predicate_to_code" "iiio" => PredicateToCode,
    "current_node" "oo" => CurrentNode,
    "current_processor" "ooo" => CurrentNode,
    "current_priority" "o" "ooo" => CurrentPriority,
    "hash" "io" "ioo" => Hash,
    "unbound" "ao" => Unbound,
    "functor" "ioo" => Functor,
    "arg" "iio" => Arg,
    "new_functor" "oii" => NewFunctor,
    "setarg" "iiao" "iioao" => SetArg,
    "raise" "iaa" => Raise,
    "consume_resource" "i" => ConsumeResource,
    "generic:size" "io" => Size,
    "generic:element_size" "io" => ElementSize,
    "generic:vector" "io" => Vector,
    "generic:string" "ioo" => String,
    "generic:element" "iio" => Element,
    "generic:set_element" "iiao" "iioao" => SetElement,
    "generic:join" "iio" => Join,
    "generic:split" "iioo" => Split,
    "generic:search_character" "iiiio" => SearchCharacter,
    "generic:apply" "gi" => Apply,
};

static PRIMITIVES: &[Signature] = signatures! {
    "put" "igo" => Put,
    "show" "a" => Show,
    "get" "iio" => Get,
    "set_operator" "iiio" => SetOperator,
    "refuse" "ia" => Refuse,
    "exit" "i" => Exit,
    "univ" "oi" => Univ,
    "random_numbers" "aii" => RandomNumbers,
    "new_merger" "ao" => NewMerger,
    "merger_forward" "iao" => MergerForward,
    "merger_inputs" "ii" "iio" => MergerInputs,
    "create_shoen" "giiiiao" => CreateShoen,
    "control_shoen" "iiio" => ControlShoen,
};
