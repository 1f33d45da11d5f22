//! `format/1,2,3`, with SWI-Prolog's directives and column stops.

use super::output::with_options;
use super::text::code;
use super::{Builtin, Context, Outcome, count, effect};
use crate::streams::column_after;
use crate::{Cell, Error, Number};
use daigo_protocol::Limits;
use daigo_syntax::Style;
use num_bigint::BigInt;
use num_traits::Signed;

/// The largest numeric argument: a count of characters, digits or columns.
const MOST: usize = 60_000;

pub const BUILTINS: &[Builtin] = &[
    effect("format", 1, |c, a| format(c, None, a[0], Cell::NIL)),
    effect("format", 2, |c, a| format(c, None, a[0], a[1])),
    effect("format", 3, |c, a| format(c, Some(a[0]), a[1], a[2])),
];

#[derive(Default)]
struct Page {
    done: String,
    /// What has been written since the last column stop or line end, and the column where it starts.
    pending: String,
    start: usize,
    /// The column of the last stop on this line.
    stop: usize,
    /// Places in `pending` that may stretch, and with what.
    fills: Vec<(usize, char)>,
}

impl Page {
    fn push(&mut self, text: &str) {
        match text.rsplit_once('\n') {
            Some((lines, rest)) => {
                self.done.extend([&self.pending, lines, "\n"]);
                (self.pending, self.start, self.stop) = (rest.to_owned(), 0, 0);
                self.fills.clear();
            }
            None => self.pending.push_str(text),
        }
    }

    fn column(&self) -> usize {
        column_after(self.start, &self.pending)
    }

    fn stop_at(&mut self, column: usize) {
        let padding = column.saturating_sub(self.column());
        // Text that runs past a stop pushes the later ones along.
        (self.start, self.stop) = (column, column);
        if self.fills.is_empty() {
            self.fills.push((self.pending.len(), ' '));
        }
        let (share, odd) = (padding / self.fills.len(), padding % self.fills.len());
        for (index, (at, fill)) in self.fills.drain(..).rev().enumerate() {
            self.pending.insert_str(at, &fill.to_string().repeat(share + usize::from(index < odd)));
        }
        self.done.extend(self.pending.drain(..));
    }
}

fn wrong(message: &str) -> Error {
    Error::Format(message.into())
}

fn format(c: &mut Context, sink: Option<Cell>, template: Cell, arguments: Cell) -> Outcome {
    let text_sink = sink.filter(|&sink| c.sink_form(sink).is_some());
    let stream = if text_sink.is_some() { None } else { Some(c.stream(sink, false, Some(false))?) };
    let mut page =
        Page { start: stream.map_or(0, |number| c.system.streams.get(number).column), ..Page::default() };
    let arguments = c.heap.items(arguments).unwrap_or_else(|_| vec![arguments]);
    let rendered = render(c, &c.text(template)?, &arguments, &mut page);
    let text = page.done + &page.pending;
    c.heap.toil(text.len());
    if let Some(number) = stream {
        c.system.put_to(number, &text)?;
    }
    rendered?;
    text_sink.map_or(Ok(true), |sink| c.fill_sink(sink, &text))
}

fn render(c: &mut Context, template: &str, arguments: &[Cell], page: &mut Page) -> Result<(), Error> {
    let (mut arguments, mut rest) = (arguments.iter().copied(), template);
    let mut next = || arguments.next().ok_or_else(|| wrong("not enough arguments"));
    while let Some((plain, after)) = rest.split_once('~') {
        page.push(plain);
        let digits = after.bytes().take_while(u8::is_ascii_digit).count();
        let mut letters = after[digits..].chars();
        let mut letter = || letters.next().ok_or_else(|| wrong("a directive is cut short"));
        let (given, directive) = match letter()? {
            '*' => (Some(count(c.heap, next()?)?), letter()?),
            '`' => (Some(letter()? as usize), letter()?),
            directive => ((digits > 0).then(|| after[..digits].parse().unwrap_or(usize::MAX)), directive),
        };
        rest = letters.as_str();
        if (directive != 't' && given > Some(MOST))
            || page.done.len() + page.pending.len() > Limits::OUTPUT_BYTES
        {
            return Err(Error::Resource("text_size"));
        }
        match directive {
            'w' => page.push(&c.system.write(c.heap, next()?, &Style::WRITE)),
            'p' | 'q' => page.push(&c.system.write(c.heap, next()?, &Style::WRITEQ)),
            'W' => page.push(&with_options(c, next()?, next()?)?),
            'I' => page.push(&decimal(&whole(c, next()?)?, 0, true).replace(',', "_")),
            'k' => page.push(&c.lettered(next()?, &Style::CANONICAL)),
            'a' => page.push(
                &next().and_then(|text| if text == Cell::NIL { Ok("[]".into()) } else { c.text(text) })?,
            ),
            's' => page.push(&c.text(next()?)?),
            'c' => page.push(&code(next()?)?.to_string().repeat(given.unwrap_or(1))),
            'd' | 'D' => page.push(&decimal(&whole(c, next()?)?, given.unwrap_or(0), directive == 'D')),
            'e' | 'f' | 'g' => {
                let value = c.system.arithmetic.evaluate(c.heap, next()?)?;
                page.push(&real(&value, directive, given.unwrap_or(6)));
            }
            'r' | 'R' => {
                let radix = given
                    .filter(|radix| (2..=36).contains(radix))
                    .ok_or_else(|| wrong("~r needs a radix"))?;
                let digits = whole(c, next()?)?.to_str_radix(radix as u32);
                page.push(&if directive == 'R' { digits.to_uppercase() } else { digits });
            }
            'n' => page.push(&"\n".repeat(given.unwrap_or(1))),
            'N' => page.push(if page.column() > 0 { "\n" } else { "" }),
            '~' => page.push("~"),
            'i' => drop(next()?),
            't' => {
                let fill = given.and_then(|code| char::from_u32(code.try_into().ok()?));
                page.fills.push((page.pending.len(), fill.unwrap_or(' ')));
            }
            '|' => page.stop_at(given.unwrap_or(page.column())),
            '+' => page.stop_at(page.stop + given.unwrap_or(8)),
            _ => return Err(wrong(&format!("~{directive} is not a directive"))),
        }
    }
    page.push(rest);
    if next().is_ok() { Err(wrong("too many arguments")) } else { Ok(()) }
}

fn whole(c: &mut Context, cell: Cell) -> Result<BigInt, Error> {
    c.system.arithmetic.evaluate(c.heap, cell)?.to_big().ok_or(Error::Type("integer", cell))
}

/// With a point before the last `places` digits.
fn decimal(value: &BigInt, places: usize, grouped: bool) -> String {
    let digits = format!("{:0>width$}", value.abs().to_string(), width = places + 1);
    let (front, back) = digits.split_at(digits.len() - places);
    let mut text = String::from(if value.is_negative() { "-" } else { "" });
    for (index, digit) in front.char_indices() {
        text.extend((grouped && index > 0 && (front.len() - index) % 3 == 0).then_some(','));
        text.push(digit);
    }
    if places > 0 { format!("{text}.{back}") } else { text }
}

/// As C's `printf` writes it.
fn real(number: &Number, directive: char, places: usize) -> String {
    let value = number.to_float();
    let scientific = |places: usize| {
        let text = format!("{value:.places$e}");
        let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
        (digits.to_owned(), exponent.parse::<i64>().unwrap_or(0))
    };
    let trimmed = |text: &str| {
        if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { text }.to_owned()
    };
    match (directive, number.to_big()) {
        ('f', Some(exact)) => decimal(&(exact * BigInt::from(10).pow(places as u32)), places, false),
        _ if !value.is_finite() => value.to_string().to_lowercase(),
        ('f', None) => format!("{value:.places$}"),
        ('e', _) => {
            let (digits, exponent) = scientific(places);
            format!("{digits}e{exponent:+03}")
        }
        _ => match scientific(places.max(1) - 1) {
            (_, exponent) if (-4..places.max(1) as i64).contains(&exponent) => {
                trimmed(&format!("{value:.*}", (places.max(1) as i64 - 1 - exponent) as usize))
            }
            (digits, exponent) => format!("{}e{exponent:+03}", trimmed(&digits)),
        },
    }
}
