//! Terms as text: as one PE sees them, as a packet holds them, or as they stand across the mesh.

use crate::code::{Code, Fragment};
use crate::grid::Direction;
use crate::journal::Note;
use crate::packet::{Answer, Message, Outcome, Packet, Parcel, Topic};
use crate::processing_element::{Goal, ProcessingElement, Task};
use crate::word::{Tag, VariableName, Word, name};
use daigo_kl1_language::string_text;
use daigo_picture::clip;
use daigo_syntax::{Shape, Style, Terms, quote_atom, write};
use std::borrow::Cow;

/// A term, and the PE whose heap it is in.
pub type Placed = (usize, Word);

#[derive(Clone, Copy)]
enum Source<'a> {
    /// The cells that these notes tell of are read as they were before they were bound.
    Local(&'a ProcessingElement, &'a [Note]),
    Parcel(&'a Parcel),
    /// Channel variables are followed to their roots, which the function names.
    Mesh(&'a [ProcessingElement], &'a dyn Fn(Placed) -> String),
}

#[derive(Clone, Copy)]
pub struct Writer<'a> {
    code: &'a Code,
    source: Source<'a>,
    quoted: bool,
}

/// The next variable on the way to the root, if this is a channel variable.
pub fn one_hop(pes: &[ProcessingElement], (number, variable): Placed) -> Option<Placed> {
    let link = pes[number].link(variable)?;
    let neighbour = &pes[pes[number].options.grid.across(number, link.direction)];
    let export = neighbour.channels[link.direction.opposite() as usize].exports[link.number];
    Some((neighbour.number, neighbour.heap.follow(export.term)))
}

/// A term and, if it is a channel variable, the rest of its chain. The last is a value or a root.
pub fn chain(pes: &[ProcessingElement], (number, term): Placed) -> impl Iterator<Item = Placed> {
    std::iter::successors(Some((number, pes[number].heap.follow(term))), |&placed| one_hop(pes, placed))
}

pub fn root(pes: &[ProcessingElement], placed: Placed) -> Placed {
    chain(pes, placed).last().unwrap_or(placed)
}

/// A channel variable has an arrow that points the way to its root.
pub fn variable_text(code: &Code, name: VariableName, link: Option<Direction>) -> String {
    let mut text = code.variable_names[name.index()].clone();
    if name.instance() > 0 {
        let subscript = |digit: char| char::from_u32('₀' as u32 + digit.to_digit(10)?);
        text.extend((name.instance() + 1).to_string().chars().filter_map(subscript));
    }
    text.extend(link.map(Direction::arrow));
    text
}

impl<'a> Writer<'a> {
    pub fn local(pe: &'a ProcessingElement) -> Self {
        Self::before(pe, &[])
    }

    pub fn before(pe: &'a ProcessingElement, notes: &'a [Note]) -> Self {
        Self { code: &pe.code, source: Source::Local(pe, notes), quoted: true }
    }

    pub fn across(pes: &'a [ProcessingElement], name: &'a dyn Fn(Placed) -> String) -> Self {
        Self { code: &pes[0].code, source: Source::Mesh(pes, name), quoted: true }
    }

    /// Whether atoms that were made during the run get quotes where they need them.
    pub fn quoting(self, quoted: bool) -> Self {
        Self { quoted, ..self }
    }

    pub fn styled(&self, term: Placed, style: &Style) -> String {
        write(self, term, &self.code.operators, style)
    }

    /// For a term on this writer's one PE, or in its parcel.
    pub fn brief(&self, term: Word, columns: usize) -> String {
        clip(&self.styled((0, term), &Style { priority: 699, ..Style::BRIEF }), columns)
    }

    pub fn call(&self, (number, term): Placed, columns: usize) -> String {
        let Some((functor, arguments)) = self.parts((number, term)) else { return "…".into() };
        let argument = |place: usize| match arguments.get(place) {
            Some(&word) => self.styled((number, word), &Style { priority: 699, depth: 6, ..Style::BRIEF }),
            None => "…".into(),
        };
        let write = |fragment: &Fragment| match fragment {
            Fragment::Text(text) => clip(text, columns),
            &Fragment::Argument(place) => argument(place),
        };
        let text: String =
            self.code.procedures[functor.name() as usize].form.iter().take(columns).map(write).collect();
        clip(&text, columns)
    }

    pub fn goal(&self, number: usize, goal: Goal, columns: usize) -> String {
        match (goal.task, self.parts((number, goal.term))) {
            (Task::Commit, _) => "commit".into(),
            (Task::Unify(_), Some((_, &[left, right, ..]))) => {
                self.equation((number, left), (number, right), columns)
            }
            _ => self.call((number, goal.term), columns),
        }
    }

    pub fn equation(&self, left: Placed, right: Placed, columns: usize) -> String {
        let style = Style { priority: 699, ..Style::BRIEF };
        let [left, right] = [left, right].map(|side| self.styled(side, &style));
        let left = clip(&left, (columns / 2).max(columns.saturating_sub(right.chars().count() + 3)));
        clip(&format!("{left} = {right}"), columns)
    }

    fn spelt(&self, elements: &[Word]) -> String {
        let text = spelling(elements);
        if self.quoted { quote_atom(&text).into_owned() } else { text }
    }

    fn words(&self, number: usize) -> &'a [Word] {
        match self.source {
            Source::Local(pe, _) => &pe.heap,
            Source::Parcel(parcel) => &parcel.words,
            Source::Mesh(pes, _) => &pes[number].heap,
        }
    }

    /// The functor and arguments of a structure. The history keeps only the start of a long parcel.
    fn parts(&self, (number, term): Placed) -> Option<(Word, &'a [Word])> {
        let (&functor, rest) = self.words(number).get(term.address()..)?.split_first()?;
        Some((functor, &rest[..functor.arity().min(rest.len())]))
    }

    /// Follows bindings. The error is the text of an unbound variable.
    fn resolve(&self, (number, mut term): Placed) -> Result<Placed, String> {
        match self.source {
            Source::Local(pe, notes) => {
                while term.is_reference() {
                    let earlier = notes.iter().find_map(|note| match *note {
                        Note::Bound { variable, name, link, .. } if variable == term => Some((name, link)),
                        _ => None,
                    });
                    let content = pe.heap[term.address()];
                    let now = || (content.variable_name(), pe.link(term).map(|link| link.direction));
                    if let Some((name, link)) = earlier.or_else(|| content.is_empty_cell().then(now)) {
                        return Err(variable_text(self.code, name, link));
                    }
                    term = content;
                }
                Ok((number, term))
            }
            Source::Parcel(parcel) if term.is_reference() => {
                let passport = parcel.variables.get(term.address());
                Err(passport.map_or("…".into(), |passport| variable_text(self.code, passport.name, None)))
            }
            Source::Parcel(_) => Ok((number, term)),
            Source::Mesh(pes, name) => {
                let placed = root(pes, (number, term));
                if placed.1.is_reference() { Err(name(placed)) } else { Ok(placed) }
            }
        }
    }
}

/// The text of a string or of an atom that is spelt out.
pub fn spelling(elements: &[Word]) -> String {
    string_text(elements.iter().map(|element| element.as_integer().unwrap_or(0) as u32))
}

impl Terms for Writer<'_> {
    type Term = Placed;

    fn shape(&self, term: Placed) -> Shape<'_> {
        let (number, term) = match self.resolve(term) {
            Ok(placed) => placed,
            Err(variable) => return Shape::Verbatim(variable.into()),
        };
        let cut_short = Shape::Verbatim(Cow::Borrowed("…"));
        match (term.tag(), term.as_integer()) {
            (_, Some(value)) => Shape::Integer(value),
            (Tag::List, _) if term.address() + 2 <= self.words(number).len() => Shape::List,
            (Tag::List, _) => cut_short,
            (Tag::Structure, _) => {
                match self.parts((number, term)).filter(|(functor, all)| functor.arity() == all.len()) {
                    None => cut_short,
                    Some((functor, arguments)) => match functor.name() {
                        name::VECTOR | name::FRAME => Shape::Vector(arguments.len()),
                        name::STRING => Shape::String(spelling(arguments).into()),
                        name::SPELLING => Shape::Verbatim(self.spelt(arguments).into()),
                        name::FLOAT => Shape::Float(crate::heap::float_of(arguments)),
                        name => Shape::Compound(self.code.atom(name), arguments.len()),
                    },
                }
            }
            _ => Shape::Atom(self.code.atom(term.name())),
        }
    }

    fn argument(&self, term: Placed, place: usize) -> Placed {
        let (number, term) = self.resolve(term).unwrap_or(term);
        (number, self.words(number)[term.address() + usize::from(term.tag() == Tag::Structure) + place])
    }

    fn identity(&self, term: Placed) -> Option<u64> {
        let (number, term) = self.resolve(term).ok()?;
        Some((term.address() as u64) << 10 | number as u64)
    }
}

/// A packet, written as its primitive.
pub fn packet_text(code: &Code, packet: &Packet, columns: usize) -> String {
    let writer = Writer { code, source: Source::Parcel(&packet.parcel), quoted: true };
    let term = packet.parcel.words.first().copied().unwrap_or(Word::NIL);
    let variable = match packet.topic {
        Topic::Variable(name, _) => variable_text(code, name, None),
        _ => String::new(),
    };
    let value = || writer.brief(term, columns);
    let details = match &packet.message {
        Message::SendGoal { .. } => writer.call((0, term), columns),
        Message::ReplyResult { outcome: Outcome::Success, .. } => "success".into(),
        Message::ReplyResult { outcome: Outcome::Fail, .. } => "fail".into(),
        Message::ReplyResult { outcome: Outcome::Adopted, .. } => "adopted".into(),
        Message::Get { .. } | Message::Broadcast { .. } => variable,
        Message::Unify { .. } | Message::Value { .. } => format!("{variable}, {}", value()),
        Message::Reply { answer: Answer::Undefined { .. }, .. } => "undef".into(),
        Message::Reply { answer: Answer::Success, .. } => "success".into(),
        Message::Reply { answer: Answer::Value, .. } => value(),
        Message::Reply { answer: Answer::Fail, .. } => format!("fail, {}", value()),
        Message::Kill(id) => id.to_string(),
        Message::Release(released) => released.len().to_string(),
        Message::Idle => return "idle".into(),
    };
    let kind = Message::KINDS[packet.message.kind()];
    format!("{kind}({})", clip(&details, columns.saturating_sub(kind.len() + 2).max(7)))
}
