//! From Markdown to the few kinds of part that the page draws.

use crate::{Exercise, Place, Prediction};
use daigo_protocol::Text;
use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag};

/// Anything nested deeper is flattened, so that drawing a lesson cannot overflow the stack.
const DEEPEST: usize = 16;

#[derive(Clone, Debug, PartialEq)]
pub enum Part {
    Text(String),
    Code(String),
    Listing(String),
    Element(Element, Vec<Part>),
    Prediction(Prediction),
    Exercise(Exercise),
    /// In place of a link or block that cannot be read.
    Fault(Text),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Element {
    /// From 1.
    Heading(u8),
    Paragraph,
    Quotation,
    List {
        numbered: bool,
    },
    Item,
    Emphasis,
    Strong,
    StepLink(Place),
    /// Only ever `http` or `https`.
    WebLink(String),
    /// Markup that has no effect here. Its contents are shown as they are.
    Plain,
}

impl Part {
    /// This part and all within it, in order.
    pub fn flattened(&self) -> Vec<&Self> {
        let inner = if let Self::Element(_, parts) = self { &parts[..] } else { &[] };
        [self].into_iter().chain(inner.iter().flat_map(Self::flattened)).collect()
    }
}

pub fn parse(markdown: &str) -> Vec<Part> {
    let mut open: Vec<(Tag, Vec<Part>)> = Vec::new();
    let (mut parts, mut too_deep) = (Vec::new(), 0);
    for event in Parser::new(markdown) {
        match event {
            Event::Start(_) if open.len() == DEEPEST => too_deep += 1,
            Event::End(_) if too_deep > 0 => too_deep -= 1,
            Event::Start(tag) => open.push((tag, std::mem::take(&mut parts))),
            Event::End(_) => {
                if let Some((tag, outer)) = open.pop() {
                    let inner = std::mem::replace(&mut parts, outer);
                    parts.push(close(tag, inner).unwrap_or_else(Part::Fault));
                }
            }
            Event::Code(code) => parts.push(Part::Code(code.into_string())),
            Event::Text(text) | Event::Html(text) | Event::InlineHtml(text) => {
                parts.push(Part::Text(text.into_string()))
            }
            // Japanese has no spaces between words, and so none where a line was wrapped.
            Event::SoftBreak if matches!(parts.last(), Some(Part::Text(text)) if text.ends_with(|c| c >= '\u{3000}')) =>
                {}
            _ => parts.push(Part::Text(" ".into())),
        }
    }
    parts
}

fn close(tag: Tag, parts: Vec<Part>) -> Result<Part, Text> {
    let text = || {
        parts
            .iter()
            .filter_map(|part| if let Part::Text(text) = part { Some(text.as_str()) } else { None })
            .collect::<String>()
    };
    let element = match tag {
        Tag::CodeBlock(CodeBlockKind::Fenced(kind)) if &*kind == "predict" => {
            return Prediction::parse(&text()).map(Part::Prediction);
        }
        Tag::CodeBlock(CodeBlockKind::Fenced(kind)) if &*kind == "exercise" => {
            return Exercise::parse(&text()).map(Part::Exercise);
        }
        Tag::CodeBlock(_) | Tag::HtmlBlock => return Ok(Part::Listing(text())),
        Tag::Link { dest_url, title, .. } if dest_url.starts_with('#') => {
            let mut place = Place::parse(&dest_url)?;
            place.says = title.into_string();
            Element::StepLink(place)
        }
        Tag::Link { dest_url, .. }
            if ["http://", "https://"].iter().any(|scheme| dest_url.starts_with(scheme)) =>
        {
            Element::WebLink(dest_url.into_string())
        }
        Tag::Heading { level, .. } => Element::Heading(level as u8),
        Tag::Paragraph => Element::Paragraph,
        Tag::BlockQuote(_) => Element::Quotation,
        Tag::List(first) => Element::List { numbered: first.is_some() },
        Tag::Item => Element::Item,
        Tag::Emphasis => Element::Emphasis,
        Tag::Strong => Element::Strong,
        _ => Element::Plain,
    };
    Ok(Part::Element(element, parts))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn html_scripts_and_images_are_only_text() {
        let parts = parse("<script>x</script>\n\n[a](javascript:x) ![b](https://example.org/b.png)");
        let plain = |text: &str| Part::Element(Element::Plain, vec![Part::Text(text.into())]);
        let paragraph =
            Part::Element(Element::Paragraph, vec![plain("a"), Part::Text(" ".into()), plain("b")]);
        assert_eq!(parts, [Part::Listing("<script>x</script>\n".into()), paragraph]);
    }

    #[test]
    fn nesting_is_bounded_and_faults_are_kept_in_place() {
        assert_eq!(parse(&(">".repeat(100_000) + " a"))[0].flattened().len(), DEEPEST + 1);
        assert!(matches!(parse("[a](#step=x)")[0].flattened()[..], [_, Part::Fault(_)]));
    }
}
