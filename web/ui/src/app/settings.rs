//! A field for each of a machine's settings.

use crate::widgets::{Select, value, words};
use daigo_protocol::{MachineInfo, Setting, SettingKind, text};
use std::collections::BTreeMap;
use web_sys::HtmlInputElement;
use yew::prelude::*;

pub fn fields(
    machine: &MachineInfo,
    values: &BTreeMap<String, String>,
    seed: u64,
    on_setting: &Callback<(String, String)>,
    on_seed: &Callback<u64>,
) -> Html {
    let on_seed = on_seed.clone();
    let on_seed =
        move |event: InputEvent| value(&event).parse().into_iter().for_each(|seed| on_seed.emit(seed));
    let (main, others): (Vec<_>, Vec<_>) = machine.settings.iter().partition(|setting| !setting.advanced);
    let draw = |settings: Vec<&Setting>| {
        settings
            .into_iter()
            .map(|setting| {
                field(setting, values.get(&setting.key).unwrap_or(&setting.default).clone(), on_setting)
            })
            .collect::<Html>()
    };
    html! {
        <>
            { draw(main) }
            if machine.seeded_schedule.is_some() || seed != 0 {
                <label title={text!("The same seed gives the same run.").plain()}>
                    { words(&text!("Seed")) }<input type="number" min="0" value={seed.to_string()} oninput={on_seed} />
                </label>
            }
            if !others.is_empty() { <details><summary>{ words(&text!("More")) }</summary><div>{ draw(others) }</div></details> }
        </>
    }
}

fn field(setting: &Setting, current: String, on_setting: &Callback<(String, String)>) -> Html {
    let key = setting.key.clone();
    let set = on_setting.reform(move |value| (key.clone(), value));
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
        SettingKind::OneOf(options) => {
            let options: Vec<_> = options.iter().map(|option| (option.clone(), option.clone())).collect();
            html! { <Select label={setting.label.plain()} {options} value={current} on_choice={set} /> }
        }
    };
    html! { <label title={setting.about.plain()}>{ words(&setting.label) }{ field }</label> }
}
