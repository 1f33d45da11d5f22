//! Two runs of one program side by side, on one scrubber. The second follows the step of the first.

use super::{App, Message};
use crate::picture::Gesture;
use crate::player::Player;
use crate::widgets::{Icon, Select, grouped, icon_button, words};
use daigo_protocol::link::Variant;
use daigo_protocol::{Counter, MachineInfo, Side, Target, text};
use yew::prelude::*;

pub struct Comparison {
    variant: Variant,
    pub player: Player,
    /// The step that it was last sent to.
    followed: u64,
}

pub enum CompareMessage {
    Start,
    End,
    Machine(String),
    Setting(String, String),
    Seed(u64),
    ShowView(String),
    Gesture(Gesture),
}

impl Comparison {
    pub fn new(variant: Variant) -> Self {
        let mut player = Player::new(Side::Compared);
        player.window.view = variant.view.clone();
        Self { variant, player, followed: 0 }
    }

    pub fn variant(&self) -> Variant {
        Variant { view: self.player.window.view.clone(), ..self.variant.clone() }
    }
}

impl App {
    pub(super) fn handle_comparison(&mut self, message: CompareMessage) {
        let Some(Comparison { variant, player, .. }) = &mut self.comparison else {
            self.comparison =
                matches!(message, CompareMessage::Start).then(|| Comparison::new(self.contrast()));
            return;
        };
        match message {
            CompareMessage::Start => return,
            CompareMessage::End => return self.comparison = None,
            CompareMessage::Gesture(gesture) => return player.respond(gesture),
            CompareMessage::ShowView(view) => return player.show_view(view),
            CompareMessage::Machine(machine) => {
                *variant = Variant { machine, ..Variant::default() };
                *player = Player::new(Side::Compared);
            }
            CompareMessage::Setting(key, value) => drop(variant.settings.insert(key, value)),
            CompareMessage::Seed(seed) => variant.seed = seed,
        }
        player.close();
    }

    /// This run with its machine's main idea switched.
    fn contrast(&self) -> Variant {
        let job = &self.document.job;
        let mut settings = job.settings.clone();
        for setting in self.machine().iter().flat_map(|machine| &machine.settings) {
            if let Some(contrast) = &setting.contrast {
                let other =
                    if settings.get(&setting.key) == Some(contrast) { &setting.default } else { contrast };
                settings.insert(setting.key.clone(), other.clone());
            }
        }
        Variant {
            machine: job.machine.clone(),
            settings,
            seed: job.seed,
            view: self.player.window.view.clone(),
        }
    }

    /// After every message: loads the second run if need be, and brings it to the first one's step.
    pub(super) fn follow(&mut self) {
        let Some(Comparison { variant, player, followed }) =
            self.comparison.as_mut().filter(|_| self.player.is_open())
        else {
            return self.player.run_on_to(Default::default());
        };
        self.player.run_on_to(if player.loaded { player.extent } else { Default::default() });
        let step = self.player.step;
        if !player.is_open() {
            (player.step, *followed) = (step, step);
            player.open(&variant.job(&self.document.job));
        } else if std::mem::replace(followed, step) != step {
            player.go(Target::Step(step));
        }
    }

    pub(super) fn compared_stage(&self, comparison: &Comparison) -> Html {
        let send = self.link.callback(Message::Compare);
        let Comparison { variant, player, .. } = comparison;
        let machine = self.find_machine(&variant.machine);
        let options: Vec<_> =
            self.machines.iter().map(|other| (other.id.clone(), other.name.clone())).collect();
        html! {
            <section class="stage" aria-label={text!("The second run").plain()}>
                <div class="bar">
                    <Select label={text!("Machine").plain()} {options} value={variant.machine.clone()} on_choice={send.reform(CompareMessage::Machine)} />
                    { machine.map(|machine| self.view_tabs(machine, player, &send.reform(CompareMessage::ShowView))) }
                    { icon_button(Icon::Close, &text!("End the comparison"), true, send.reform(|_| CompareMessage::End)) }
                </div>
                if let Some(machine) = machine {
                    { self.picture(machine, player, &send.reform(CompareMessage::Gesture)) }
                }
            </section>
        }
    }

    /// The second run's settings, and the counters of both.
    pub(super) fn comparison_strip(
        &self,
        first: &MachineInfo,
        Comparison { variant, player, .. }: &Comparison,
    ) -> Html {
        let send = self.link.callback(Message::Compare);
        let second = self.find_machine(&variant.machine);
        let mut counters = vec![Counter::new("steps", text!("steps"))];
        for counter in
            first.headline_counters.iter().chain(second.iter().flat_map(|second| &second.headline_counters))
        {
            if counters.iter().all(|known| known.key != counter.key) {
                counters.push(counter.clone());
            }
        }
        let row = |name, player: &Player| {
            let count = |counter: &Counter| {
                player.frame.as_ref().filter(|_| player.loaded)?.progress.counters.get(&counter.key).copied()
            };
            html! { <tr><th scope="row">{ words(&name) }</th>{ for counters.iter().map(|counter| html! { <td>{ count(counter).map_or("–".into(), grouped) }</td> }) }</tr> }
        };
        html! {
            <div class="comparison">
                <table>
                    <thead><tr><td />{ for counters.iter().map(|counter| html! { <th scope="col">{ words(&counter.label) }</th> }) }</tr></thead>
                    <tbody>{ row(text!("Left"), &self.player) }{ row(text!("Right"), player) }</tbody>
                </table>
                <div class="settings" role="group" aria-label={text!("The second run").plain()}>
                    { second.map(|machine| super::settings::fields(machine, &variant.settings, variant.seed, &send.reform(|(key, value)| CompareMessage::Setting(key, value)), &send.reform(CompareMessage::Seed))) }
                </div>
            </div>
        }
    }
}
