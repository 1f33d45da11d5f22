//! Parallel TRAM (Kondo, 1997): a term rewriting abstract machine whose process units reduce the
//! arguments of an operator in parallel.
//!
//! A term is a matching program in [`code`]. Each [`process_unit`] follows its [`strategy_list`],
//! runs a term through the discrimination net to [`select`] a rule, and puts the rule's template in
//! the term's place. The [`scheduler`] moves blocks of the list between units.

mod code;
mod collector;
mod compile;
mod history;
mod machine;
mod observer;
mod process_unit;
mod scheduler;
mod select;
mod sentence;
mod source;
mod stepped;
mod strategy_list;
mod threads;
mod views;
mod writer;

use daigo_machine::{Machine, Run, Setup, Stepped};
use daigo_protocol::{Counter, Diagnostic, File, MachineInfo, Setting, text};
use history::History;
use machine::ParallelTram;
use observer::Silent;

pub struct Tram;

impl Machine for Tram {
    fn info(&self) -> MachineInfo {
        MachineInfo {
            id: "tram".into(),
            name: "TRAM".into(),
            about: text!("Parallel TRAM: term rewriting on several process units (Kondo, 1997)"),
            extensions: vec!["tram".into(), "rec".into()],
            prompt: "reduce".into(),
            settings: vec![
                Setting::number("units", text!("Units"), 1..=64, 4)
                    .contrast("1")
                    .about(text!("How many process units there are.")),
                Setting::switch("parallel", text!("Parallel"), true)
                    .about(text!("When off, the braces in strategies are ignored and nothing forks.")),
                Setting::number("block", text!("Block"), 4..=32_768, 16)
                    .advanced()
                    .about(text!("The words in a block of CODE at the start.")),
                Setting::switch("grow", text!("Grow"), true)
                    .advanced()
                    .about(text!("Blocks grow at collections, so that a long run needs few of them.")),
            ],
            views: views::list(),
            headline_counters: vec![
                Counter::new("rewrites", text!("rewrites")).singular(text!("rewrite")),
                Counter::new("forks", text!("forks")).singular(text!("fork")),
                Counter::new("collections", text!("collections")).singular(text!("collection")),
            ],
            answers_on_demand: false,
            seeded_schedule: None,
        }
    }

    fn imports(&self, file: &File) -> Vec<String> {
        source::imports(file)
    }

    fn run(&self, setup: &Setup) -> Result<Box<dyn Run>, Vec<Diagnostic>> {
        Ok(Box::new(ParallelTram::load(setup, |_, _| Silent)?))
    }

    fn step(&self, setup: &Setup) -> Result<Box<dyn Stepped>, Vec<Diagnostic>> {
        Ok(Box::new(ParallelTram::load(setup, History::new)?))
    }
}
