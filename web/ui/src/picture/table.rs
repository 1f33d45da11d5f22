//! Tables, side by side.

use super::{Gesture, Source, draw, swatch, tone_class};
use crate::widgets::{grouped, words};
use daigo_protocol::text;
use daigo_protocol::view::{Content, Key, Row, Table};
use web_sys::Element;
use yew::prelude::*;

#[derive(Properties, PartialEq)]
pub struct Props {
    pub source: Source,
    pub selected: Option<Key>,
    pub on_gesture: Callback<Gesture>,
}

#[component]
pub fn Tables(props: &Props) -> Html {
    let host = use_node_ref();
    use_effect_with(props.source.frame.step, {
        let host = host.clone();
        move |_| host.cast::<Element>().and_then(|host| reveal_lit_row(&host)).unwrap_or_default()
    });
    let Content::Tables(tables) = props.source.content() else { return Html::default() };
    html! { <div class="tables" ref={host} tabindex="0">{ for tables.iter().map(|found| table(props, found)) }</div> }
}

/// Scrolls the tables alone, and not the page.
fn reveal_lit_row(host: &Element) -> Option<()> {
    let (row, frame) =
        (host.query_selector("tr.lit").ok()??.get_bounding_client_rect(), host.get_bounding_client_rect());
    let hidden = row.top() < frame.top() + 36.0 || row.bottom() > frame.bottom();
    hidden.then(|| host.scroll_by_with_x_and_y(0.0, row.top() - frame.top() - frame.height() / 3.0))
}

fn table(props: &Props, table: &Table) -> Html {
    let key = table.key;
    html! {
        <table>
            if !table.title.is_empty() { <caption class={tone_class(table.tone)}>{ words(&table.title) }</caption> }
            if !table.columns.is_empty() {
                <thead><tr>{ for table.columns.iter().map(|name| html! { <th scope="col">{ words(name) }</th> }) }</tr></thead>
            }
            <tbody>{ for table.rows.iter().map(|found| row(props, found)) }</tbody>
            if table.more > 0 {
                <tfoot><tr><td colspan="9">
                    <button class="small hint" onclick={props.on_gesture.reform(move |_| Gesture::Unfold(key))}>
                        { words(&text!("{count} more", count = grouped(table.more as u64))) }
                    </button>
                </td></tr></tfoot>
            }
        </table>
    }
}

fn row(props: &Props, row: &Row) -> Html {
    let (key, selectable) = (row.key, row.about.is_some());
    let class = classes!(
        tone_class(row.tone),
        row.lit.then_some("lit"),
        selectable.then_some("selectable"),
        (props.selected == Some(key)).then_some("selected")
    );
    let on_gesture = props.on_gesture.clone();
    let onkeydown = move |event: KeyboardEvent| {
        if event.key() == "Enter" {
            on_gesture.emit(Gesture::Select(Some(key)));
        }
    };
    let mut mark = draw::mark(row.tone, 0.0, 0.0).map(|_| swatch(row.tone));
    html! {
        <tr {class} tabindex={selectable.then_some("0")} {onkeydown} onclick={props.on_gesture.reform(move |_| Gesture::Select(selectable.then_some(key)))}>
            { for row.cells.iter().map(|cell| html! { <td>{ mark.take() }{ words(cell) }</td> }) }
        </tr>
    }
}
