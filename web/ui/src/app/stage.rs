//! The right side: the machine's views, what is selected in them, and the step's sentence.

use super::{App, Message};
use crate::picture::{self, Gesture};
use crate::widgets::{Icon, grouped, icon_button, words};
use daigo_protocol::view::{Action, Fold};
use daigo_protocol::{MachineInfo, Text, ViewInfo, text};
use yew::prelude::*;

impl App {
    pub(super) fn stage(&self, machine: &MachineInfo) -> Html {
        let player = &self.player;
        let view = |id: &str| machine.views.iter().find(|view| view.id == id).unwrap_or(&machine.views[0]);
        let current = view(&player.window.view);
        let drawn = player.frame.as_ref().map_or(current, |frame| view(&frame.view_id));
        let tab = |view: &ViewInfo| {
            let id = view.id.clone();
            html! {
                <button role="tab" aria-selected={(view.id == current.id).to_string()} onclick={self.on(move || Message::ShowView(id.clone()))}>
                    { words(&view.name) }
                </button>
            }
        };
        let faulty = player.problems.is_some() && !player.loaded;
        let sentence = match &player.frame {
            _ if faulty => words(&text!("The program cannot run yet. The reason is beneath the goal.")),
            Some(frame) => {
                html! { <><b>{ words(&text!("Step {step}.", step = grouped(frame.step))) }</b>{ " " }{ words(&frame.sentence) }</> }
            }
            None => Html::default(),
        };
        let stacked = player.frame.as_ref().is_some_and(|frame| frame.view.stacked);
        html! {
            <section class="stage" aria-label={text!("Machine").plain()}>
                <div class="bar"><div class="tabs" role="tablist">{ for machine.views.iter().map(tab) }</div></div>
                <div class={classes!("panels", stacked.then_some("stacked"), faulty.then_some("stale"))} role="tabpanel" aria-label={drawn.name.plain()}>
                    if let Some(frame) = &player.frame {
                        { picture::panels(frame, &format!("{} {}", self.document.number, drawn.id), player.window.selected, player.move_ms(), &self.link.callback(Message::Gesture)) }
                    }
                </div>
                { player.frame.as_ref().map(|frame| picture::legend(&frame.view)) }
                { self.selection() }
                <p class="sentence" role="status" aria-live={if player.playing { "off" } else { "polite" }}>{ sentence }</p>
            </section>
        }
    }

    fn selection(&self) -> Option<Html> {
        let (key, about, fold) = self.player.selection()?;
        let about = about?;
        let button = |label: &Text, onclick| html! { <button class="small outlined" {onclick}><span>{ words(label) }</span></button> };
        let made = about.made.map(|step| {
            (text!("Go to step {step}, which made it", step = grouped(step)), Action::GoTo(step))
        });
        let actions = made.into_iter().chain(about.actions.iter().cloned());
        Some(html! {
            <aside class="selection" aria-label={text!("Selection").plain()}>
                <div class="row">
                    <p class="grow">{ words(&about.text) }</p>
                    { icon_button(Icon::Close, &text!("Close"), true, self.on(|| Message::Gesture(Gesture::Select(None)))) }
                </div>
                <div class="actions">
                    { for actions.map(|(label, action)| button(&label, self.on(move || Message::Act(action.clone())))) }
                    if fold == Fold::Open { { button(&text!("Fold"), self.on(move || Message::Fold(key))) } }
                </div>
            </aside>
        })
    }
}
