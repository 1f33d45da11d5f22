//! Where terms live: variables in one area, and the constant parts of structures in another.
//!
//! All that a machine needs in order to go back is here. It takes a [`Mark`], calls
//! [`Heap::protect`] so that writes to older cells are journalled, and later [`Heap::undo`]es them.

use crate::effort::Effort;
use crate::{Atom, Blob, Cell, Error, Functor, Number, Tag};
use num_bigint::BigInt;

#[derive(Clone, Debug)]
pub struct Heap {
    pub variables: Vec<Cell>,
    pub structures: Vec<Cell>,
    pub journal: Vec<Overwritten>,
    protected: Mark,
    /// The most cells that a builtin may fill the heap to.
    pub limit: usize,
    /// Kept between unifications, so that they do not allocate.
    pub(crate) pairs: Vec<(Cell, Cell)>,
    /// Kept between the terms that are read, likewise.
    pub(crate) built: Vec<Cell>,
    /// By the address of a variable, the list of what waits for it. It may stop short of the last variable.
    pub waiting: Vec<Cell>,
    /// What the latest bindings have woken.
    pub(crate) woken: Vec<Cell>,
    pub(crate) occurs_check: bool,
    /// A binding may wake something, or need the occurs check.
    pub(crate) watchful: bool,
    pub(crate) effort: Effort,
}

/// How full a heap was at some moment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Mark {
    pub variables: u32,
    pub structures: u32,
    pub journal: u32,
}

/// What a cell held before a write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Overwritten {
    /// A variable, the address of an argument tagged as a structure, or that of a waiting list tagged as a slot.
    pub place: Cell,
    pub old: Cell,
}

impl Mark {
    /// Whether a place existed when the mark was taken.
    #[inline]
    pub fn covers(self, place: Cell) -> bool {
        place.address() < if place.is_structure() { self.structures } else { self.variables } as usize
    }
}

impl Default for Heap {
    fn default() -> Self {
        Self::new(1 << 30)
    }
}

impl Heap {
    pub fn new(limit_bytes: usize) -> Self {
        Self {
            variables: Vec::new(),
            structures: Vec::new(),
            journal: Vec::new(),
            protected: Mark::default(),
            limit: (limit_bytes / 8).min(1 << 30),
            pairs: Vec::new(),
            built: Vec::new(),
            waiting: Vec::new(),
            woken: Vec::new(),
            occurs_check: false,
            watchful: false,
            effort: Effort::default(),
        }
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        Mark {
            variables: self.variables.len() as u32,
            structures: self.structures.len() as u32,
            journal: self.journal.len() as u32,
        }
    }

    /// From now on, journals writes to the cells that are older than `mark`.
    #[inline]
    pub fn protect(&mut self, mark: Mark) {
        self.protected = mark;
    }

    /// Goes back to a mark that has been protected since it was taken.
    #[inline(always)]
    pub fn undo(&mut self, mark: Mark) {
        while self.journal.len() > mark.journal as usize {
            let Some(Overwritten { place, old }) = self.journal.pop() else { break };
            *self.place(place) = old;
        }
        self.toil(self.structures.len() - mark.structures as usize);
        self.waiting.truncate(mark.variables as usize);
        self.variables.truncate(mark.variables as usize);
        self.structures.truncate(mark.structures as usize);
    }

    /// Runs `attempt`, and then undoes all that it did.
    pub fn tentatively<T>(&mut self, attempt: impl FnOnce(&mut Self) -> T) -> T {
        let (mark, protected, woken) = (self.mark(), self.protected, std::mem::take(&mut self.woken));
        self.protect(mark);
        let result = attempt(self);
        self.undo(mark);
        self.protect(protected);
        self.woken = woken;
        result
    }

    pub fn clear(&mut self) {
        self.variables.clear();
        self.structures.clear();
        self.journal.clear();
        self.waiting.clear();
        self.woken.clear();
        (self.protected, self.watchful) = (Mark::default(), self.occurs_check);
    }

    #[inline]
    pub fn place(&mut self, place: Cell) -> &mut Cell {
        match place.tag() {
            Tag::Variable => &mut self.variables[place.address()],
            Tag::Structure => &mut self.structures[place.address()],
            _ => &mut self.waiting[place.address()],
        }
    }

    /// Gives an unbound variable a value.
    #[inline(always)]
    pub fn bind(&mut self, variable: Cell, value: Cell) {
        self.variables[variable.address()] = value;
        if variable.address() < self.protected.variables as usize {
            self.journal.push(Overwritten { place: variable, old: variable });
        }
        if self.watchful {
            self.notice_binding(variable, value);
        }
    }

    /// Writes to any place, whatever it holds.
    pub fn overwrite(&mut self, place: Cell, value: Cell) {
        let old = std::mem::replace(self.place(place), value);
        if self.protected.covers(place) {
            self.journal.push(Overwritten { place, old });
        }
    }

    #[inline]
    pub fn cells(&self) -> usize {
        self.variables.len() + self.structures.len()
    }

    /// Fails if so many more cells would pass the limit.
    pub fn reserve(&self, cells: usize) -> Result<(), Error> {
        if self.cells().saturating_add(cells) > self.limit { Err(Error::Memory) } else { Ok(()) }
    }

    /// Follows bindings to a value or an unbound variable.
    #[inline]
    pub fn resolve(&self, mut cell: Cell) -> Cell {
        while cell.is_variable() {
            let value = self.variables[cell.address()];
            if value == cell {
                break;
            }
            cell = value;
        }
        cell
    }

    #[inline]
    pub fn fresh(&mut self) -> Cell {
        let variable = Cell::variable(self.variables.len());
        self.variables.push(variable);
        variable
    }

    /// With no arguments, the atom.
    pub fn structure(&mut self, name: Atom, arguments: &[Cell]) -> Cell {
        if arguments.is_empty() {
            return name.into();
        }
        let structure = Cell::new(Tag::Structure, self.structures.len(), 0);
        self.structures.push(Functor::new(name, arguments.len()).cell());
        self.structures.extend_from_slice(arguments);
        structure
    }

    pub fn list(&mut self, items: &[Cell]) -> Cell {
        self.list_onto(items, Cell::NIL)
    }

    pub fn list_onto(&mut self, items: &[Cell], tail: Cell) -> Cell {
        self.toil(items.len());
        items.iter().rfold(tail, |tail, &item| self.structure(Atom::DOT, &[item, tail]))
    }

    /// The term `Name/Arity`.
    pub fn indicator(&mut self, functor: Functor) -> Cell {
        self.structure(Atom::SLASH, &[functor.name().into(), Cell::count(functor.arity())])
    }

    /// The functor of a resolved structure or atom.
    #[inline]
    pub fn functor(&self, cell: Cell) -> Option<Functor> {
        match cell.tag() {
            Tag::Structure => Some(self.structures[cell.address()].as_functor()),
            _ => cell.as_atom().map(|name| Functor::new(name, 0)),
        }
    }

    /// The arguments of a resolved term, themselves unresolved.
    #[inline]
    pub fn arguments(&self, cell: Cell) -> &[Cell] {
        if !cell.is_structure() {
            return &[];
        }
        let at = cell.address();
        &self.structures[at + 1..at + 1 + self.structures[at].low()]
    }

    /// An argument of a resolved structure, counted from 0, and resolved.
    #[inline]
    pub fn argument(&self, structure: Cell, index: usize) -> Cell {
        self.resolve(self.structures[structure.address() + 1 + index])
    }

    /// The resolved arguments of a resolved term, if it is a structure of this name and arity.
    #[inline]
    pub fn parts<const N: usize>(&self, cell: Cell, name: Atom) -> Option<[Cell; N]> {
        (self.functor(cell)? == Functor::new(name, N))
            .then(|| std::array::from_fn(|index| self.argument(cell, index)))
    }

    /// The length of a list and what it ends in. A cyclic one ends in a list cell.
    pub fn skip_list(&self, list: Cell) -> (usize, Cell) {
        let (mut length, mut rest) = (0, self.resolve(list));
        let mut landmark = rest;
        while self.functor(rest) == Some(Functor::LIST) {
            rest = self.argument(rest, 1);
            length += 1;
            if rest == landmark {
                break;
            }
            if usize::is_power_of_two(length) {
                landmark = rest;
            }
        }
        self.toil(length);
        (length, rest)
    }

    /// The resolved items of a list, as far as it goes, and what it ends in.
    pub fn prefix(&self, list: Cell) -> (Vec<Cell>, Cell) {
        let (length, end) = self.skip_list(list);
        let mut rest = self.resolve(list);
        let mut items = Vec::with_capacity(length);
        for _ in 0..length {
            items.push(self.argument(rest, 0));
            rest = self.argument(rest, 1);
        }
        (items, end)
    }

    /// The resolved items of a proper list.
    pub fn items(&self, list: Cell) -> Result<Vec<Cell>, Error> {
        match self.prefix(list) {
            (items, Cell::NIL) => Ok(items),
            (_, end) if end.is_variable() => Err(Error::Instantiation),
            _ => Err(Error::Type("list", list)),
        }
    }

    /// Fails unless the term is a list or could become one.
    pub fn check_partial_list(&self, list: Cell) -> Result<(), Error> {
        let (_, end) = self.skip_list(list);
        if end == Cell::NIL || end.is_variable() { Ok(()) } else { Err(Error::Type("list", list)) }
    }

    fn blob(&mut self, kind: Blob, bytes: &[u8]) -> Cell {
        let blob = Cell::new(Tag::Blob, self.structures.len(), 0);
        self.toil(bytes.len());
        self.structures.push(Cell::new(Tag::Header, bytes.len(), kind as usize));
        self.structures.extend(bytes.chunks(8).map(|chunk| {
            let mut word = [0; 8];
            word[..chunk.len()].copy_from_slice(chunk);
            Cell(u64::from_le_bytes(word))
        }));
        blob
    }

    /// The header of a blob, with its raw words.
    pub fn blob_cells(&self, blob: Cell) -> &[Cell] {
        let at = blob.address();
        self.toil(self.structures[at].address());
        &self.structures[at..=at + self.structures[at].raw_words()]
    }

    fn blob_bytes(&self, blob: Cell) -> Vec<u8> {
        let cells = self.blob_cells(blob);
        cells[1..].iter().flat_map(|word| word.0.to_le_bytes()).take(cells[0].address()).collect()
    }

    pub fn blob_kind(&self, cell: Cell) -> Option<Blob> {
        (cell.tag() == Tag::Blob).then(|| self.structures[cell.address()].blob())
    }

    pub fn string(&mut self, text: &str) -> Cell {
        self.blob(Blob::String, text.as_bytes())
    }

    pub fn as_string(&self, cell: Cell) -> Option<String> {
        (self.blob_kind(cell)? == Blob::String).then(|| String::from_utf8(self.blob_bytes(cell)).ok())?
    }

    pub fn float(&mut self, value: f64) -> Cell {
        self.blob(Blob::Float, &value.to_le_bytes())
    }

    #[inline]
    pub fn integer(&mut self, value: i64) -> Cell {
        Cell::try_small(value).unwrap_or_else(|| self.big(&value.into()))
    }

    fn big(&mut self, value: &BigInt) -> Cell {
        self.blob(Blob::Big, &value.to_signed_bytes_le())
    }

    pub fn number(&mut self, number: &Number) -> Cell {
        match number {
            Number::Integer(value) => self.integer(*value),
            Number::Big(value) => self.big(value),
            Number::Float(value) => self.float(*value),
        }
    }

    #[inline]
    pub fn as_number(&self, cell: Cell) -> Option<Number> {
        if let Some(value) = cell.as_small() {
            return Some(Number::Integer(value));
        }
        match self.blob_kind(cell)? {
            Blob::Float => Some(Number::Float(f64::from_bits(self.structures[cell.address() + 1].0))),
            Blob::Big => Some(BigInt::from_signed_bytes_le(&self.blob_bytes(cell)).into()),
            Blob::String => None,
        }
    }

    pub fn is_number(&self, cell: Cell) -> bool {
        self.is_integer(cell) || self.blob_kind(cell) == Some(Blob::Float)
    }

    pub fn is_integer(&self, cell: Cell) -> bool {
        cell.tag() == Tag::Integer || self.blob_kind(cell) == Some(Blob::Big)
    }
}
