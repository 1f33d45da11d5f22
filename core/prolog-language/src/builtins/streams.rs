//! Opening, closing, choosing and describing streams.

use super::{Builtin, Context, Outcome, atom, effect, query};
use crate::streams::{Device, Stream, number_of, stream_term};
use crate::{Atom, Cell, Error, Quotes};

pub const BUILTINS: &[Builtin] = &[
    effect("open", 3, |c, a| open(c, a, Cell::NIL)),
    effect("open", 4, |c, a| open(c, a, a[3])),
    effect("close", 1, |c, a| close(c, a[0], Cell::NIL)),
    effect("close", 2, |c, a| close(c, a[0], a[1])),
    query("current_input", 1, |c, a| current(c, a[0], c.system.streams.input)),
    query("current_output", 1, |c, a| current(c, a[0], c.system.streams.output)),
    effect("set_input", 1, |c, a| {
        c.system.streams.input = c.stream(Some(a[0]), true, None)?;
        Ok(true)
    }),
    effect("set_output", 1, |c, a| {
        c.system.streams.output = c.stream(Some(a[0]), false, None)?;
        Ok(true)
    }),
    query("flush_output", 0, |_, _| Ok(true)),
    query("flush_output", 1, |c, a| c.stream(Some(a[0]), false, None).map(|_| true)),
    effect("set_stream_position", 2, set_position),
    query("$stream_properties", 2, properties),
    query("exists_file", 1, |c, a| Ok(c.system.streams.file(&c.text(a[0])?).is_some())),
    effect("delete_file", 1, delete_file),
    effect("open_string", 2, |c, a| {
        let stream =
            Stream { eof_action: "eof_code", ..Stream::new(Device::Reading(c.text(a[0])?.into()), "read") };
        c.add_stream(a[1], stream)
    }),
    effect("$capture", 1, |c, a| c.add_stream(a[0], Stream::new(Device::Capture(String::new()), "write"))),
    effect("$captured", 2, |c, a| {
        let number = c.system.streams.find(c.heap, a[0])?;
        let Some(Device::Capture(text)) = c.system.streams.close(number).map(|stream| stream.device) else {
            return Ok(false);
        };
        c.fill_sink(a[1], &text)
    }),
];

impl Context<'_> {
    /// The stream that is named, or else the current one, if it goes the right way and is of the right type.
    pub(super) fn stream(
        &mut self,
        named: Option<Cell>,
        input: bool,
        binary: Option<bool>,
    ) -> Result<u32, Error> {
        let streams = &mut self.system.streams;
        let number = match named {
            Some(term) => streams.find(self.heap, term)?,
            None if input => streams.input,
            None => streams.output,
        };
        let (stream, action) = (streams.get(number), if input { "input" } else { "output" });
        if stream.is_input() != input {
            return Err(Error::Permission(action, "stream", named.unwrap_or(Cell::NIL)));
        }
        if binary.is_some_and(|binary| binary != stream.binary) {
            let kind = if stream.binary { "binary_stream" } else { "text_stream" };
            return Err(Error::Permission(action, kind, stream_term(self.heap, number)));
        }
        Ok(number)
    }

    fn add_stream(&mut self, variable: Cell, stream: Stream) -> Outcome {
        let term = stream_term(self.heap, self.system.streams.add(stream)?);
        self.unify(variable, term)
    }

    /// The form of text that `atom(A)`, `string(S)`, `codes(Cs)` or `chars(Cs)` asks for.
    pub(super) fn sink_form(&self, sink: Cell) -> Option<Quotes> {
        let functor = self.heap.functor(sink).filter(|functor| functor.arity() == 1)?;
        let forms = [
            ("atom", Quotes::Atom),
            ("string", Quotes::String),
            ("codes", Quotes::Codes),
            ("chars", Quotes::Chars),
        ];
        forms
            .into_iter()
            .find(|(name, _)| *name == self.system.atoms.text(functor.name()))
            .map(|(_, form)| form)
    }

    pub(super) fn fill_sink(&mut self, sink: Cell, text: &str) -> Outcome {
        let form = self.sink_form(sink).ok_or(Error::Domain("output_sink", sink))?;
        self.unify_text(self.heap.argument(sink, 0), text, form)
    }
}

fn open(c: &mut Context, a: &[Cell], options: Cell) -> Outcome {
    if a[0].is_variable() {
        return Err(Error::Instantiation);
    }
    atom(a[1])?;
    let options = c.options(options, "stream_option")?;
    if !a[2].is_variable() {
        return Err(Error::Uninstantiation(a[2]));
    }
    let name = c.system.name_of(a[0]).map(str::to_owned).or_else(|| c.heap.as_string(a[0]));
    let name = name.ok_or(Error::Domain("source_sink", a[0]))?;
    let mode = c.word(a[1], &["read", "write", "append"], Error::Domain("io_mode", a[1]))?;
    let eof_action = if c.system.flags.iso { "error" } else { "eof_code" };
    let mut stream = Stream { reposition: true, eof_action, ..Stream::new(Device::Writing, mode) };
    for (key, value, option) in options {
        let wrong = Error::Domain("stream_option", option);
        match (key.as_str(), value.as_atom()) {
            _ if value.is_variable() => return Err(Error::Instantiation),
            ("type", _) => stream.binary = c.word(value, &["text", "binary"], wrong)? == "binary",
            ("reposition", _) => stream.reposition = c.truth(value, wrong)?,
            ("eof_action", _) => stream.eof_action = c.word(value, &["error", "eof_code", "reset"], wrong)?,
            ("alias", Some(alias)) if c.system.streams.aliased(alias).is_none() => stream.aliases.push(alias),
            ("alias", Some(_)) => return Err(Error::Permission("open", "source_sink", option)),
            ("encoding", Some(_)) => {}
            _ => return Err(wrong),
        }
    }
    let streams = &mut c.system.streams;
    if mode == "read" {
        let bytes = streams.file(&name).ok_or(Error::Existence("source_sink", a[0]))?;
        c.heap.toil(bytes.len());
        stream.device = Device::Reading(match stream.binary {
            true => bytes.iter().map(|&byte| char::from(byte)).collect::<String>().into(),
            false => String::from_utf8_lossy(bytes).into(),
        });
    } else {
        if !streams.files.contains_key(&name) {
            streams.bytes += name.len() + 100;
        }
        let file = streams.files.entry(name.clone()).or_default();
        if mode == "write" {
            streams.bytes = streams.bytes.saturating_sub(std::mem::take(file).len());
        }
        stream.position = file.len();
    }
    c.add_stream(a[2], Stream { file: Some(name), ..stream })
}

fn close(c: &mut Context, stream: Cell, options: Cell) -> Outcome {
    let mut force = false;
    for (key, value, option) in c.options(options, "close_option")? {
        let wrong = Error::Domain("close_option", option);
        force = if key == "force" { c.truth(value, wrong)? } else { return Err(wrong) };
    }
    match c.system.streams.find(c.heap, stream) {
        Ok(number) => drop(c.system.streams.close(number)),
        Err(Error::Existence(..)) if force => {}
        Err(error) => return Err(error),
    }
    Ok(true)
}

fn delete_file(c: &mut Context, a: &[Cell]) -> Outcome {
    let name = c.text(a[0])?;
    let file = c.system.streams.files.remove(&name).ok_or(Error::Existence("file", a[0]))?;
    c.system.streams.bytes = c.system.streams.bytes.saturating_sub(file.len());
    Ok(true)
}

fn check_stream_term(c: &Context, term: Cell) -> Result<(), Error> {
    if term.is_variable() || number_of(c.heap, term).is_some() {
        Ok(())
    } else {
        Err(Error::Domain("stream", term))
    }
}

fn current(c: &mut Context, term: Cell, number: u32) -> Outcome {
    check_stream_term(c, term)?;
    let current = stream_term(c.heap, number);
    c.unify(term, current)
}

fn set_position(c: &mut Context, a: &[Cell]) -> Outcome {
    if a[0].is_variable() || a[1].is_variable() {
        return Err(Error::Instantiation);
    }
    let offset =
        c.heap.parts(a[1], c.system.atoms.intern("$position")).and_then(|[offset]| offset.as_small());
    let offset =
        offset.and_then(|offset| u32::try_from(offset).ok()).ok_or(Error::Domain("stream_position", a[1]))?;
    let number = c.system.streams.find(c.heap, a[0])?;
    let stream = c.system.streams.get(number);
    if !stream.reposition {
        return Err(Error::Permission("reposition", "stream", a[0]));
    }
    (stream.position, stream.past_end) = (offset.min(1 << 30) as usize, false);
    Ok(true)
}

/// `'$stream_properties'(Stream, Pairs)` gives `Stream-Property` for the stream, or for all.
fn properties(c: &mut Context, a: &[Cell]) -> Outcome {
    check_stream_term(c, a[0])?;
    let (wanted, mut pairs) = (number_of(c.heap, a[0]), Vec::new());
    let numbers: Vec<u32> = c.system.streams.open.keys().copied().collect();
    for number in numbers.into_iter().filter(|&number| wanted.is_none_or(|wanted| wanted == number)) {
        let stream = c.system.streams.get(number).clone();
        let end = match c.system.unread(number) {
            _ if stream.past_end => "past",
            ("", true) => "at",
            _ => "not",
        };
        let words = [
            ("file_name", stream.file.as_deref()),
            ("mode", Some(stream.mode)),
            ("end_of_stream", stream.is_input().then_some(end)),
            ("eof_action", Some(stream.eof_action)),
            ("reposition", Some(if stream.reposition { "true" } else { "false" })),
            ("type", Some(if stream.binary { "binary" } else { "text" })),
        ];
        let mut values: Vec<_> =
            words.iter().filter_map(|&(key, word)| Some((key, c.system.atom(word?)))).collect();
        values.extend(stream.aliases.iter().map(|&alias| ("alias", alias.into())));
        values.push(("position", c.structure("$position", &[Cell::count(stream.position)])));
        let mut properties = vec![c.system.atom(if stream.is_input() { "input" } else { "output" })];
        properties.extend(values.into_iter().map(|(key, value)| c.structure(key, &[value])));
        let term = stream_term(c.heap, number);
        pairs.extend(properties.into_iter().map(|property| c.heap.structure(Atom::MINUS, &[term, property])));
    }
    c.unify_list(a[1], &pairs)
}
