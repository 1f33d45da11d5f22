//! KL1 as PDSS runs it (Hirano, Nakagoshi, Nishizaki, Miyazaki, Miyazaki and Chikayama, 1989).
//!
//! Clauses are [`compile`]d to KL1-B, which the [`emulator`] runs. Goals wait in the [`ready_pool`] or
//! on variables, each within a [`shoen`]. One bit in every pointer, the MRB, tells whether anything
//! else refers to the same data. With it the [`heap`] is reclaimed as the program runs, and many a
//! [`deadlock`] is found at the step where it happens.

mod builtins;
mod collector;
mod compile;
mod deadlock;
mod emulator;
mod exception;
mod goal;
mod graph;
mod heap;
mod history;
mod instruction;
mod machine;
mod observer;
mod ready_pool;
mod registers;
mod sentence;
mod shoen;
mod stepped;
mod tally;
mod tracer;
mod unify;
mod views;
mod word;
mod writer;

use daigo_machine::{Machine, Run, Setup, Stepped};
use daigo_protocol::{Counter, Diagnostic, MachineInfo, Setting, text};
use machine::Pdss;

pub struct Kl1;

impl Machine for Kl1 {
    fn info(&self) -> MachineInfo {
        MachineInfo {
            id: "kl1".into(),
            name: "KL1".into(),
            about: text!("KL1 on PDSS: processes that talk over streams (Hirano and others, 1989)"),
            extensions: vec!["kl1".into()],
            prompt: "?-".into(),
            settings: vec![
                Setting::one_of("schedule", text!("Schedule"), &["depth", "breadth", "random"]).about(text!(
                    "Whether new goals go to the front of the pool, to the back, or to either by chance."
                )),
                Setting::switch("mrb", text!("MRB"), true)
                    .about(text!(
                        "When off, every reference is black: nothing is reused, and every update copies."
                    ))
                    .contrast("off"),
                Setting::one_of("dialect", text!("Dialect"), &["klic", "pdss"])
                    .about(text!("Whose meaning holds where KLIC and PDSS differ.")),
                Setting::number("heap", text!("Heap"), 0..=1 << 28, 500_000)
                    .about(text!(
                        "The words that may be taken before a collection. With 0 there is one at every step."
                    ))
                    .advanced(),
            ],
            views: views::list(),
            headline_counters: vec![
                Counter::new("reductions", text!("reductions")).singular(text!("reduction")),
                Counter::new("suspensions", text!("suspensions")).singular(text!("suspension")),
                Counter::new("words_at_most", text!("heap words")).singular(text!("heap word")),
            ],
            answers_on_demand: false,
            seeded_schedule: Some(vec![("schedule".into(), "random".into())]),
        }
    }

    fn run(&self, setup: &Setup) -> Result<Box<dyn Run>, Vec<Diagnostic>> {
        Ok(Box::new(Pdss::load(setup, false)?))
    }

    fn step(&self, setup: &Setup) -> Result<Box<dyn Stepped>, Vec<Diagnostic>> {
        Ok(Box::new(stepped::Observed(Pdss::load(setup, true)?)))
    }
}
