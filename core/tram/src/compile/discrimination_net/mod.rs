//! The discrimination net (section 3.2.1): all left sides in one tree, branching on their symbols
//! in prefix order, with a `*` slot for variables.
//!
//! Two things that appendix A works out while it runs are known from the net alone, and so are
//! settled here: which subterm a node looks at, and where to backtrack to. A node with nothing but
//! a `*` slot then costs nothing to pass.

mod builder;

pub use builder::{NetBuilder, Variable};

use super::signature::Symbol;
use crate::code::{Address, Code, Header};
use std::collections::BTreeMap;

/// Where matching goes next: a test, a rule, or nowhere.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link(pub u32);

impl Link {
    const RULE: u32 = 1 << 30;
    pub const NOWHERE: Self = Self((1 << 31) - 1);

    /// The rule at the end of a descent, if it found one.
    #[inline(always)]
    pub fn rule(self) -> Option<u32> {
        (self != Self::NOWHERE).then_some(self.0 - Self::RULE)
    }
}

/// A subterm of the redex: an argument of the term that a cell of SV holds. Each position that a
/// left side looks into has its own cell, and cell 0 holds the redex.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Binding {
    pub cell: u32,
    pub argument: u32,
}

impl Binding {
    /// # Safety
    /// `sv` has [`DiscriminationNet::cells`] cells, and this one was filled by the match in hand.
    #[inline(always)]
    pub unsafe fn value(self, code: Code, sv: &[Address]) -> Address {
        // SAFETY: the caller's promise makes the cell a term whose symbol has this argument.
        unsafe { code.get(*sv.get_unchecked(self.cell as usize) + self.argument) }
    }
}

#[derive(Default)]
pub struct NetNode {
    pub slots: BTreeMap<Symbol, usize>,
    pub variable: Option<usize>,
    /// At a leaf, in text order.
    pub rules: Vec<u32>,
    /// The subterm that this node looks at.
    pub subject: Binding,
    /// The cell of SV that keeps that subterm.
    pub cell: u32,
}

/// A node's symbol slots as the interpreter reads them: two of them, or a table.
#[repr(align(64))]
struct Test {
    subject: Binding,
    cell: u32,
    slots: [(Header, Link); 2],
    otherwise: Link,
    /// By symbol, from `first_symbol`.
    table: Box<[Link]>,
    first_symbol: u32,
}

pub struct DiscriminationNet {
    /// The root first, and every node after its parent.
    pub nodes: Vec<NetNode>,
    /// How many cells SV needs.
    pub cells: usize,
    tests: Vec<Test>,
    links: Vec<Link>,
}

impl DiscriminationNet {
    /// Where matching starts, once the root has dispatched on an operator.
    pub fn entry(&self, symbol: Symbol) -> Link {
        self.nodes[0].slots.get(&symbol).map_or(Link::NOWHERE, |&node| self.links[node])
    }

    /// Runs `match_symbol` on a redex until a rule matches or none can.
    ///
    /// # Safety
    /// `sv` has [`Self::cells`] cells, and `start` is the [`Self::entry`] of the redex's operator.
    #[inline(always)]
    pub unsafe fn enter(&self, start: Link, redex: Address, code: Code, sv: &mut [Address]) -> Link {
        // SAFETY: the first test looks at an argument of the redex, and leads on as `descend` needs.
        unsafe {
            *sv.get_unchecked_mut(0) = redex;
            let Some(first) = self.test(start) else { return start };
            let link = first.run(redex, code, sv);
            // Most rules need two tests at most, and each copy of the code is predicted on its own.
            let Some(second) = self.test(link) else { return link };
            self.descend(second.run(*sv.get_unchecked(second.subject.cell as usize), code, sv), code, sv)
        }
    }

    /// Goes on from where a match has got to.
    ///
    /// # Safety
    /// `link` is where the match in `sv` has just led, or the `next` of the rule that it found.
    #[inline(always)]
    pub unsafe fn descend(&self, mut link: Link, code: Code, sv: &mut [Address]) -> Link {
        while let Some(test) = self.test(link) {
            // SAFETY: the way to a test has matched the term above its subject.
            link = unsafe { test.run(*sv.get_unchecked(test.subject.cell as usize), code, sv) };
        }
        link
    }

    #[inline(always)]
    fn test(&self, link: Link) -> Option<&Test> {
        // SAFETY: the links below RULE are the numbers of the tests.
        (link.0 < Link::RULE).then(|| unsafe { self.tests.get_unchecked(link.0 as usize) })
    }
}

impl Test {
    /// # Safety
    /// `above` is the term in the cell of this test's subject.
    #[inline(always)]
    unsafe fn run(&self, above: Address, code: Code, sv: &mut [Address]) -> Link {
        // SAFETY: that term has been matched, so it has this argument.
        let header = unsafe {
            let term = code.get(above + self.subject.argument);
            *sv.get_unchecked_mut(self.cell as usize) = term;
            code.header(term).evaluated()
        };
        // Real branches let the processor run ahead, where a select would wait for the term.
        if header == self.slots[0].0 {
            branch(&self.slots[0].1)
        } else if header == self.slots[1].0 {
            self.slots[1].1
        } else {
            *self
                .table
                .get(header.symbol().0.wrapping_sub(self.first_symbol) as usize)
                .unwrap_or(&self.otherwise)
        }
    }
}

/// Reads a link in a way that the compiler will not turn into a conditional move.
#[inline(always)]
fn branch(link: &Link) -> Link {
    // SAFETY: a reference is valid for reads.
    unsafe { std::ptr::read_volatile(link) }
}
