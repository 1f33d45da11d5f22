//! XP'S (Asou and Onai, 1983): an extended OR-parallel Prolog system.
//!
//! A [`process`] is a goal with the information that it owes its parent. A unit loads a ready one from a
//! [`process_pool`], and its [`dispatcher`] looks at the first goal. The [`unifier`] forks a child for each
//! matching clause of the [`clause_pool`]; the [`awaker`] makes a new process from a waiting parent and a
//! child's answer; the [`gatekeeper`] sees to guards and semaphores in the [`gate_pool`].

mod and_or_tree;
mod awaker;
mod bridge;
mod built_in;
mod clause_pool;
mod collector;
mod difference;
mod dispatcher;
mod findall;
mod gate_pool;
mod gatekeeper;
mod habits;
mod history;
mod initialiser;
mod memory;
mod observer;
mod process;
mod process_pool;
mod sentence;
mod sequence;
mod stepped;
mod substitution;
mod system;
mod term;
mod threads;
mod timer;
mod translator;
mod trials;
mod unification;
mod unifier;
mod views;
mod writer;

use daigo_machine::{Machine, Run, Setup, Stepped};
use daigo_protocol::{Counter, Diagnostic, File, MachineInfo, Setting, text};
use history::History;
use initialiser::initialise;
use observer::Silent;
use timer::Interpreter;
use trials::Trials;

pub struct Xps;

impl Machine for Xps {
    fn info(&self) -> MachineInfo {
        MachineInfo {
            id: "xps".into(),
            name: "XP'S".into(),
            about: text!("XP'S: OR-parallel Prolog with worlds, priorities and guards (Asou and Onai, 1983)"),
            extensions: vec!["xps".into()],
            prompt: "?-".into(),
            settings: vec![
                Setting::number("units", text!("Units"), 1..=64, 4).about(text!("How many processing units there are.")).contrast("1"),
                Setting::number("pools", text!("Pools"), 1..=16, 2).about(text!("How many process pools there are.")).advanced(),
                Setting::one_of("order", text!("Order"), &["breadth", "depth", "random"])
                    .about(text!("Whether a unit loads the oldest ready process, the newest, or one that the seed picks.")),
                Setting::switch("priorities", text!("Priorities"), true)
                    .about(text!("When off, a clause written with `::-` is like any other.")),
                Setting::one_of("guard", text!("Guard"), &["count", "weight"])
                    .about(text!("Whether the N of `!N` is how many may pass, or the weight of the one that passes.")),
                Setting::number("threshold", text!("Threshold"), 1..=1_000_000, 4)
                    .about(text!("With weights, a gate shuts once this much has passed.")).advanced(),
                Setting::switch("last_call", text!("Last call"), false)
                    .about(text!("When on, a process does not wait at its last goal, and its children answer to its parent.")).advanced(),
            ],
            views: views::list(),
            headline_counters: vec![
                Counter::new("processes", text!("processes")).singular(text!("process")),
                Counter::new("peak_processes", text!("at most at once")),
                Counter::new("utilisation_percent", text!("% busy")),
            ],
            answers_on_demand: false,
            seeded_schedule: Some(vec![("order".into(), "random".into())]),
        }
    }

    fn imports(&self, file: &File) -> Vec<String> {
        daigo_prolog_language::imports(file)
    }

    fn run(&self, setup: &Setup) -> Result<Box<dyn Run>, Vec<Diagnostic>> {
        Ok(Box::new(Interpreter::start(initialise(setup, setup.threads)?, Silent)))
    }

    fn step(&self, setup: &Setup) -> Result<Box<dyn Stepped>, Vec<Diagnostic>> {
        let state = initialise(setup, 1)?;
        let history = History::new(Trials::new(state.clone()));
        Ok(Box::new(Interpreter::start(state, history)))
    }
}
