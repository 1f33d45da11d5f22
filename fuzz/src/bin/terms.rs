//! The decoder of files and the reader of terms. Whatever is read must be written so that it reads back.
#![no_main]

use daigo_syntax::{Dialect, Escapes, OperatorType, Operators, Reader, Style, encoding, write};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = encoding::decode(bytes);
    let operators =
        Operators::iso().with_rows(&[(1150, OperatorType::Fx, "dynamic"), (150, OperatorType::Xf, "++")]);
    let dialect = match bytes.len() % 4 {
        0 => Dialect { strict: true, ..Dialect::default() },
        1 => Dialect { escapes: Escapes::C, backquote_is_name: true, ..Dialect::default() },
        _ => Dialect::default(),
    };
    let mut reader = Reader::new(0, &text, dialect);
    while let Some(read) = reader.read(&operators) {
        match read {
            Err(error) => assert!(error.diagnostic.span.is_some_and(|span| text.get(span.range()).is_some())),
            Ok(term) => {
                let written = write(
                    &&term,
                    term.root(),
                    &operators,
                    &Style { number_variables: false, ..Style::WRITEQ },
                ) + " .";
                let again = Reader::new(0, &written, Dialect::default()).read(&operators);
                let Some(Ok(again)) = again else { panic!("{written} does not read back") };
                let [first, second] =
                    [&term, &again].map(|term| write(&term, term.root(), &operators, &Style::CANONICAL));
                assert_eq!(first, second, "written as {written}");
            }
        }
    }
});
