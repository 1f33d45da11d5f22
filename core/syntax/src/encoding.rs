//! Files as people have them. Every file, from any source, becomes text here.

use daigo_protocol::File;

/// Decodes bytes in the encoding with this WHATWG label. If `strict`, malformed bytes give `None`.
/// A browser has one built in, which spares the page the tables of the Japanese encodings.
pub type Decoder = fn(label: &str, bytes: &[u8], strict: bool) -> Option<String>;

const MARKS: [(&[u8], &str); 3] =
    [(b"\xEF\xBB\xBF", "utf-8"), (b"\xFF\xFE", "utf-16le"), (b"\xFE\xFF", "utf-16be")];

/// Reads UTF-8, UTF-16, Shift_JIS, EUC-JP or Windows-1252, with line ends as [`File::new`] leaves them.
pub fn decode(bytes: &[u8]) -> String {
    decode_with(bytes, native)
}

pub fn decode_with(bytes: &[u8], decoder: Decoder) -> String {
    let marked = MARKS.iter().find(|(mark, _)| bytes.starts_with(mark)).map(|&(_, label)| label);
    let japanese = |label| decoder(label, bytes, true).filter(|text| looks_japanese(text));
    let text = match marked.or_else(|| unmarked_utf16(bytes)) {
        Some(label) => decoder(label, bytes, false),
        None => (str::from_utf8(bytes).ok().map(str::to_owned))
            .or_else(|| ["euc-jp", "shift_jis"].into_iter().find_map(japanese))
            .or_else(|| decoder("windows-1252", bytes, false)),
    };
    File::new("", &text.unwrap_or_else(|| String::from_utf8_lossy(bytes).into_owned())).text
}

pub fn native(label: &str, bytes: &[u8], strict: bool) -> Option<String> {
    let (text, malformed) =
        encoding_rs::Encoding::for_label(label.as_bytes())?.decode_without_bom_handling(bytes);
    (!(strict && malformed)).then(|| text.into_owned())
}

/// Programs are mostly ASCII, so in UTF-16 many bytes on one side are zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static str> {
    let zeros = |side: usize| bytes.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    (even.max(odd) * 8 > bytes.len()).then_some(if odd > even { "utf-16le" } else { "utf-16be" })
}

/// An accented letter and the letter after it can also spell a kanji, but one that is joined to a
/// Latin word. Real Japanese has kana, or stands apart from such words.
fn looks_japanese(text: &str) -> bool {
    let kana = |c: &char| matches!(c, '\u{3000}'..='\u{30FF}' | '\u{FF01}'..='\u{FF5E}');
    let kanji = |c: &char| matches!(c, '\u{4E00}'..='\u{9FFF}');
    let characters: Vec<char> = text.chars().collect();
    let words = characters.split(|c| c.is_ascii() && !c.is_ascii_alphabetic());
    let vote = |word: &[char]| match word {
        _ if word.iter().all(char::is_ascii) => 0,
        _ if word.iter().any(kana) || word.iter().all(kanji) => 1,
        _ => -1,
    };
    words.map(vote).sum::<i64>() > 0
}

#[cfg(test)]
mod tests {
    use super::*;
    use encoding_rs::{EUC_JP, SHIFT_JIS, WINDOWS_1252};

    #[test]
    fn legacy_encodings_are_told_apart() {
        for (encoding, text) in [
            (SHIFT_JIS, "-- 足し算の規則\nplus"),
            (EUC_JP, "-- 足し算の規則\nplus"),
            (SHIFT_JIS, "和 : -> Nat"),
            (EUC_JP, "和 : -> Nat"),
            (WINDOWS_1252, "-- données générales"),
            (WINDOWS_1252, "-- Größe, it’s “zéro”"),
        ] {
            assert_eq!(decode(&encoding.encode(text).0), text, "{}", encoding.name());
        }
    }

    #[test]
    fn utf16_is_read_with_and_without_its_mark() {
        for text in ["\u{FEFF}和 : -> Nat", "和 : -> Nat"] {
            for order in [u16::to_le_bytes, u16::to_be_bytes] {
                assert_eq!(decode(&text.encode_utf16().flat_map(order).collect::<Vec<_>>()), "和 : -> Nat");
            }
        }
    }

    #[test]
    fn line_ends_become_line_feeds() {
        assert_eq!(decode(b"\xEF\xBB\xBFa\r\nb\rc\n\x1A"), "a\nb\nc\n");
    }
}
