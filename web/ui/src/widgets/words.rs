//! Text as the page sets it. It only ever becomes text nodes.

use daigo_protocol::{Piece, Text};
use yew::prelude::*;

const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

pub fn words(text: &Text) -> Html {
    let piece = |Piece { text, code }| {
        let runs = raised_runs(&text).into_iter().map(|(run, raised)| {
            if raised {
                html! { <sup>{ run }</sup> }
            } else {
                run.into()
            }
        });
        if code {
            html! { <code>{ for runs }</code> }
        } else {
            runs.collect()
        }
    };
    text.pieces().into_iter().map(piece).collect()
}

/// Splits off superscript digits as plain ones to be raised, since few fonts have all ten.
pub fn raised_runs(text: &str) -> Vec<(String, bool)> {
    let mut runs: Vec<(String, bool)> = Vec::new();
    for c in text.chars() {
        let digit = RAISED.iter().position(|&raised| raised == c).map(|digit| char::from(b'0' + digit as u8));
        match runs.last_mut() {
            Some((run, raised)) if *raised == digit.is_some() => run.push(digit.unwrap_or(c)),
            _ => runs.push((digit.unwrap_or(c).into(), digit.is_some())),
        }
    }
    runs
}

/// `1,234,567`
pub fn grouped(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}
