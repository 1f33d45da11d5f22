//! Parallel E-strategies (section 4.1): the order in which an operator's arguments, and the whole
//! term, are reduced.

use std::fmt;

/// Arguments count from 1, as they do in a strategy's text and in a matching program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Element {
    Whole,
    Argument(u32),
    Parallel(Vec<u32>),
}

impl Element {
    pub fn arguments(&self) -> &[u32] {
        match self {
            Self::Whole => &[],
            Self::Argument(argument) => std::slice::from_ref(argument),
            Self::Parallel(arguments) => arguments,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Strategy(Vec<Element>);

impl Strategy {
    /// `(1 2 … n 0)`, for an operator that declares none.
    pub fn innermost(arity: usize) -> Self {
        Self((1..=arity as u32).map(Element::Argument).chain([Element::Whole]).collect())
    }

    /// Drops an argument named twice, a `0` that follows a `0`, and braces round fewer than two
    /// arguments. Without `parallel`, all braces go.
    pub fn normalised(written: &[Element], parallel: bool) -> Self {
        let mut elements: Vec<Element> = Vec::new();
        let mut seen = rustc_hash::FxHashSet::default();
        for element in written {
            let fresh: Vec<u32> =
                element.arguments().iter().copied().filter(|&argument| seen.insert(argument)).collect();
            if *element == Element::Whole && elements.last() != Some(&Element::Whole) {
                elements.push(Element::Whole);
            } else if parallel && fresh.len() > 1 {
                elements.push(Element::Parallel(fresh));
            } else {
                elements.extend(fresh.into_iter().map(Element::Argument));
            }
        }
        Self(elements)
    }

    pub fn elements(&self) -> &[Element] {
        &self.0
    }

    pub fn arguments(&self) -> impl Iterator<Item = u32> {
        self.0.iter().flat_map(Element::arguments).copied()
    }

    /// The arguments that are reduced before any rule is tried.
    pub fn eager_arguments(&self) -> impl Iterator<Item = u32> {
        self.0.iter().take_while(|&element| *element != Element::Whole).flat_map(Element::arguments).copied()
    }

    pub fn tries_rules(&self) -> bool {
        self.0.last() == Some(&Element::Whole)
    }

    pub fn is_parallel(&self) -> bool {
        self.0.iter().any(|element| matches!(element, Element::Parallel(_)))
    }

    /// For an operator with no rules, where `0` could do nothing (note 2 of section 3.2.1).
    pub fn without_whole(mut self) -> Self {
        self.0.retain(|element| *element != Element::Whole);
        self
    }
}

impl fmt::Display for Strategy {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let numbers =
            |element: &Element| element.arguments().iter().map(u32::to_string).collect::<Vec<_>>().join(" ");
        let written = |element: &Element| match element {
            Element::Whole => "0".to_owned(),
            Element::Argument(_) => numbers(element),
            Element::Parallel(_) => format!("{{{}}}", numbers(element)),
        };
        write!(out, "({})", self.0.iter().map(written).collect::<Vec<_>>().join(" "))
    }
}

#[cfg(test)]
mod tests {
    use super::Element::{Argument, Parallel, Whole};
    use super::*;

    #[test]
    fn normalisation_follows_section_4_1() {
        let check = |written: &[Element], parallel, expected: &str| {
            assert_eq!(Strategy::normalised(written, parallel).to_string(), expected);
        };
        check(
            &[Parallel(vec![2, 1]), Whole, Parallel(vec![]), Whole, Parallel(vec![3]), Whole],
            true,
            "({2 1} 0 3 0)",
        );
        check(
            &[Argument(2), Parallel(vec![1, 2, 3]), Argument(3), Parallel(vec![4, 1]), Whole],
            true,
            "(2 {1 3} 4 0)",
        );
        check(&[Parallel(vec![2, 1]), Whole], false, "(2 1 0)");
    }
}
