//! The pictures of a stepped run.

mod epochs;
mod lookup;
mod modules;
mod search_tree;
mod stacks;

use crate::clause::Construct;
use crate::gim::control_stack::Alternative;
use crate::stepped::Observed;
use daigo_protocol::view::{View, Window};
use daigo_protocol::{Text, ViewInfo, text};

pub fn list() -> Vec<ViewInfo> {
    vec![
        ViewInfo::new("tree", text!("Search tree")),
        ViewInfo::new("rem", text!("REM epochs")),
        ViewInfo::new("pam", text!("PAM lookup")),
        ViewInfo::new("modules", text!("Timeline")),
        ViewInfo::new("stacks", text!("Stacks")),
    ]
}

pub fn view(machine: &Observed, window: &Window) -> View {
    match window.view.as_str() {
        "rem" => epochs::view(machine, window),
        "pam" => lookup::view(machine, window),
        "modules" => modules::view(machine, window),
        "stacks" => stacks::view(machine, window),
        _ => search_tree::view(machine, window),
    }
}

/// What a choice was made for, and what backtracking to it will try.
fn describe_choice(machine: &Observed, choice: usize, columns: usize) -> (String, Text) {
    let goal = || machine.write(machine.observer.opened[choice].subject.goal.as_deref(), columns);
    match machine.gim.control.choices[choice].alternative {
        Alternative::Clauses(search) => (goal(), text!("clause {number}", number = search.candidate)),
        Alternative::Branch(Construct::Catch) | Alternative::Spent => (goal(), text!("nothing")),
        Alternative::Branch(Construct::Findall) => (goal(), text!("the list")),
        Alternative::Branch(Construct::Negation(_)) => ("\\+".into(), text!("what follows")),
        Alternative::Branch(Construct::Either) => (";".into(), text!("the other branch")),
        Alternative::Branch(_) => ("->".into(), text!("the other branch")),
    }
}
