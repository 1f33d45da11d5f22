//! Streams, on the console and on a file system that lives in memory.

use crate::{Atom, Atoms, Cell, Error, Heap, System};
use daigo_protocol::{File, Limits};
use std::collections::BTreeMap;
use std::sync::Arc;

pub const USER_INPUT: u32 = 0;
pub const USER_OUTPUT: u32 = 1;
pub const USER_ERROR: u32 = 2;
const MOST_OPEN: usize = 4096;

#[derive(Clone, Debug)]
pub enum Device {
    Console,
    /// Each line becomes a warning.
    Warnings(String),
    /// The contents when it was opened. In a binary stream, each character stands for a byte.
    Reading(Arc<str>),
    Writing,
    /// For `with_output_to/2`.
    Capture(String),
}

#[derive(Clone, Debug)]
pub struct Stream {
    pub device: Device,
    pub mode: &'static str,
    pub file: Option<String>,
    pub aliases: Vec<Atom>,
    pub binary: bool,
    pub reposition: bool,
    pub eof_action: &'static str,
    pub position: usize,
    pub past_end: bool,
    pub column: usize,
}

#[derive(Clone, Debug)]
pub struct Streams {
    pub open: BTreeMap<u32, Stream>,
    pub files: BTreeMap<String, Arc<Vec<u8>>>,
    pub input: u32,
    pub output: u32,
    /// All that has been written to files or copied from them, and not yet let go.
    pub bytes: usize,
    opened: u32,
}

impl Stream {
    pub fn new(device: Device, mode: &'static str) -> Self {
        Self {
            device,
            mode,
            file: None,
            aliases: Vec::new(),
            binary: false,
            reposition: false,
            eof_action: "reset",
            position: 0,
            past_end: false,
            column: 0,
        }
    }

    pub fn is_input(&self) -> bool {
        self.mode == "read"
    }
}

impl Streams {
    pub fn new(files: &[File], atoms: &mut Atoms) -> Self {
        let standard = [
            ("user_input", Device::Console, "read"),
            ("user_output", Device::Console, "append"),
            ("user_error", Device::Warnings(String::new()), "append"),
        ];
        let standard = standard.map(|(alias, device, mode)| Stream {
            aliases: vec![atoms.intern(alias)],
            ..Stream::new(device, mode)
        });
        Self {
            open: (0..).zip(standard).collect(),
            files: files.iter().map(|file| (file.name.clone(), Arc::new(file.text.clone().into()))).collect(),
            input: USER_INPUT,
            output: USER_OUTPUT,
            bytes: 0,
            opened: USER_ERROR,
        }
    }

    pub fn add(&mut self, stream: Stream) -> Result<u32, Error> {
        if self.open.len() >= MOST_OPEN {
            return Err(Error::Resource("open_streams"));
        }
        if let Device::Reading(text) = &stream.device {
            self.bytes += text.len();
        }
        self.opened = self.opened.checked_add(1).ok_or(Error::Resource("open_streams"))?;
        self.open.insert(self.opened, stream);
        Ok(self.opened)
    }

    pub fn close(&mut self, number: u32) -> Option<Stream> {
        if self.input == number {
            self.input = USER_INPUT;
        }
        if self.output == number {
            self.output = USER_OUTPUT;
        }
        let stream = (number > USER_ERROR).then(|| self.open.remove(&number))??;
        self.bytes = self.bytes.saturating_sub(match &stream.device {
            Device::Reading(text) => text.len(),
            Device::Capture(text) => text.len(),
            _ => 0,
        });
        Some(stream)
    }

    /// For a number that [`Self::find`] gave, or a current stream.
    pub fn get(&mut self, number: u32) -> &mut Stream {
        self.open.get_mut(&number).expect("the stream was found open")
    }

    pub fn aliased(&self, alias: Atom) -> Option<u32> {
        self.open.iter().find(|(_, stream)| stream.aliases.contains(&alias)).map(|(&number, _)| number)
    }

    /// The stream that a resolved term or alias names.
    pub fn find(&self, heap: &Heap, term: Cell) -> Result<u32, Error> {
        let found = match (term.as_atom(), number_of(heap, term)) {
            (Some(alias), _) => self.aliased(alias),
            (_, Some(number)) => self.open.contains_key(&number).then_some(number),
            _ if term.is_variable() => return Err(Error::Instantiation),
            _ => return Err(Error::Domain("stream_or_alias", term)),
        };
        found.ok_or(Error::Existence("stream", term))
    }

    /// The file of this name or, as a given file may be named by its path, with this last part.
    pub fn file(&self, name: &str) -> Option<&Arc<Vec<u8>>> {
        let by_last_part = || self.files.iter().find(|(path, _)| last_part(path) == last_part(name));
        self.files.get(name).or_else(|| Some(by_last_part()?.1))
    }
}

pub fn last_part(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

pub fn stream_term(heap: &mut Heap, number: u32) -> Cell {
    heap.structure(Atom::STREAM, &[Cell::small(number.into())])
}

pub fn number_of(heap: &Heap, term: Cell) -> Option<u32> {
    heap.parts(term, Atom::STREAM).and_then(|[number]| number.as_small()?.try_into().ok())
}

/// Where a line stands after this text, if it stood at `column` before.
pub fn column_after(column: usize, text: &str) -> usize {
    text.chars().fold(column, |column, c| match c {
        '\n' => 0,
        '\t' => (column | 7) + 1,
        _ => column + 1,
    })
}

impl System {
    /// Writes to the current output.
    pub fn put(&mut self, text: &str) -> Result<(), Error> {
        self.put_to(self.streams.output, text)
    }

    pub(crate) fn put_to(&mut self, number: u32, text: &str) -> Result<(), Error> {
        let stream = self.streams.get(number);
        stream.column = column_after(stream.column, text);
        match &mut stream.device {
            Device::Console => self.console.write(text).map_err(Error::End),
            Device::Warnings(line) => {
                line.push_str(text);
                if text.contains('\n') || line.len() > 2000 {
                    self.flush_warnings();
                }
                Ok(())
            }
            Device::Capture(captured) if captured.len() + text.len() > Limits::OUTPUT_BYTES => {
                Err(Error::Resource("text_size"))
            }
            Device::Capture(captured) => {
                captured.push_str(text);
                self.streams.bytes += text.len();
                Ok(())
            }
            _ => self.put_bytes(number, text.as_bytes()),
        }
    }

    pub(crate) fn put_bytes(&mut self, number: u32, bytes: &[u8]) -> Result<(), Error> {
        let stream = self.streams.get(number);
        let (name, start) = (stream.file.clone().unwrap_or_default(), stream.position);
        stream.position += bytes.len();
        let file = Arc::make_mut(self.streams.files.entry(name).or_default());
        if start + bytes.len() > Limits::OUTPUT_BYTES {
            return Err(Error::Resource("file_size"));
        }
        self.streams.bytes += (start + bytes.len()).saturating_sub(file.len());
        file.resize(file.len().max(start + bytes.len()), 0);
        file[start..start + bytes.len()].copy_from_slice(bytes);
        Ok(())
    }

    /// Reports what has been written to `user_error`. A machine calls this as a run ends.
    pub fn flush_warnings(&mut self) {
        if let Device::Warnings(line) = &mut self.streams.get(USER_ERROR).device {
            let line = std::mem::take(line);
            if !line.trim().is_empty() {
                self.warn(line[..line.floor_char_boundary(4000)].trim_end().into());
            }
        }
    }

    /// What an input stream still holds, and whether that is all there will be.
    pub(crate) fn unread(&self, number: u32) -> (&str, bool) {
        let stream = &self.streams.open[&number];
        match &stream.device {
            Device::Reading(text) => (text.get(stream.position..).unwrap_or_default(), true),
            _ => (self.console.unread(), self.console.input_closed()),
        }
    }

    pub(crate) fn consume(&mut self, number: u32, bytes: usize) {
        self.streams.get(number).position += bytes;
        if number == USER_INPUT {
            self.console.consume(bytes);
        }
    }
}
