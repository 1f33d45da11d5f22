//! Translations. Each crate's messages are in `locales/ja/CRATE.po`, and the titles of a machine's
//! examples and lessons go with that machine's.

use anyhow::{Context, Result};
use polib::po_file;
use proc_macro2::{TokenStream, TokenTree};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

const FOLDER: &str = "locales/ja";

/// All translations, by English template.
pub fn catalogue(root: &Path) -> Result<BTreeMap<String, String>> {
    let mut catalogue = BTreeMap::new();
    for file in crate::shell::files_in(&root.join(FOLDER))? {
        let parsed = po_file::parse(&file).with_context(|| format!("reading {}", file.display()))?;
        for message in parsed.messages() {
            catalogue.insert(message.msgid().to_owned(), message.msgstr()?.to_owned());
        }
    }
    Ok(catalogue)
}

/// Every English template in use, under the first crate that uses it.
fn templates(root: &Path) -> Result<BTreeMap<String, String>> {
    let mut templates = BTreeMap::new();
    for folder in ["web/ui", "core", "static/examples", "static/lessons"] {
        for file in crate::shell::files_in(&root.join(folder))? {
            let inner: PathBuf = file
                .strip_prefix(root)?
                .iter()
                .skip(if folder.starts_with("static") { 2 } else { 1 })
                .collect();
            let owner = inner.iter().next().unwrap_or_default().to_string_lossy().into_owned();
            let mut found = Vec::new();
            if file.ends_with("index.json") {
                let index: Vec<serde_json::Value> = serde_json::from_slice(&std::fs::read(&file)?)?;
                let phrases = index
                    .iter()
                    .flat_map(|entry| [&entry["title"], &entry["about"]])
                    .filter_map(|value| value.as_str());
                found.extend(phrases.map(|phrase| phrase.replace('{', "{{").replace('}', "}}")));
            } else if inner.iter().nth(1).is_some_and(|part| part == "src")
                && file.extension().is_some_and(|extension| extension == "rs")
            {
                let source = std::fs::read_to_string(&file)?;
                let code = source.split("#[cfg(test)]\nmod tests {").next().unwrap_or_default();
                scan(
                    code.parse().map_err(|cause| anyhow::anyhow!("{}: {cause}", file.display()))?,
                    &mut found,
                );
            }
            for template in found.into_iter().filter(|template| has_words(template)) {
                templates.entry(template).or_insert_with(|| owner.clone());
            }
        }
    }
    Ok(templates)
}

fn scan(tokens: TokenStream, found: &mut Vec<String>) {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    for (index, token) in tokens.iter().enumerate() {
        let TokenTree::Group(group) = token else { continue };
        if let [.., TokenTree::Ident(name), TokenTree::Punct(bang)] = &tokens[..index]
            && (name == "text" && bang.as_char() == '!')
            && let Some(TokenTree::Literal(literal)) = group.stream().into_iter().next()
            && let syn::Lit::Str(template) = syn::Lit::new(literal)
        {
            found.push(template.value());
        }
        scan(group.stream(), found);
    }
}

/// Whether anything is left to translate, apart from placeholders and code.
fn has_words(template: &str) -> bool {
    let prose: String = template.split('`').step_by(2).collect();
    prose.split(['{', '}']).step_by(2).any(|part| part.contains(char::is_alphabetic))
}

fn placeholders(template: &str) -> BTreeSet<String> {
    template
        .replace("{{", "")
        .replace("}}", "")
        .split(['{', '}'])
        .skip(1)
        .step_by(2)
        .map(str::to_owned)
        .collect()
}

/// What is missing, unused or faulty, as lines for a translator. Missing entries are in PO form.
pub fn faults(root: &Path) -> Result<Vec<String>> {
    let (catalogue, templates) = (catalogue(root)?, templates(root)?);
    let mut faults = Vec::new();
    for (english, owner) in &templates {
        let quoted = english.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n");
        match catalogue.get(english).filter(|japanese| !japanese.is_empty()) {
            None => faults.push(format!("{owner}.po lacks: msgid \"{quoted}\"")),
            Some(japanese)
                if placeholders(japanese) != placeholders(english)
                    || japanese.matches('`').count() % 2 == 1 =>
            {
                faults.push(format!(
                    "{owner}.po has other placeholders, or a stray backquote, for: msgid \"{quoted}\""
                ));
            }
            Some(_) => {}
        }
    }
    faults.extend(
        catalogue
            .keys()
            .filter(|english| !templates.contains_key(*english))
            .map(|english| format!("unused: msgid {english:?}")),
    );
    faults.sort();
    Ok(faults)
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_message_is_translated_and_every_translation_used() {
        let faults = super::faults(&crate::shell::root()).unwrap();
        assert!(faults.is_empty(), "{}", faults.join("\n"));
    }
}
