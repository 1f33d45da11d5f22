//! Share links: `v1.` and then JSON, compressed with zlib and written in URL-safe base64.
//! The checksum of zlib is what tells a damaged link from a whole one.

use crate::{Job, Limits, Text, text};
use base64::Engine as _;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use miniz_oxide::inflate::{TINFLStatus, decompress_to_vec_zlib_with_limit};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

const VERSION: u32 = 1;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Link {
    #[serde(flatten)]
    pub job: Job,
    #[serde(default)]
    pub step: u64,
    /// Empty for the machine's main view.
    #[serde(default)]
    pub view: String,
    /// A lesson on this job, in Markdown.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub lesson: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub compare: Option<Variant>,
}

/// The second run of a comparison: the same files and goal, run in another way.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Variant {
    pub machine: String,
    pub settings: BTreeMap<String, String>,
    pub seed: u64,
    pub view: String,
}

impl Variant {
    pub fn job(&self, first: &Job) -> Job {
        let Self { machine, settings, seed, .. } = self.clone();
        Job { machine, settings, seed, choices: Vec::new(), ..first.clone() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LinkError {
    Damaged,
    Newer,
    TooLarge,
}

impl Link {
    /// The part of the URL after `#`.
    pub fn to_fragment(&self) -> String {
        let json = serde_json::to_vec(self).expect("a link has only string keys");
        let compressed = miniz_oxide::deflate::compress_to_vec_zlib(&json, 9);
        format!("v{VERSION}.{}", URL_SAFE_NO_PAD.encode(compressed))
    }

    pub fn from_fragment(fragment: &str) -> Result<Self, LinkError> {
        let (version, body) = fragment.split_once('.').ok_or(LinkError::Damaged)?;
        match version.strip_prefix('v').and_then(|number| number.parse::<u32>().ok()) {
            Some(VERSION) => {}
            Some(number) if number > VERSION => return Err(LinkError::Newer),
            _ => return Err(LinkError::Damaged),
        }
        // Mail and chat programs take the punctuation after a link to be part of it.
        let body = body.trim_end_matches(['.', ',', ';', ')', '>', '!', '?']);
        let compressed = URL_SAFE_NO_PAD.decode(body).map_err(|_| LinkError::Damaged)?;
        let json = decompress_to_vec_zlib_with_limit(&compressed, Limits::SOURCE_BYTES).map_err(|error| {
            if error.status == TINFLStatus::HasMoreOutput { LinkError::TooLarge } else { LinkError::Damaged }
        })?;
        serde_json::from_slice(&json).map_err(|_| LinkError::Damaged)
    }
}

impl LinkError {
    pub fn message(self) -> Text {
        match self {
            Self::Damaged => {
                text!("This link is damaged or was cut off. Ask for it again, and copy all of it.")
            }
            Self::Newer => {
                text!("This link was made by a newer Daigo. Reload the page, or open it where it was made.")
            }
            Self::TooLarge => {
                text!(
                    "This link holds more than the limit of {limit} MiB.",
                    limit = Limits::SOURCE_BYTES >> 20
                )
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Choice, File, Input};

    fn link(text: String) -> Link {
        let job = Job {
            machine: "tram".into(),
            files: vec![File { name: "和.tram".into(), text }],
            goal: "f(0)".into(),
            settings: [("units".into(), "3".into())].into(),
            seed: u64::MAX,
            choices: vec![Choice { step: 2, action: "hold 1".into() }],
            input: Input { text: "a.\n".into(), closed: true },
        };
        Link {
            job,
            step: 14,
            view: "net".into(),
            lesson: "# A".into(),
            compare: Some(Variant { seed: 2, ..Variant::default() }),
        }
    }

    #[test]
    fn a_link_holds_all_of_a_run() {
        let link = link("rules: <b>\"é\"\n".into());
        assert_eq!(Link::from_fragment(&link.to_fragment()), Ok(link.clone()));
        assert_eq!(Link::from_fragment(&(link.to_fragment() + ").")), Ok(link));
    }

    #[test]
    fn a_link_cut_anywhere_is_refused() {
        let fragment = link("rules: .".into()).to_fragment();
        for end in 0..fragment.len() {
            assert_eq!(Link::from_fragment(&fragment[..end]), Err(LinkError::Damaged), "cut at {end}");
        }
    }

    #[test]
    fn a_changed_letter_never_gives_another_run() {
        let link = link("rules: .".into());
        let fragment = link.to_fragment();
        for at in 0..fragment.len() {
            let changed = format!("{}A{}", &fragment[..at], &fragment[at + 1..]);
            assert!(Link::from_fragment(&changed).map_or(true, |found| found == link), "changed at {at}");
        }
    }

    #[test]
    fn later_versions_and_bombs_are_named() {
        assert_eq!(Link::from_fragment("v2.AAAA"), Err(LinkError::Newer));
        let bomb = link(" ".repeat(Limits::SOURCE_BYTES)).to_fragment();
        assert_eq!(Link::from_fragment(&bomb), Err(LinkError::TooLarge));
    }
}
