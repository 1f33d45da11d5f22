//! Making one term from another: applying a substitution, filling a template, and making a template.

use crate::memory::Word;
use crate::term::{Term, Terms, UNSET, build};
use crate::unification::LONG_WALK;
use daigo_prolog_language::{Cell, Tag};
use rustc_hash::FxHashMap;

/// Stands in the bindings for a variable whose value is being rewritten.
const BUSY: Cell = Cell::new(Tag::Functor, 1, 0);

/// The bindings would make a term that contains itself.
pub struct Cyclic;

enum Visit {
    Becomes(Cell),
    /// Rewrite the arguments of this structure.
    Enter,
    /// Rewrite the value of this variable.
    Follow(Cell),
}

/// Which terms a substitution can touch.
#[derive(Clone, Copy)]
pub struct Reach {
    oldest: usize,
    youngest: usize,
    /// No value holds a bound variable.
    settled: bool,
}

impl Terms<'_> {
    #[inline]
    fn rewrite(
        &mut self,
        mut term: Cell,
        mut visit: impl FnMut(&mut Self, Cell) -> Result<Visit, Cyclic>,
    ) -> Result<Cell, Cyclic> {
        let mut walked = 0;
        let result = 'walk: loop {
            match visit(self, term) {
                Err(cyclic) => break Err(cyclic),
                Ok(Visit::Becomes(value)) => self.scratch.values.push(value),
                Ok(Visit::Follow(value)) => {
                    self.scratch.bindings[term.address()] = BUSY;
                    self.scratch.frames.push((term, 0));
                    term = value;
                    continue;
                }
                Ok(Visit::Enter) => {
                    walked += 1;
                    match (walked > LONG_WALK).then(|| self.scratch.rewritten.get(&term)).flatten() {
                        Some(&value) => self.scratch.values.push(value),
                        None => self.scratch.frames.push((term, 0)),
                    }
                }
            }
            let scratch = &mut self.scratch;
            term = loop {
                let Some((whole, begun)) = scratch.frames.last_mut() else {
                    break 'walk Ok(scratch.values.pop().unwrap_or(term));
                };
                let whole = *whole;
                if whole.is_variable() {
                    scratch.bindings[whole.address()] = scratch.values[scratch.values.len() - 1];
                } else {
                    let words = self.memory.at(whole.address());
                    let functor = words[0].get().as_functor();
                    if *begun < functor.arity() {
                        *begun += 1;
                        break words[*begun].get();
                    }
                    let start = scratch.values.len() - functor.arity();
                    let arguments = &scratch.values[start..];
                    let same = arguments.iter().zip(&words[1..]).all(|(&new, old)| new == old.get());
                    let value = if same {
                        whole
                    } else {
                        build(self.memory, &mut scratch.free, functor.name(), arguments)
                    };
                    scratch.values.truncate(start);
                    scratch.values.push(value);
                    if walked > LONG_WALK {
                        scratch.rewritten.insert(whole, value);
                    }
                }
                scratch.frames.pop();
            };
        };
        self.scratch.frames.clear();
        self.scratch.values.clear();
        self.charge(3 * walked);
        if walked > LONG_WALK {
            self.scratch.rewritten = FxHashMap::default();
        }
        result
    }

    /// A slot's value. An unset slot first gets a new variable.
    #[inline]
    fn fill(&mut self, slot: Cell, slots: &[Word]) -> Cell {
        let word = &slots[slot.address()];
        if word.get() == UNSET {
            word.set(self.fresh(slot.low()));
        }
        word.get()
    }

    #[inline]
    pub fn instantiate(&mut self, template: Cell, slots: &[Word]) -> Cell {
        match template.tag() {
            Tag::Slot => self.fill(template, slots),
            _ if template.is_template() => self.instantiate_structure(template, slots),
            _ => template,
        }
    }

    fn instantiate_structure(&mut self, template: Cell, slots: &[Word]) -> Cell {
        let words = self.memory.at(template.address());
        let functor = words[0].get().as_functor();
        let arguments = &words[1..=functor.arity()];
        // Most goals are flat, and need no stack.
        let mut values = [UNSET; 8];
        if let Some(values) = values.get_mut(..arguments.len())
            && !arguments.iter().any(|argument| argument.get().is_template())
        {
            for (value, argument) in values.iter_mut().zip(arguments.iter().map(Word::get)) {
                *value = if argument.tag() == Tag::Slot { self.fill(argument, slots) } else { argument };
            }
            return build(self.memory, &mut self.scratch.free, functor.name(), values);
        }
        let visit = |terms: &mut Self, term: Cell| {
            Ok(match term.tag() {
                Tag::Slot => Visit::Becomes(terms.fill(term, slots)),
                _ if term.is_template() => Visit::Enter,
                _ => Visit::Becomes(term),
            })
        };
        self.rewrite(template, visit).unwrap_or(template)
    }

    #[inline]
    pub fn reach(&self, settled: bool) -> Reach {
        let numbers = self.scratch.trail.iter().map(|variable| variable.address());
        let (oldest, youngest) = numbers
            .fold((usize::MAX, 0), |(oldest, youngest), number| (oldest.min(number), youngest.max(number)));
        Reach { oldest, youngest, settled }
    }

    /// Applies the bindings to a term.
    #[inline]
    pub fn substitute(&mut self, term: Cell, reach: Reach) -> Result<Cell, Cyclic> {
        match self.examine(term, reach)? {
            Visit::Becomes(value) => Ok(value),
            _ => self.substitute_deeply(term, reach),
        }
    }

    fn substitute_deeply(&mut self, term: Cell, reach: Reach) -> Result<Cell, Cyclic> {
        self.rewrite(term, |terms, term| terms.examine(term, reach))
    }

    #[inline(always)]
    fn examine(&self, term: Cell, reach: Reach) -> Result<Visit, Cyclic> {
        if term.is_variable() {
            return match self.binding(term) {
                UNSET => Ok(Visit::Becomes(term)),
                BUSY => Err(Cyclic),
                value if reach.settled || !value.has_variables() => Ok(Visit::Becomes(value)),
                value => Ok(Visit::Follow(value)),
            };
        }
        let touched = term.is_open() && {
            let (oldest, youngest) = self.memory.ages(term);
            oldest <= reach.youngest && reach.oldest <= youngest
        };
        Ok(if touched { Visit::Enter } else { Visit::Becomes(term) })
    }

    /// Makes a template of a term. Also returns the variable that each slot stands for.
    pub fn generalise(&mut self, term: Cell) -> (Cell, Vec<Cell>) {
        let (mut variables, mut slots) = (Vec::new(), FxHashMap::default());
        let visit = |_: &mut Self, term: Cell| {
            if !term.is_variable() {
                return Ok(if term.is_open() { Visit::Enter } else { Visit::Becomes(term) });
            }
            let slot = slots.entry(term).or_insert_with(|| {
                variables.push(term);
                Cell::new(Tag::Slot, variables.len() - 1, term.low())
            });
            Ok(Visit::Becomes(*slot))
        };
        (self.rewrite(term, visit).unwrap_or(term), variables)
    }

    /// An instance of a template in which every slot is a new variable.
    pub fn renew(&mut self, template: Cell, slots: usize) -> Cell {
        if slots == 0 {
            return template;
        }
        let (_, words) = self.blank(slots);
        words.iter().for_each(|word| word.set(UNSET));
        self.instantiate(template, words)
    }

    /// A copy that shares no variable with anything.
    pub fn rename(&mut self, term: Cell) -> Cell {
        if !term.has_variables() {
            return term;
        }
        let (template, variables) = self.generalise(term);
        self.renew(template, variables.len())
    }
}
