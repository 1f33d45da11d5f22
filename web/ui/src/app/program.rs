//! The left side: files, the editor, the goal and the settings.

use super::opening::Opening;
use super::{App, Edit, Message};
use crate::editor::Editor;
use crate::files;
use crate::widgets::{Icon, icon, icon_button, value, words};
use daigo_protocol::{File, MachineInfo, Setting, SettingKind, Span, Text, text};
use web_sys::{HtmlInputElement, HtmlSelectElement};
use yew::prelude::*;

impl App {
    pub(super) fn program(&self, machine: &MachineInfo) -> Html {
        let (job, player) = (&self.document.job, &self.player);
        let frame = player.frame.as_ref().filter(|_| player.loaded && player.problems.is_some());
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
                    { for machine.settings.iter().map(|setting| self.setting(setting)) }
                    if machine.seeded_schedule.is_some() || job.seed != 0 { { self.seed() } }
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

    fn setting(&self, setting: &Setting) -> Html {
        let current = self.document.job.settings.get(&setting.key).unwrap_or(&setting.default).clone();
        let key = setting.key.clone();
        let set = self.link.callback(move |value| Message::Edit(Edit::Setting(key.clone(), value)));
        let typed = set.reform(|event: InputEvent| value(&event));
        let field = match &setting.kind {
            SettingKind::Number { least, most } => {
                html! { <input type="number" min={least.to_string()} max={most.to_string()} value={current} oninput={typed} /> }
            }
            SettingKind::Free => {
                html! { <input type="text" value={current} spellcheck="false" oninput={typed} /> }
            }
            SettingKind::Switch => {
                let flipped = |event: Event| {
                    if event.target_unchecked_into::<HtmlInputElement>().checked() { "on" } else { "off" }
                        .to_owned()
                };
                html! { <input type="checkbox" checked={current == "on" || current == "true"} onchange={set.reform(flipped)} /> }
            }
            SettingKind::OneOf(options) => html! {
                <select key={current.clone()} onchange={set.reform(|event: Event| event.target_unchecked_into::<HtmlSelectElement>().value())}>
                    { for options.iter().map(|option| html! { <option selected={*option == current}>{ option }</option> }) }
                </select>
            },
        };
        html! { <label title={setting.about.plain()}>{ words(&setting.label) }{ field }</label> }
    }

    fn seed(&self) -> Html {
        let oninput = self.link.batch_callback(|event: InputEvent| {
            value(&event).parse().ok().map(|seed| Message::Edit(Edit::Seed(seed)))
        });
        html! {
            <label title={text!("The same seed gives the same run.").plain()}>
                { words(&text!("Seed")) }<input type="number" min="0" value={self.document.job.seed.to_string()} {oninput} />
            </label>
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
