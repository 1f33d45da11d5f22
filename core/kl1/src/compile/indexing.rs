//! Clause indexing. Neighbouring clauses share the tests that they begin with, and those that want
//! different values of one register are told apart by one test each, or by a table.

use super::{Compiler, Frame, Site};
use crate::instruction::{Instruction, Label};
use crate::word::Word;
use daigo_kl1_language::Separator;
use rustc_hash::FxHashMap;

/// More values than this are looked up in a table.
const CHAIN: usize = 4;
/// Clauses share no more tests than this, which bounds the recursion here.
const DEEPEST: usize = 24;

/// A clause, with its tests and then its body in `code`.
struct Row {
    code: Vec<(Instruction, Site)>,
    tests: usize,
}

impl Row {
    fn test(&self, depth: usize) -> Option<Instruction> {
        (depth < self.tests.min(DEEPEST)).then(|| self.code[depth].0)
    }
}

impl Compiler<'_> {
    pub(super) fn predicate(&mut self, predicate: u32) {
        let clauses = &self.program.predicates[predicate as usize].clauses;
        let mut rows = Vec::new();
        for (clause, number) in clauses.iter().zip(0..) {
            let mut frame =
                Frame::new(clause, Site { predicate, clause: number, span: clause.span, variable: None });
            self.guard(&mut frame);
            let tests = frame.code.len();
            self.body(&mut frame);
            rows.push(Row { code: frame.code, tests });
        }
        // Clauses are tried in order, so `alternatively` needs no code.
        let mut rows = rows.iter();
        let mut groups = clauses.chunk_by(|_, next| next.separator != Separator::Otherwise).peekable();
        while let Some(group) = groups.next() {
            let group_rows: Vec<_> = rows.by_ref().take(group.len()).collect();
            let exits = self.choose(&group_rows, 0);
            self.land(exits);
            let site = Site { span: group[group.len() - 1].span, ..group_rows[group.len() - 1].code[0].1 };
            self.emit(
                if groups.peek().is_some() { Instruction::Otherwise } else { Instruction::Suspend },
                site,
            );
        }
    }

    /// Points these instructions' labels here.
    fn land(&mut self, exits: Vec<Label>) {
        let here = self.here();
        for exit in exits {
            self.instructions[exit as usize].label_mut().into_iter().for_each(|label| *label = here);
        }
    }

    fn place(&mut self, (mut instruction, site): (Instruction, Site), exits: &mut Vec<Label>) {
        exits.extend(instruction.label_mut().map(|_| self.here()));
        self.emit(instruction, site);
    }

    /// Emits rows that have passed so many tests. Gives the instructions that jump if none is chosen.
    fn choose(&mut self, mut rows: &[&Row], depth: usize) -> Vec<Label> {
        let mut exits = Vec::new();
        while let Some(first) = rows.first() {
            self.land(std::mem::take(&mut exits));
            let test = first.test(depth);
            let register = |row: &Row| Some(row.test(depth)?.principal()?.0);
            let alike = |row: &&&Row| match register(first) {
                Some(own) => register(row) == Some(own),
                None => test.is_some() && row.test(depth) == test,
            };
            let run;
            (run, rows) = rows.split_at(rows.iter().take_while(alike).count().max(1));
            if let [row] = run {
                row.code[depth..].iter().for_each(|&line| self.place(line, &mut exits));
            } else if register(first).is_some() {
                exits = self.branch(run, depth);
            } else {
                self.place(first.code[depth], &mut exits);
                exits.extend(self.choose(run, depth + 1));
            }
        }
        exits
    }

    /// The rows all test the principal of one register next.
    fn branch(&mut self, rows: &[&Row], depth: usize) -> Vec<Label> {
        let (mut groups, mut places) = (Vec::<(Word, Vec<&Row>)>::new(), FxHashMap::default());
        let mut from = 0;
        for &row in rows {
            let principal;
            (from, principal) = row.code[depth].0.principal().expect("the caller chose such rows");
            let place = *places.entry(principal).or_insert_with(|| {
                groups.push((principal, Vec::new()));
                groups.len() - 1
            });
            groups[place].1.push(row);
        }
        // A stream is far more often a list cell than its end.
        groups.sort_by_key(|(principal, _)| principal.is_atomic());
        let (mut exits, mut mismatch) = (Vec::new(), Vec::new());
        let table = (groups.len() > CHAIN).then_some(self.tables.len());
        if let Some(table) = table {
            self.tables.push(Vec::new());
            self.place(
                (Instruction::Branch { from, table: table as u32, or: 0 }, rows[0].code[depth].1),
                &mut exits,
            );
        }
        for (principal, group) in groups {
            self.land(std::mem::take(&mut mismatch));
            let here = self.here();
            table.into_iter().for_each(|table| self.tables[table].push((principal, here)));
            if table.is_none() || !principal.is_atomic() {
                self.place(group[0].code[depth], &mut mismatch);
            }
            exits.extend(self.choose(&group, depth + 1));
        }
        table.into_iter().for_each(|table| self.tables[table].sort_unstable());
        exits.extend(mismatch);
        exits
    }
}
