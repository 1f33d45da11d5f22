//! One end of a channel, with the sender and the channel variable table of section 7.2.
//!
//! No address crosses a channel. The exporter numbers each variable that it sends and counts the
//! times. The importer counts them too, and gives its count back in a `release` when it has no more
//! use for the variable. When the counts agree, none is still on its way, and the number is free.

use crate::channel_variable::Link;
use crate::grid::Direction;
use crate::managers::TOP;
use crate::packet::{Case, Packet, Parcel, Passport};
use crate::processing_element::ProcessingElement;
use crate::slab::Slab;
use crate::word::{Tag, VariableName, Word};
use std::collections::{BTreeMap, VecDeque};

#[derive(Clone, Debug, Default)]
pub struct Channel {
    /// Packets on their way to this PE, in order.
    pub incoming: VecDeque<Packet>,
    pub exports: Slab<Export>,
    pub imports: BTreeMap<u32, Import>,
    /// Of the last packet sent. No later one may overtake it.
    pub last_arrival: u64,
    pub packets_sent: u64,
}

#[derive(Clone, Copy, Debug)]
pub struct Export {
    /// The variable, or whatever it has been bound to since.
    pub term: Word,
    pub birth: u64,
    pub name: VariableName,
    pub times_sent: u64,
    /// How many `broadcast`s wait for its value, and the case that the latest serves.
    pub wanted: u32,
    pub case: Case,
}

/// It does not keep its variable alive.
#[derive(Clone, Copy, Debug)]
pub struct Import {
    pub variable: Word,
    pub name: VariableName,
    pub times_received: u64,
}

impl ProcessingElement {
    pub fn send(&mut self, direction: Direction, mut packet: Packet) {
        let jitter = self.random.below(self.options.jitter as usize + 1) as u64;
        (packet.serial, packet.sent) = (self.serial(), self.clock);
        let channel = &mut self.channels[direction as usize];
        packet.arrival =
            ((self.clock + self.options.latency).max(self.round.end) + jitter).max(channel.last_arrival);
        channel.last_arrival = packet.arrival;
        channel.packets_sent += 1;
        self.counts.messages[packet.message.kind()] += 1;
        self.charge(packet.parcel.words.len() + packet.guards.len());
        self.outgoing.push((direction, packet));
    }

    pub fn send_with(&mut self, direction: Direction, packet: Packet, term: Word) {
        let parcel = self.pack(direction, term);
        self.send(direction, Packet { parcel, ..packet });
    }

    /// Copies a term for a channel. What is shared or cyclic in it stays so.
    fn pack(&mut self, direction: Direction, term: Word) -> Parcel {
        let mut parcel = Parcel { words: vec![term], variables: Vec::new() };
        let mut marked = Vec::new();
        let mut place = 0;
        while let Some(&word) = parcel.words.get(place) {
            let word = self.heap.follow(word);
            parcel.words[place] = match word.tag() {
                Tag::Reference => {
                    parcel.variables.push(self.passport(direction, word));
                    Word::reference(parcel.variables.len() - 1)
                }
                Tag::List | Tag::Structure => {
                    marked.push((word.address(), self.heap[word.address()]));
                    self.heap.move_to(word, &mut parcel.words)
                }
                _ => word,
            };
            place += 1;
        }
        for (address, word) in marked.into_iter().rev() {
            self.heap[address] = word;
        }
        parcel
    }

    fn passport(&mut self, direction: Direction, variable: Word) -> Passport {
        let (identity, name) = (self.identify(variable), self.name_of(variable));
        if let Some(link) = self.link(variable).filter(|link| link.direction == direction) {
            return Passport { returning: true, number: link.number, identity, name };
        }
        let known = self.record_mut(variable).exports[direction as usize];
        let exports = &mut self.channels[direction as usize].exports;
        let export = Export {
            term: variable,
            birth: identity.birth,
            name,
            times_sent: 0,
            wanted: 0,
            case: Case::Term,
        };
        let number = known.unwrap_or_else(|| exports.insert(export));
        exports[number].times_sent += 1;
        self.record_mut(variable).exports[direction as usize] = Some(number);
        Passport { returning: false, number, identity, name }
    }

    /// Builds the term in a parcel on this PE's heap. An empty parcel gives `[]`.
    pub fn unpack(&mut self, direction: Direction, parcel: &Parcel) -> Word {
        if parcel.words.is_empty() {
            return Word::NIL;
        }
        let base = self.heap.len();
        self.heap.extend(&parcel.words);
        for (place, &word) in (base..).zip(&parcel.words) {
            self.heap[place] = match word.tag() {
                Tag::Reference => self.admit(direction, parcel.variables[word.address()]),
                Tag::List | Tag::Structure => word.shifted(base),
                _ => word,
            };
        }
        self.heap[base]
    }

    fn admit(
        &mut self,
        direction: Direction,
        Passport { returning, number, identity, name }: Passport,
    ) -> Word {
        self.hear_of(identity);
        let channel = &mut self.channels[direction as usize];
        if returning {
            return channel.exports[number].term;
        }
        let import = channel.imports.entry(number).or_insert_with(|| Import {
            variable: self.heap.variable(name, TOP),
            name,
            times_received: 0,
        });
        import.times_received += 1;
        let Import { variable, times_received, .. } = *import;
        if times_received == 1 {
            let record = self.record_mut(variable);
            record.identity = Some(identity);
            record.link = Some(Link { direction, number, asked: false, getting: None });
        } else if self.is_still(variable, identity.birth) {
            self.raise_rank(variable, identity.rank);
        }
        variable
    }

    /// Whether the variable in an entry of the table is still unbound.
    pub fn is_exported_as(&self, term: Word, direction: Direction, number: u32) -> bool {
        self.record(term).is_some_and(|record| record.exports[direction as usize] == Some(number))
    }

    pub fn release(&mut self, direction: Direction, released: &[(u32, u64)]) {
        for &(number, times) in released {
            let exports = &mut self.channels[direction as usize].exports;
            exports[number].times_sent -= times;
            if exports[number].times_sent == 0 {
                let term = exports.remove(number).term;
                if self.is_exported_as(term, direction, number) {
                    self.record_mut(term).exports[direction as usize] = None;
                }
            }
        }
    }
}
