//! The bottom bar: moving through the run, and its counters.

use super::{App, Message, Move, Popover};
use crate::player::SPEEDS;
use crate::widgets::{Icon, grouped, icon, icon_button, value, words};
use daigo_protocol::{Counter, MachineInfo, Text, text};
use web_sys::HtmlInputElement;
use yew::prelude::*;

impl App {
    pub(super) fn transport(&self, machine: &MachineInfo) -> Html {
        let player = &self.player;
        let usable = player.loaded || player.problems.is_none();
        // They stay enabled at the ends of the run, since a button that is disabled loses the focus.
        let button =
            |picture, name: Text, to| icon_button(picture, &name, usable, self.on(move || Message::Move(to)));
        let to_breakpoint = |picture, name: Text, to| {
            icon_button(
                picture,
                &name,
                usable && !player.watch.is_empty(),
                self.on(move || Message::Move(to)),
            )
        };
        let (play_icon, play) =
            if player.playing { (Icon::Pause, text!("Pause")) } else { (Icon::Play, text!("Play")) };
        let speed = match SPEEDS[player.speed] {
            speed @ 1000.0.. => format!("{}k/s", speed as u32 / 1000),
            speed => format!("{speed}/s"),
        };
        // Until a far move arrives, its step may be one that the run never has.
        let shown = player
            .frame
            .as_ref()
            .filter(|_| player.step > player.reach().steps + 1)
            .map_or(player.step, |frame| frame.step);
        let scrub = self.link.batch_callback(|event: InputEvent| {
            value(&event).parse().ok().map(|step| Message::Move(Move::To(step)))
        });
        html! {
            <footer class="transport">
                <div class="buttons">
                    { button(Icon::First, text!("First step"), Move::To(0)) }
                    { to_breakpoint(Icon::PreviousBreakpoint, text!("Previous breakpoint"), Move::PreviousBreakpoint) }
                    { button(Icon::Back, text!("Step back"), Move::Back) }
                    <button class="primary play" disabled={!usable} onclick={self.on(|| Message::TogglePlay)}>{ icon(play_icon) }{ words(&play) }</button>
                    { button(Icon::Forward, text!("Step forward"), Move::Forward) }
                    { to_breakpoint(Icon::NextBreakpoint, text!("Next breakpoint"), Move::NextBreakpoint) }
                    { button(Icon::Last, text!("Last step"), Move::To(u64::MAX)) }
                </div>
                <div class="speed row" title={text!("Steps a second").plain()}>
                    <input type="range" aria-label={text!("Speed").plain()} aria-valuetext={speed.clone()} max={(SPEEDS.len() - 1).to_string()} value={player.speed.to_string()}
                        oninput={self.link.batch_callback(|event: InputEvent| value(&event).parse().ok().map(Message::Speed))} />
                    <span>{ speed }</span>
                </div>
                <Scrubber label={text!("Step").plain()} step={shown} steps={player.reach().steps} enabled={usable} oninput={scrub} />
                <div class="position row">
                    <StepField label={text!("Go to step").plain()} step={shown} on_step={self.link.callback(|step| Message::Move(Move::To(step)))} />
                    <span>{ format!("/ {}{}", grouped(player.reach().steps), if player.reach().complete || !usable { "" } else { "+" }) }</span>
                </div>
                if self.comparison.is_none() && !self.embedded { { self.counters(machine) } }
            </footer>
        }
    }

    fn counters(&self, machine: &MachineInfo) -> Html {
        let counters = self.progress().map(|progress| &progress.counters);
        let headline = |Counter { key, label, singular }: &Counter| {
            let count = counters.and_then(|counters| counters.get(key)).copied().unwrap_or(0);
            html! { <span data-counter={key.clone()}><b>{ grouped(count) }</b>{ " " }{ words(if count == 1 { singular } else { label }) }</span> }
        };
        let all = || {
            let entry = |(name, &count): (&String, &u64)| html! { <><dt><code>{ name }</code></dt><dd>{ grouped(count) }</dd></> };
            html! { <><h2>{ words(&text!("Counters")) }</h2><dl tabindex="0">{ for counters.into_iter().flatten().map(entry) }</dl></> }
        };
        let label = machine.headline_counters.iter().map(headline).collect();
        html! { <div class="counters">{ self.with_popover(Popover::Counters, "", None, label, all) }</div> }
    }
}

#[derive(Properties, PartialEq)]
struct ScrubberProps {
    label: String,
    step: u64,
    steps: u64,
    enabled: bool,
    oninput: Callback<InputEvent>,
}

/// A slider clamps its value to its old range, so the value is set after the range is.
#[component]
fn Scrubber(props: &ScrubberProps) -> Html {
    let slider = use_node_ref();
    use_effect({
        let (slider, step) = (slider.clone(), props.step);
        move || {
            slider.cast::<HtmlInputElement>().iter().for_each(|slider| slider.set_value(&step.to_string()))
        }
    });
    html! {
        <input class="scrubber" ref={slider} type="range" aria-label={props.label.clone()} min="0" max={props.steps.max(props.step).to_string()}
            disabled={!props.enabled} oninput={&props.oninput} />
    }
}

#[derive(Properties, PartialEq)]
struct StepFieldProps {
    label: String,
    step: u64,
    on_step: Callback<u64>,
}

/// Shows the step, except while another is being typed.
#[component]
fn StepField(props: &StepFieldProps) -> Html {
    let typed = use_state(|| None::<String>);
    let oninput = {
        let typed = typed.clone();
        move |event: InputEvent| typed.set(Some(value(&event)))
    };
    let onchange = {
        let (typed, on_step) = (typed.clone(), props.on_step.clone());
        move |event: Event| {
            typed.set(None);
            value(&event).replace([',', ' '], "").parse().into_iter().for_each(|step| on_step.emit(step));
        }
    };
    html! {
        <input id="step" type="text" inputmode="numeric" autocomplete="off" aria-label={props.label.clone()}
            value={(*typed).clone().unwrap_or_else(|| props.step.to_string())} {oninput} {onchange} />
    }
}
