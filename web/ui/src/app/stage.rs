//! The right side: the machine's views, what is selected in them, and the step's sentence.

use super::compare::CompareMessage;
use super::{App, Message, Popover};
use crate::picture::{self, Gesture, Manner};
use crate::player::Player;
use crate::preferences::large_type;
use crate::widgets::{Icon, Select, grouped, icon, icon_button, words};
use daigo_protocol::view::{Action, Fold};
use daigo_protocol::{MachineInfo, Side, Text, ViewInfo, text};
use yew::prelude::*;

fn view_named<'a>(machine: &'a MachineInfo, id: &str) -> &'a ViewInfo {
    machine.views.iter().find(|view| view.id == id).unwrap_or(&machine.views[0])
}

impl App {
    pub(super) fn stages(&self, machine: &MachineInfo) -> Html {
        let outline = text!("Text outline").plain();
        html! {
            <div class="stages">
                <section class="stage" aria-label={text!("Machine").plain()}>
                    <div class="bar">
                        { self.view_tabs(machine, &self.player, &self.link.callback(Message::ShowView)) }
                        <button class="square" aria-label={outline.clone()} title={outline} aria-pressed={self.outlined.to_string()} onclick={self.on(|| Message::ToggleOutline)}>{ icon(Icon::Outline) }</button>
                        if !self.embedded {
                            { icon_button(Icon::Compare, &text!("Compare"), self.comparison.is_none(), self.on(|| Message::Compare(CompareMessage::Start))) }
                            { self.with_popover(Popover::Export, "square", Some(text!("Export")), icon(Icon::Picture), || self.export_box()) }
                        }
                    </div>
                    { self.picture(machine, &self.player, &self.link.callback(Message::Gesture)) }
                </section>
                if let Some(comparison) = &self.comparison {
                    { self.compared_stage(comparison) }
                    { self.comparison_strip(machine, comparison) }
                }
            </div>
        }
    }

    /// Tabs or, where there is no room for them, a list.
    pub(super) fn view_tabs(
        &self,
        machine: &MachineInfo,
        player: &Player,
        on_view: &Callback<String>,
    ) -> Html {
        let current = view_named(machine, &player.window.view);
        if self.comparison.is_some() || self.document.lesson.is_some() {
            let options: Vec<_> =
                machine.views.iter().map(|view| (view.id.clone(), view.name.plain())).collect();
            return html! { <div class="grow"><Select label={text!("View").plain()} {options} value={current.id.clone()} on_choice={on_view} /></div> };
        }
        let tab = |view: &ViewInfo| {
            let id = view.id.clone();
            html! { <button role="tab" aria-selected={(view.id == current.id).to_string()} onclick={on_view.reform(move |_| id.clone())}>{ words(&view.name) }</button> }
        };
        html! { <div class="tabs" role="tablist">{ for machine.views.iter().map(tab) }</div> }
    }

    /// The panels of a run's view, with their legend and the step's sentence.
    pub(super) fn picture(
        &self,
        machine: &MachineInfo,
        player: &Player,
        on_gesture: &Callback<Gesture>,
    ) -> Html {
        let drawn =
            view_named(machine, player.frame.as_ref().map_or(&player.window.view, |frame| &frame.view_id));
        let fault =
            player.problems.iter().flatten().find(|found| found.is_error()).filter(|_| !player.loaded);
        let sentence = match (fault, &player.frame) {
            (Some(_), _) if player.side == Side::Main && !self.embedded => {
                words(&text!("The program cannot run yet. The reason is beneath the goal."))
            }
            (Some(fault), _) => words(&fault.message),
            (None, Some(frame)) => {
                html! { <><b>{ words(&text!("Step {step}.", step = grouped(frame.step))) }</b>{ " " }{ words(&frame.sentence) }</> }
            }
            (None, None) => Html::default(),
        };
        let stacked = player.frame.as_ref().is_some_and(|frame| frame.view.stacked);
        let manner = Manner {
            selected: player.window.selected,
            move_ms: if self.export.slides.is_some() { 0.0 } else { self.player.move_ms() },
            large: large_type(),
            outlined: self.outlined,
        };
        html! {
            <>
                <div class={classes!("panels", stacked.then_some("stacked"), fault.map(|_| "stale"))} role="tabpanel" aria-label={drawn.name.plain()}>
                    if let Some(frame) = &player.frame {
                        { picture::panels(frame, &format!("{} {} {}", self.document.number, drawn.id, self.language.code()), manner, on_gesture) }
                    }
                </div>
                { player.frame.as_ref().map(|frame| picture::legend(&frame.view)) }
                { self.selection(player, on_gesture) }
                <p class="sentence" role="status" tabindex="0" aria-live={if self.player.playing { "off" } else { "polite" }}>{ sentence }</p>
            </>
        }
    }

    fn selection(&self, player: &Player, on_gesture: &Callback<Gesture>) -> Option<Html> {
        let (key, about, fold) = player.selection()?;
        let about = about?;
        let button = |label: &Text, onclick| html! { <button class="small outlined" {onclick}><span>{ words(label) }</span></button> };
        let made = about.made.map(|step| {
            (text!("Go to step {step}, which made it", step = grouped(step)), Action::GoTo(step))
        });
        // Choices and spies belong to the main run.
        let actions =
            made.into_iter().chain(about.actions.iter().filter(|_| player.side == Side::Main).cloned());
        Some(html! {
            <aside class="selection" aria-label={text!("Selection").plain()}>
                <div class="row">
                    <p class="grow" role="status">{ words(&about.text) }</p>
                    { icon_button(Icon::Close, &text!("Close"), true, on_gesture.reform(|_| Gesture::Select(None))) }
                </div>
                <div class="actions">
                    { for actions.map(|(label, action)| button(&label, self.on(move || Message::Act(action.clone())))) }
                    if fold == Fold::Open { { button(&text!("Fold"), on_gesture.reform(move |_| Gesture::Fold(key))) } }
                </div>
            </aside>
        })
    }
}
