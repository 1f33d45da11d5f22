//! The top bar: machines, examples and drafts, and Share.

use super::opening::Opening;
use super::{App, Message, Popover, keys};
use crate::drafts::{self, Draft};
use crate::library::Shelf;
use crate::preferences::{Language, large_type};
use crate::widgets::{Icon, icon, icon_button, words};
use daigo_protocol::{Example, MachineInfo, Text, text};
use js_sys::Date;
use web_sys::HtmlInputElement;
use yew::prelude::*;

impl App {
    pub(super) fn header(&self, current: &MachineInfo) -> Html {
        let tab = |machine: &MachineInfo| {
            let (id, is_current) = (machine.id.clone(), machine.id == current.id);
            let onclick = self
                .link
                .batch_callback(move |_| (!is_current).then(|| Message::Open(Opening::Machine(id.clone()))));
            html! { <button aria-current={is_current.to_string()} title={machine.about.plain()} {onclick}>{ &machine.name }</button> }
        };
        let (build, about_build) = match self.threads {
            None => Default::default(),
            Some(1) => (
                text!("No threads"),
                text!(
                    "This page is not cross-origin isolated, or threads failed to start, so the engine is the plain build."
                ),
            ),
            Some(threads) => (
                text!("{threads} threads", threads),
                text!("The engine is the threaded build, and Run uses real threads."),
            ),
        };
        html! {
            <header>
                <h1><img src="icon.svg" alt="" width="24" height="24" />{ "Daigo" }</h1>
                <nav class="tabs" aria-label={text!("Machines").plain()}>{ for self.machines.iter().map(tab) }</nav>
                <span class="build" data-build={self.threads.map(|threads| if threads > 1 { "threads" } else { "plain" })} title={about_build.plain()}>{ words(&build) }</span>
                { self.with_popover(Popover::Options, "square", Some(text!("Language, type size and keys")), icon(Icon::Options), || self.options()) }
                { self.with_popover(Popover::Examples, "", None, html! { <>{ words(&text!("Examples")) }{ icon(Icon::Expand) }</> }, || self.library(current)) }
                { self.with_popover(Popover::Lessons, "", None, html! { <>{ words(&text!("Lessons")) }{ icon(Icon::Expand) }</> }, || self.lessons_menu()) }
                { self.with_popover(Popover::Share, "outlined", None, words(&text!("Share")), || self.share_box()) }
            </header>
        }
    }

    pub(super) fn embedded_header(&self, machine: &MachineInfo) -> Html {
        let job = &self.document.job;
        let site = self
            .player
            .frame
            .as_ref()
            .and_then(|frame| frame.site)
            .and_then(|site| job.source(site)?.1.get(site.range()));
        html! {
            <header>
                <h1><img src="icon.svg" alt="Daigo" width="20" height="20" />{ &machine.name }</h1>
                <code class="grow excerpt">{ site.unwrap_or_default().chars().take(200).collect::<String>() }</code>
                <a class="button" href={self.share_url()} target="_blank" rel="noopener">{ words(&text!("Open in full")) }</a>
            </header>
        }
    }

    fn options(&self) -> Html {
        let language = |language: Language| {
            html! {
                <button class="outlined" lang={language.code()} aria-pressed={(language == self.language).to_string()}
                    onclick={self.on(move || Message::ChooseLanguage(language))}>{ language.name() }</button>
            }
        };
        let large = large_type();
        html! {
            <>
                <div class="row">
                    { for [Language::English, Language::Japanese].map(language) }
                    <span class="grow" />
                    <button class="outlined" aria-pressed={large.to_string()} onclick={self.on(move || Message::LargeType(!large))}>{ words(&text!("Large type")) }</button>
                </div>
                <h2>{ words(&text!("Keyboard shortcuts")) }</h2>
                { keys::sheet() }
            </>
        }
    }

    pub(super) fn shelf(&self, shelf: Shelf) -> Html {
        let item = |entry: &Example| {
            let chosen = entry.clone();
            html! {
                <button class="item" onclick={self.on(move || Message::Open(Opening::Entry(shelf, chosen.clone())))}>
                    { words(&Text::phrase(&entry.title)) }<small>{ words(&Text::phrase(&entry.about)) }</small>
                </button>
            }
        };
        self.shelves[shelf as usize].iter().map(item).collect()
    }

    fn library(&self, machine: &MachineInfo) -> Html {
        let drafts: Vec<Html> = drafts::all()
            .into_iter()
            .filter(|draft| draft.job.machine == machine.id)
            .map(|draft| self.draft(draft))
            .collect();
        html! {
            <>
                if !drafts.is_empty() { <h2>{ words(&text!("Your drafts, kept in this browser")) }</h2>{ for drafts } }
                <h2>{ words(&machine.about) }</h2>
                { self.shelf(Shelf::Examples) }
            </>
        }
    }

    fn draft(&self, draft: Draft) -> Html {
        let name = draft.job.files.first().map(|file| file.name.clone()).unwrap_or_default();
        let locale = gloo::utils::window().navigator().language().unwrap_or_else(|| "en".into());
        let when =
            String::from(Date::new(&draft.saved.into()).to_locale_string(&locale, &js_sys::Object::new()));
        let (key, is_open) =
            (draft.key.clone(), self.document.draft.as_ref().is_some_and(|open| open.key == draft.key));
        let question = text!("Delete the draft of {name} from {when}?", name = &name, when = &when).plain();
        let delete = self.link.batch_callback(move |_| {
            gloo::utils::window()
                .confirm_with_message(&question)
                .unwrap_or(false)
                .then(|| Message::DeleteDraft(key.clone()))
        });
        html! {
            <div class="row">
                <button class="item" onclick={self.on(move || Message::Open(Opening::Draft(draft.clone())))}>{ name }<small>{ when }</small></button>
                { icon_button(Icon::Close, &text!("Delete this draft"), !is_open, delete) }
            </div>
        }
    }

    fn share_box(&self) -> Html {
        let select = |event: FocusEvent| event.target_unchecked_into::<HtmlInputElement>().select();
        let copy = if self.copied { text!("Copied") } else { text!("Copy") };
        html! {
            <>
                <div class="row">
                    <input type="text" readonly=true aria-label={text!("Link").plain()} value={self.share_url()} onfocus={select} />
                    <button class="outlined" onclick={self.on(|| Message::Popover(Some(Popover::Share)))}>{ words(&copy) }</button>
                </div>
                <p>{ words(&text!("It opens this program at step {step}, in this view. The whole program is in the link, and no server sees it.", step = self.player.step)) }</p>
                <h2>{ words(&text!("To embed a compact player in another page")) }</h2>
                <div class="row"><input type="text" readonly=true aria-label={text!("Embedding code").plain()} value={self.embed_snippet()} onfocus={select} /></div>
            </>
        }
    }
}
