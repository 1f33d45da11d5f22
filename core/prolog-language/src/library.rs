//! The predicates that are written in Prolog, read once and shared by every run.

use crate::load::Loader;
use crate::{Atoms, Builtin, Functor, Item, System, builtins};
use daigo_protocol::File;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::OnceLock;

const SOURCES: [&str; 10] = [
    include_str!("../library/control.pl"),
    include_str!("../library/clauses.pl"),
    include_str!("../library/solutions.pl"),
    include_str!("../library/text.pl"),
    include_str!("../library/streams.pl"),
    include_str!("../library/lists.pl"),
    include_str!("../library/apply.pl"),
    include_str!("../library/collections.pl"),
    include_str!("../library/system.pl"),
    include_str!("../library/grammar.pl"),
];

/// The predicates of the ISO standard, which a program may not define.
const STANDARD: &str = r", 2 ; 2 -> 2 *-> 2 ! 0 \+ 1 true 0 fail 0 false 0 call 1 call 2 call 3 call 4 call 5 call 6
    call 7 call 8 catch 3 throw 1 findall 3 bagof 3 setof 3 once 1 repeat 0 halt 0 halt 1 = 2 \= 2 == 2 \== 2 @< 2 @> 2
    @=< 2 @>= 2 compare 3 unify_with_occurs_check 2 subsumes_term 2 var 1 nonvar 1 atom 1 number 1 integer 1 float 1
    atomic 1 compound 1 callable 1 ground 1 acyclic_term 1 functor 3 arg 3 =.. 2 copy_term 2 term_variables 2 is 2 < 2
    > 2 =< 2 >= 2 =:= 2 =\= 2 sort 2 keysort 2 clause 2 current_predicate 1 asserta 1 assertz 1 retract 1 retractall 1
    abolish 1 atom_length 2 atom_concat 3 sub_atom 5 atom_chars 2 atom_codes 2 char_code 2 number_chars 2
    number_codes 2 set_prolog_flag 2 current_prolog_flag 2 op 3 current_op 3 char_conversion 2
    current_char_conversion 2 open 3 open 4 close 1 close 2 current_input 1 current_output 1 set_input 1 set_output 1
    flush_output 0 flush_output 1 stream_property 2 set_stream_position 2 at_end_of_stream 0 at_end_of_stream 1 nl 0
    nl 1 get_char 1 get_char 2 peek_char 1 peek_char 2 put_char 1 put_char 2 get_code 1 get_code 2 peek_code 1
    peek_code 2 put_code 1 put_code 2 get_byte 1 get_byte 2 peek_byte 1 peek_byte 2 put_byte 1 put_byte 2 read 1 read 2
    read_term 2 read_term 3 write 1 write 2 writeq 1 writeq 2 write_canonical 1 write_canonical 2 write_term 2
    write_term 3 $clause 2 $retract 2";

pub struct Library {
    /// Those of one predicate are together. There are no directives.
    pub clauses: Vec<Item>,
    pub builtins: Vec<(Functor, Builtin)>,
    /// Every predicate that needs no definition, and whether a program is barred from giving it one.
    provided: FxHashMap<Functor, bool>,
    pub(crate) system: System,
}

impl Library {
    pub fn provides(&self, functor: Functor) -> bool {
        self.provided.contains_key(&functor)
    }

    /// Whether a program is barred from defining this predicate.
    pub fn is_reserved(&self, functor: Functor) -> bool {
        self.provided.get(&functor) == Some(&true)
    }

    /// Reads what one machine adds to the library, and gives the atoms that its runs must start with.
    pub fn extension(&self, source: &str) -> (Vec<Item>, Atoms) {
        let mut system = self.system.clone();
        (read(&mut system, &[source]), system.atoms)
    }

    /// In no particular order.
    pub fn functors(&self) -> impl Iterator<Item = Functor> {
        self.provided.keys().copied()
    }
}

fn read(system: &mut System, sources: &[&str]) -> Vec<Item> {
    let files: Vec<_> = sources.iter().map(|text| File::new("library.pl", text)).collect();
    let mut loader = Loader::new(system, &files, &|_| false);
    (0..files.len()).for_each(|file| loader.file(file));
    let (clauses, faults) = loader.finish();
    assert!(faults.is_empty(), "the library has faults: {faults:?}");
    clauses
}

pub fn library() -> &'static Library {
    static LIBRARY: OnceLock<Library> = OnceLock::new();
    LIBRARY.get_or_init(|| {
        let mut system = System::bare();
        let clauses = read(&mut system, &SOURCES);
        system.loaded.clear();
        let mut functor = |name: &str, arity| Functor::new(system.atoms.intern(name), arity);
        let builtins: Vec<_> =
            builtins().map(|builtin| (functor(builtin.name, builtin.arity), builtin)).collect();
        let words: Vec<_> = STANDARD.split_whitespace().collect();
        let standard: FxHashSet<_> =
            words.chunks(2).map(|pair| functor(pair[0], pair[1].parse().unwrap_or(0))).collect();
        let all = builtins
            .iter()
            .map(|(functor, _)| *functor)
            .chain(clauses.iter().filter_map(|item| item.functor));
        let provided = all
            .chain(standard.iter().copied())
            .map(|functor| {
                (functor, standard.contains(&functor) || system.atoms.text(functor.name()).starts_with('$'))
            })
            .collect();
        system.atoms.freeze();
        Library { clauses, builtins, provided, system }
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Atom, Heap};

    #[test]
    fn the_library_calls_only_what_it_provides() {
        let (library, mut heap) = (library(), Heap::default());
        for clause in &library.clauses {
            let term = heap.load(&clause.term);
            let mut goals = Vec::from_iter(heap.parts(term, Atom::NECK).map(|[_, body]| body));
            while let Some(goal) = goals.pop() {
                let functor = heap.functor(goal).unwrap();
                assert!(library.provides(functor), "{}", library.system.indicator(functor));
                if functor.is_connective() || functor == Functor::NOT {
                    goals.extend((0..functor.arity()).map(|index| heap.argument(goal, index)));
                }
            }
        }
    }
}
