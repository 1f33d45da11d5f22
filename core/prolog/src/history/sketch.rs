//! Small copies of terms as they stood at some step, with the names of their variables.

use daigo_picture::clip;
use daigo_prolog_language::{Atom, Cell, Functor, Heap, Stored, System, Tag};
use daigo_syntax::Style;

const MOST_ARGUMENTS: usize = 12;
/// For each argument.
const MOST_STRUCTURES: usize = 10;
const MOST_BINDINGS: usize = 5;

/// What a variable is called.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Label {
    /// Rises with the address, and is never used again. With 0 it stands for a part left out.
    pub identity: u64,
    pub name: Option<Atom>,
    /// Tells apart the variables of one name. The goal's own have 0.
    pub copy: u32,
    pub made: u64,
}

impl Label {
    pub fn text(&self, system: &System) -> String {
        if self.identity == 0 {
            return "…".into();
        }
        let digits = if self.copy == 0 { String::new() } else { self.copy.to_string() };
        let subscript = digits.bytes().filter_map(|digit| char::from_u32(0x2080 + u32::from(digit - b'0')));
        self.name.map_or("_", |name| system.atoms.text(name)).chars().chain(subscript).collect()
    }
}

#[derive(Debug)]
pub struct Sketch {
    image: Stored,
    labels: Vec<Label>,
}

/// Makes one sketch.
pub struct Pencil<'a> {
    heap: &'a Heap,
    /// By address.
    known: &'a [Label],
    /// Follows bindings, as they are or as they were.
    resolve: &'a dyn Fn(Cell) -> Cell,
    cells: Vec<Cell>,
    labels: Vec<Label>,
    budget: usize,
}

impl<'a> Pencil<'a> {
    pub fn new(heap: &'a Heap, known: &'a [Label], resolve: &'a dyn Fn(Cell) -> Cell) -> Self {
        Self { heap, known, resolve, cells: Vec::with_capacity(16), labels: Vec::new(), budget: 0 }
    }

    pub fn term(mut self, term: Cell) -> Sketch {
        self.budget = 3 * MOST_STRUCTURES;
        let root = self.copy(term);
        self.finish(root)
    }

    pub fn goal(mut self, name: Atom, arguments: &[Cell]) -> Sketch {
        let root = if arguments.is_empty() { name.into() } else { self.structure(name, arguments, true) };
        self.finish(root)
    }

    /// The values that the variables of an earlier sketch have now: a variable and its value by turns.
    pub fn bindings(mut self, earlier: &Sketch) -> Option<Sketch> {
        let mut parts = Vec::new();
        for label in &earlier.labels {
            let Ok(address) = self.known.binary_search_by_key(&label.identity, |known| known.identity) else {
                continue;
            };
            let variable = Cell::variable(address);
            if (self.resolve)(variable) != variable && parts.len() < 2 * MOST_BINDINGS {
                self.budget = MOST_STRUCTURES;
                parts.extend([self.label(*label), self.copy(variable)]);
            }
        }
        let root = Cell::new(Tag::Structure, self.cells.len(), 0);
        self.cells.push(Functor::new(Atom::EQUALS, parts.len()).cell());
        self.cells.extend(&parts);
        (!parts.is_empty()).then(|| self.finish(root))
    }

    fn finish(self, root: Cell) -> Sketch {
        let image = Stored { root, cells: self.cells.into(), variables: self.labels.len() as u32 };
        Sketch { image, labels: self.labels }
    }

    fn label(&mut self, label: Label) -> Cell {
        Cell::variable(self.labels.iter().position(|&known| known == label).unwrap_or_else(|| {
            self.labels.push(label);
            self.labels.len() - 1
        }))
    }

    /// The budget bounds the recursion.
    fn copy(&mut self, term: Cell) -> Cell {
        let (heap, term) = (self.heap, (self.resolve)(term));
        match term.tag() {
            Tag::Variable => self.label(self.known.get(term.address()).copied().unwrap_or_default()),
            Tag::Structure if self.budget > 0 => {
                self.budget -= 1;
                self.structure(
                    heap.structures[term.address()].as_functor().name(),
                    heap.arguments(term),
                    false,
                )
            }
            Tag::Blob if heap.blob_cells(term).len() <= MOST_ARGUMENTS => {
                self.cells.extend(heap.blob_cells(term));
                Cell::new(Tag::Blob, self.cells.len() - heap.blob_cells(term).len(), 0)
            }
            Tag::Structure | Tag::Blob => self.label(Label::default()),
            _ => term,
        }
    }

    fn structure(&mut self, name: Atom, arguments: &[Cell], is_goal: bool) -> Cell {
        let (at, arity) = (self.cells.len(), arguments.len().min(MOST_ARGUMENTS + 1));
        self.cells.resize(at + 1 + arity, Functor::new(name, arity).cell());
        for (index, &argument) in arguments[..arity].iter().enumerate() {
            if is_goal {
                self.budget = MOST_STRUCTURES;
            }
            self.cells[at + 1 + index] =
                if index < MOST_ARGUMENTS { self.copy(argument) } else { self.label(Label::default()) };
        }
        Cell::new(Tag::Structure, at, 0)
    }
}

impl Sketch {
    /// Writes the terms that `parts` picks, as deeply as fits in so many columns each.
    fn write(
        &self,
        system: &System,
        columns: usize,
        parts: impl Fn(&Heap, Cell) -> Vec<Cell>,
    ) -> Vec<String> {
        let mut heap = Heap::default();
        let root = heap.load(&self.image);
        let names = |variable: Cell| Some(self.labels[variable.address()].text(system));
        let write = |term| {
            let at_depth = |depth| system.write_named(&heap, term, &Style { depth, ..Style::BRIEF }, &names);
            let fitting =
                [14, 9, 7, 5, 4, 3].into_iter().map(at_depth).find(|text| clip(text, columns) == *text);
            fitting.unwrap_or_else(|| clip(&at_depth(2), columns))
        };
        parts(&heap, root).into_iter().map(write).collect()
    }

    pub fn text(&self, system: &System, columns: usize) -> String {
        self.write(system, columns, |_, root| vec![root]).concat()
    }

    pub fn arguments(&self, system: &System, columns: usize) -> Vec<String> {
        self.write(system, columns, |heap, root| heap.arguments(root).to_vec())
    }

    /// For what [`Pencil::bindings`] made.
    pub fn bindings(&self, system: &System, columns: usize) -> String {
        let share = (2 * columns / self.image.cells[self.image.root.address()].low()).max(12);
        let pairs: Vec<_> = self.arguments(system, share).chunks(2).map(|pair| pair.join(" = ")).collect();
        clip(&pairs.join(", "), columns + 8)
    }

    pub fn functor(&self) -> Option<Functor> {
        let root = self.image.root;
        match root.as_atom() {
            Some(name) => Some(Functor::new(name, 0)),
            None => root.is_structure().then(|| self.image.cells[root.address()].as_functor()),
        }
    }
}
