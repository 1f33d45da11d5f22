//! Icons, each one stroke path on a grid of 16.

use daigo_protocol::Text;
use yew::prelude::*;

#[derive(Clone, Copy)]
pub enum Icon {
    First,
    PreviousBreakpoint,
    Back,
    Play,
    Pause,
    Forward,
    NextBreakpoint,
    Last,
    Open,
    Download,
    New,
    Close,
    Expand,
    Plus,
    Minus,
    Options,
    Outline,
    Compare,
    Picture,
}

pub fn icon(icon: Icon) -> Html {
    let path = match icon {
        Icon::First => "M4 3.5v9M12 3.5 7.5 8l4.5 4.5",
        Icon::PreviousBreakpoint => "M13.5 3.5 9 8l4.5 4.5M4 6.6a1.4 1.4 0 1 0 .01 0zM4 7.5v1",
        Icon::Back => "M10.2 3.5 5.7 8l4.5 4.5",
        Icon::Play => "M5 3.5v9L12.5 8zM6.5 6v4L10 8zM7.7 8h.1",
        Icon::Pause => "M5.5 3.5v9M10.5 3.5v9",
        Icon::Forward => "M5.8 3.5 10.3 8l-4.5 4.5",
        Icon::NextBreakpoint => "M2.5 3.5 7 8l-4.5 4.5M12 6.6a1.4 1.4 0 1 0 .01 0zM12 7.5v1",
        Icon::Last => "M12 3.5v9M4 3.5 8.5 8 4 12.5",
        Icon::Open => "M2 12.5v-9h4l1.5 2H14v7z",
        Icon::Download => "M8 2.5v7.5M5 7.2l3 3 3-3M3 13.3h10",
        Icon::New => "M3.5 2h6l3 3v9h-9zM8 6.7v4M6 8.7h4",
        Icon::Close => "M4.5 4.5l7 7M11.5 4.5l-7 7",
        Icon::Expand => "M4.5 6.5 8 10l3.5-3.5",
        Icon::Plus => "M8 4v8M4 8h8",
        Icon::Minus => "M4 8h8",
        Icon::Options => "M1.5 12.5l3.2-9 3.2 9M2.7 9.6h4M14.3 7v5.5M12 7.2a2.5 2.6 0 1 0 .01 0z",
        Icon::Outline => "M2.5 3.5h11M6 8h7.5M6 12.5h7.5M3 7v5.5",
        Icon::Compare => "M1.8 3h12.4v10H1.8zM8 3v10",
        Icon::Picture => "M1.8 3h12.4v10H1.8zM2.5 11.5l3.5-3.5 3 3 2-1.7 2.5 2.2M11 6h.1",
    };
    html! { <svg class="icon" viewBox="0 0 16 16" aria-hidden="true"><path d={path} /></svg> }
}

pub fn icon_button(picture: Icon, name: &Text, enabled: bool, onclick: Callback<MouseEvent>) -> Html {
    let name = name.plain();
    html! { <button type="button" class="square" aria-label={name.clone()} title={name} disabled={!enabled} {onclick}>{ icon(picture) }</button> }
}
