//! What the mesh tells whoever is watching. At full speed nobody is, and no PE keeps a journal.

use crate::processing_element::ProcessingElement;

#[allow(unused_variables)]
pub trait Observer: Clone + Send + 'static {
    /// Nothing is recorded, so within a round the PEs may run in any order, and on several threads.
    const SILENT: bool;

    fn before_step(&mut self, pe: &mut ProcessingElement) {}
    /// The packets that it sent are still with the PE.
    fn after_step(&mut self, pe: &mut ProcessingElement, tick: u64) {}
    /// A PE has collected between two rounds, and may have packets to send.
    fn between_steps(&mut self, pe: &ProcessingElement) {}
    fn ended(&mut self) {}
}

#[derive(Clone)]
pub struct Silent;

impl Observer for Silent {
    const SILENT: bool = true;
}
