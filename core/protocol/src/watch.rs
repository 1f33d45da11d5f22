//! Which steps to stop at.

use crate::Span;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Watch {
    /// A step stops when the rule or clause that it uses overlaps one of these.
    pub breakpoints: Vec<Span>,
    pub spies: Vec<Spy>,
    /// A step must satisfy a spy of every kind in use, and not merely one spy.
    pub every_kind: bool,
}

/// A condition on steps, to which the machine gives meaning.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Spy {
    pub kind: String,
    pub value: String,
}

impl Watch {
    pub fn is_empty(&self) -> bool {
        self.breakpoints.is_empty() && self.spies.is_empty()
    }

    /// Whether to stop at a step that used `site` and satisfies the spies for which `spied` holds.
    pub fn stops_at(&self, site: Option<Span>, spied: impl Fn(&Spy) -> bool) -> bool {
        let kind_holds = |kind: &str| self.spies.iter().any(|spy| spy.kind == kind && spied(spy));
        site.is_some_and(|site| self.breakpoints.iter().any(|line| line.overlaps(site)))
            || (self.spies.iter().any(&spied)
                && (!self.every_kind || self.spies.iter().all(|spy| kind_holds(&spy.kind))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spies_combine_by_kind() {
        let spy = |kind: &str, value: &str| Spy { kind: kind.into(), value: value.into() };
        let spies = vec![spy("unit", "1"), spy("unit", "2"), spy("event", "fork")];
        let mut watch = Watch { spies, ..Watch::default() };
        assert!(watch.stops_at(None, |spy| spy.value == "2"));
        watch.every_kind = true;
        assert!(!watch.stops_at(None, |spy| spy.value == "2"));
        assert!(watch.stops_at(None, |spy| spy.value != "1"));
    }
}
