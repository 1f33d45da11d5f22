//! Full GHC on a mesh of processing elements, with the distributed unifier of Murakami, Taki and
//! Miyazaki (1986).
//!
//! Each [`processing_element`] has its own heap, and a [`solver`] for the goals in its queue. A goal
//! that crosses a [`channel`] leaves its variables behind, and gets a [`channel_variable`] for each.
//! The [`unifier`] sends requests down their chains, and the [`receiver`] at the root answers. The
//! [`managers`] gather results and stop guards that have lost. The [`mesh`] keeps the time.

mod balancer;
mod builtins;
mod channel;
mod channel_variable;
mod code;
mod collector;
mod compile;
mod dispatcher;
mod ending;
mod grid;
mod heap;
mod history;
mod journal;
mod managers;
mod mesh;
mod observer;
mod options;
mod packet;
mod processing_element;
mod race;
mod receiver;
mod return_variable;
mod sentence;
mod slab;
mod solver;
mod stepped;
#[cfg(test)]
mod tests;
mod threads;
mod unifier;
mod views;
mod word;
mod writer;

use daigo_machine::{Machine, Run, Setup, Stepped};
use daigo_protocol::{Counter, Diagnostic, MachineInfo, text};
use history::History;
use mesh::Mesh;
use observer::Silent;
use options::Options;

pub struct Ghc;

impl Machine for Ghc {
    fn info(&self) -> MachineInfo {
        MachineInfo {
            id: "ghc".into(),
            name: "GHC mesh".into(),
            about: text!(
                "Full GHC on a mesh of processors, with a distributed unifier (Murakami, Taki and Miyazaki, 1986)"
            ),
            extensions: vec!["ghc".into()],
            prompt: "?-".into(),
            settings: Options::settings(),
            views: views::list(),
            headline_counters: vec![
                Counter::new("reductions", text!("reductions")).singular(text!("reduction")),
                Counter::new("messages", text!("messages")).singular(text!("message")),
                Counter::new("unify_messages", text!("for unifying")),
            ],
            answers_on_demand: false,
            seeded_schedule: Some(vec![("jitter".into(), "8".into())]),
        }
    }

    fn run(&self, setup: &Setup) -> Result<Box<dyn Run>, Vec<Diagnostic>> {
        Ok(Box::new(Mesh::load(setup, Silent)?))
    }

    fn step(&self, setup: &Setup) -> Result<Box<dyn Stepped>, Vec<Diagnostic>> {
        Ok(Box::new(Mesh::load(setup, History::default())?))
    }
}
