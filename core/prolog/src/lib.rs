//! The inference machine of Sakai, Hashimoto, Obara and Saitou (1991): a Prolog interpreter built round
//! two special memories.
//!
//! The [`gim`] gives each goal to the [`pam`], which finds the clauses that match it in every argument.
//! The [`rum`] finishes the unification, binding variables in the [`rem`], whose epochs undo them on
//! backtracking. The builtins and the library are those of `daigo_prolog_language`.

mod clause;
mod clock;
mod collector;
mod database;
mod gim;
mod history;
mod observer;
mod pam;
mod readings;
mod rem;
mod rum;
mod sentence;
mod stepped;
mod translate;
mod views;

use daigo_machine::{Machine, Run, Setup, Stepped};
use daigo_protocol::{Counter, Diagnostic, File, MachineInfo, Setting, text};
use gim::InferenceMachine;
use history::History;
use observer::Silent;

pub struct Prolog;

impl Machine for Prolog {
    fn info(&self) -> MachineInfo {
        let time = |key, label, default| Setting::number(key, label, 0..=100_000, default).advanced();
        MachineInfo {
            id: "prolog".into(),
            name: "Prolog REM/PAM".into(),
            about: text!("Prolog on a reversible memory and a pattern associative memory (Sakai and others, 1991)"),
            extensions: vec!["pl".into(), "pro".into(), "prolog".into()],
            prompt: "?-".into(),
            settings: vec![
                Setting::one_of("index", text!("Index"), &["pam", "first", "name"]).contrast("first").about(text!(
                    "What finds the clauses for a goal: every argument, the first alone, or only the name."
                )),
                Setting::switch("iso", text!("ISO"), false)
                    .about(text!("Follow the standard where SWI-Prolog departs from it.")),
                time("t_hs", text!("HS ns"), 100).about(text!("T_HS: the nanoseconds that a hash sequencer spends on an entry.")),
                time("t_ht", text!("HT ns"), 50).about(text!("T_HT: the nanoseconds to read an entry of a hash table.")),
                time("t_ac", text!("AC ns"), 100).about(text!("T_AC: the nanoseconds of a round of the association controller.")),
                time("t_rum", text!("RUM ns"), 100).about(text!("The nanoseconds that the RUM spends on each cell of a head.")),
                time("t_gim", text!("GIM ns"), 300).about(text!("The nanoseconds that the GIM spends on a step.")),
            ],
            views: views::list(),
            headline_counters: vec![
                Counter::new("inferences", text!("inferences")).singular(text!("inference")),
                Counter::new("head_unifications", text!("heads tried")).singular(text!("head tried")),
                Counter::new("deep_backtracks", text!("deep backtracks")).singular(text!("deep backtrack")),
            ],
            answers_on_demand: true,
            seeded_schedule: None,
        }
    }

    fn imports(&self, file: &File) -> Vec<String> {
        daigo_prolog_language::imports(file)
    }

    fn run(&self, setup: &Setup) -> Result<Box<dyn Run>, Vec<Diagnostic>> {
        Ok(Box::new(InferenceMachine::load(setup, Silent)?))
    }

    fn step(&self, setup: &Setup) -> Result<Box<dyn Stepped>, Vec<Diagnostic>> {
        Ok(Box::new(InferenceMachine::load(setup, History::default())?))
    }
}
