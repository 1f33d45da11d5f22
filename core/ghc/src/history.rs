//! The observer of a stepped run. It keeps the journal of the last step, and the latest packets.

use crate::grid::Direction;
use crate::journal::{Event, Journal};
use crate::observer::Observer;
use crate::packet::{Packet, Parcel};
use crate::processing_element::ProcessingElement;
use std::collections::VecDeque;

const MOST_FLIGHTS: usize = 256;
/// A label shows no more of a parcel than this.
const MOST_WORDS: usize = 48;

/// A packet's crossing of one channel.
#[derive(Clone, Debug)]
pub struct Flight {
    pub from: usize,
    pub to: usize,
    pub packet: Packet,
    /// The step that sent it.
    pub step: u64,
    /// The step that received it, and the tick of that step.
    pub received: Option<(u64, u64)>,
}

#[derive(Clone, Debug, Default)]
pub struct History {
    /// It is lent to a PE for each step.
    journal: Option<Box<Journal>>,
    /// The PE that took the last step, and when.
    pub pe: usize,
    pub tick: u64,
    pub flights: VecDeque<Flight>,
    step: Option<u64>,
}

impl History {
    pub fn journal(&self) -> &Journal {
        self.journal.as_ref().expect("a PE gives the journal back after its step")
    }

    pub fn flight(&self, from: usize, serial: u64) -> Option<&Flight> {
        self.flights.iter().rev().find(|flight| flight.from == from && flight.packet.serial == serial)
    }

    fn record(&mut self, pe: &ProcessingElement, direction: Direction, packet: &Packet, step: u64) {
        let Parcel { words, variables } = &packet.parcel;
        let parcel = Parcel {
            words: words.iter().take(MOST_WORDS).copied().collect(),
            variables: variables.iter().take(MOST_WORDS).copied().collect(),
        };
        let packet = Packet { message: packet.message.clone(), parcel, guards: Vec::new(), ..*packet };
        if self.flights.len() == MOST_FLIGHTS {
            self.flights.pop_front();
        }
        let to = pe.options.grid.across(pe.number, direction);
        self.flights.push_back(Flight { from: pe.number, to, packet, step, received: None });
    }
}

impl Observer for History {
    const SILENT: bool = false;

    fn before_step(&mut self, pe: &mut ProcessingElement) {
        let mut journal = self.journal.take().unwrap_or_default();
        journal.notes.clear();
        pe.journal = Some(journal);
    }

    fn after_step(&mut self, pe: &mut ProcessingElement, tick: u64) {
        let step = self.step.map_or(0, |last| last + 1);
        (self.journal, self.pe, self.tick, self.step) = (pe.journal.take(), pe.number, tick, Some(step));
        if let Event::Receive(direction, packet) = &self.journal().event {
            let wanted = (pe.options.grid.across(pe.number, *direction), packet.serial);
            let flight =
                self.flights.iter_mut().rev().find(|flight| (flight.from, flight.packet.serial) == wanted);
            flight.into_iter().for_each(|flight| flight.received = Some((step, tick)));
        }
        self.between_steps(pe);
    }

    fn between_steps(&mut self, pe: &ProcessingElement) {
        for (direction, packet) in &pe.outgoing {
            self.record(pe, *direction, packet, self.step.unwrap_or(0));
        }
    }

    fn ended(&mut self) {
        let journal = self.journal.get_or_insert_default();
        journal.event = Event::End;
        journal.notes.clear();
    }
}
