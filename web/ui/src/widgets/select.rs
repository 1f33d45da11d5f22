//! A list to choose from.

use super::value;
use web_sys::HtmlSelectElement;
use yew::prelude::*;

#[derive(Properties, PartialEq)]
pub struct Props {
    pub label: String,
    /// Each value with its name.
    pub options: Vec<(String, String)>,
    pub value: String,
    pub on_choice: Callback<String>,
}

/// Once the user has chosen, a `select` ignores its options' attributes, so its value is set directly.
#[component]
pub fn Select(props: &Props) -> Html {
    let list = use_node_ref();
    use_effect({
        let (list, value) = (list.clone(), props.value.clone());
        move || list.cast::<HtmlSelectElement>().iter().for_each(|list| list.set_value(&value))
    });
    html! {
        <select ref={list} aria-label={props.label.clone()} onchange={props.on_choice.reform(|event: Event| value(&event))}>
            { for props.options.iter().map(|(value, name)| html! { <option value={value.clone()}>{ name }</option> }) }
        </select>
    }
}
