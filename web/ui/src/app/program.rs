//! The left side: files, the editor, the goal and the settings.

use super::opening::Opening;
use super::{App, Edit, Message, settings};
use crate::editor::Editor;
use crate::files;
use crate::widgets::{Icon, icon, icon_button, value, words};
use daigo_protocol::{File, MachineInfo, Span, Text, text};
use web_sys::HtmlInputElement;
use yew::prelude::*;

impl App {
    pub(super) fn program(&self, machine: &MachineInfo) -> Html {
        let (job, player) = (&self.document.job, &self.player);
        let frame = player.frame.as_ref().filter(|_| player.loaded && player.problems.is_some());
        let on_edit = self.link.callback(Message::Edit);
        html! {
            <section class="program" aria-label={text!("Program").plain()}>
                { self.file_bar() }
                <Editor job={job.clone()} document={self.document.number} file={self.document.file}
                    problems={player.problems.as_ref().map(|_| self.problems().to_vec())} visit={self.visit}
                    in_use={frame.and_then(|frame| frame.site)}
                    selected={frame.and(player.selection()).and_then(|(_, about, _)| about?.source)}
                    on_text={self.link.callback(|text| Message::Edit(Edit::Text(text)))}
                    on_breakpoints={self.link.callback(Message::Breakpoints)} />
                { self.goal(machine) }
                <div class="settings" key={self.document.number}>
                    { settings::fields(machine, &job.settings, job.seed, &on_edit.reform(|(key, value)| Edit::Setting(key, value)), &on_edit.reform(Edit::Seed)) }
                    if machine.seeded_schedule.is_some() { { self.schedules_button() } }
                    { self.chips() }
                </div>
                { self.console() }
            </section>
        }
    }

    fn file_bar(&self) -> Html {
        let tab = |(index, file): (usize, &File)| {
            html! { <button aria-current={(index == self.document.file).to_string()} onclick={self.on(move || Message::ShowFile(index))}>{ &file.name }</button> }
        };
        let picked = self.link.batch_callback(|event: Event| {
            let input: HtmlInputElement = event.target_unchecked_into();
            let files = input.files().map(Into::into);
            // Or choosing the same file again would be no change.
            input.set_value("");
            files.map(|files| Message::Open(Opening::Picked(files)))
        });
        let (job, file) = (self.document.job.clone(), self.document.file);
        let download =
            Callback::from(move |_| files::download(&job.files[file].name, job.files[file].text.as_str()));
        let open = text!("Open files").plain();
        html! {
            <div class="bar">
                <div class="tabs">{ for self.document.job.files.iter().enumerate().map(tab) }</div>
                { icon_button(Icon::New, &text!("New program"), true, self.on(|| Message::Open(Opening::Blank))) }
                <label class="button square" title={open.clone()}>
                    { icon(Icon::Open) }<input class="unseen" type="file" multiple=true aria-label={open} onchange={picked} />
                </label>
                { icon_button(Icon::Download, &text!("Download this file"), true, download) }
            </div>
        }
    }

    fn goal(&self, machine: &MachineInfo) -> Html {
        let faulty = self
            .player
            .problems
            .iter()
            .flatten()
            .any(|found| found.is_error() && found.span.is_some_and(|span| span.file == Span::GOAL));
        let onsubmit = self.link.callback(|event: SubmitEvent| {
            event.prevent_default();
            Message::Run
        });
        html! {
            <form class="goal row" {onsubmit}>
                <label for="goal">{ &machine.prompt }</label>
                <input id="goal" type="text" aria-label={text!("Goal").plain()} aria-invalid={faulty.to_string()} value={self.document.job.goal.clone()}
                    spellcheck="false" autocomplete="off" autocapitalize="off"
                    oninput={self.link.callback(|event: InputEvent| Message::Edit(Edit::Goal(value(&event))))} />
                <button class="outlined" title={text!("Run at full speed").plain()}>{ words(&text!("Run")) }</button>
                <button class="outlined" type="button" disabled={!self.can_stop()} onclick={self.on(|| Message::Stop)}>{ words(&text!("Stop")) }</button>
            </form>
        }
    }

    /// The spies and the choices in force.
    fn chips(&self) -> Html {
        let chip = |label: Text, remove| html! { <span class="chip">{ words(&label) }{ icon_button(Icon::Close, &text!("Remove"), true, remove) }</span> };
        let watch = &self.player.watch;
        let spies = watch.spies.iter().cloned().map(|spy| {
            chip(
                text!("Break at {kind}\u{A0}`{value}`", kind = &spy.kind, value = &spy.value),
                self.on(move || Message::ForgetSpy(spy.clone())),
            )
        });
        let choices = self.document.job.choices.iter().enumerate().map(|(index, choice)| {
            chip(
                text!("At step {step}:\u{A0}`{action}`", step = choice.step, action = &choice.action),
                self.on(move || Message::ForgetChoice(index)),
            )
        });
        let every_kind = watch.every_kind;
        html! {
            <>
                { for spies.chain(choices) }
                if watch.spies.iter().any(|spy| spy.kind != watch.spies[0].kind) {
                    <label>{ words(&text!("Every kind must hold")) }<input type="checkbox" checked={every_kind} onchange={self.on(move || Message::EveryKind(!every_kind))} /></label>
                }
            </>
        }
    }
}
