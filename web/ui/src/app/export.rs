//! Pictures, slides and traces to take away.

use super::{App, Message, Move};
use crate::widgets::{value, words};
use crate::{client, files};
use daigo_protocol::{Reply, Request, Text, text};
use js_sys::Promise;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use yew::prelude::*;

const MOST_SLIDES: u64 = 200;
const MOST_LINES: u64 = 100_000;
const USUAL_SLIDES: u64 = 10;
/// Time for a step to be drawn before it is captured.
const DRAWING_MS: u32 = 60;

#[wasm_bindgen(raw_module = "../pictures.js")]
extern "C" {
    fn capture() -> String;
    #[wasm_bindgen(js_name = asSvg)]
    fn as_svg() -> Promise;
    #[wasm_bindgen(js_name = asPng)]
    fn as_png() -> Promise;
    #[wasm_bindgen(js_name = asSlides)]
    fn as_slides(pictures: Vec<String>) -> Promise;
}

#[derive(Default)]
pub struct Export {
    /// The range of steps, as typed.
    range: [String; 2],
    /// While slides are being made: those so far, and the last step.
    pub slides: Option<(Vec<String>, u64)>,
}

#[derive(Clone)]
pub enum ExportMessage {
    Svg,
    Png,
    Range(usize, String),
    Slides,
    Capture,
    Trace,
}

impl App {
    pub(super) fn offer_export(&mut self) {
        let (step, extent) = (self.player.step, self.player.extent.steps);
        self.export.range =
            [step, step.saturating_add(USUAL_SLIDES - 1).min(extent.max(step))].map(|step| step.to_string());
    }

    fn export_range(&mut self, most: u64) -> Option<(u64, u64)> {
        let [first, last] = self.export.range.each_ref().map(|typed| typed.trim().parse::<u64>().ok());
        let range = first.zip(last).filter(|&(first, last)| first <= last && last - first < most);
        self.notice = range
            .is_none()
            .then(|| text!("Give a first and a last step, for at most {most} steps in all.", most));
        self.popover = self.popover.filter(|_| range.is_none());
        range
    }

    fn file_name(&self, ending: &str) -> String {
        let name = &self.document.job.files[0].name;
        format!("{}-{ending}", name.rsplit_once('.').map_or(name.as_str(), |(stem, _)| stem))
    }

    fn download_when_ready(&self, ending: &str, blob: Promise) {
        let name = self.file_name(ending);
        self.link.send_future_batch(async move {
            let made = JsFuture::from(blob).await.map(|blob| {
                files::download(&name, gloo::file::Blob::from(blob.unchecked_into::<web_sys::Blob>()))
            });
            made.err().map(|_| Message::Notice(Some(text!("This browser could not make the picture."))))
        });
    }

    pub(super) fn handle_export(&mut self, message: ExportMessage) {
        let step = self.player.step;
        match message {
            ExportMessage::Svg => self.download_when_ready(&format!("step-{step}.svg"), as_svg()),
            ExportMessage::Png => self.download_when_ready(&format!("step-{step}.png"), as_png()),
            ExportMessage::Range(end, typed) => self.export.range[end] = typed,
            ExportMessage::Slides => {
                if let Some((first, last)) = self.export_range(MOST_SLIDES) {
                    self.handle(Message::Move(Move::To(first)));
                    self.export.slides = Some((Vec::new(), last));
                }
            }
            ExportMessage::Capture => self.capture_slide(),
            ExportMessage::Trace => {
                let Some((first, last)) = self.export_range(MOST_LINES) else { return };
                let (name, machine) = (self.file_name("trace.jsonl"), self.document.job.machine.clone());
                wasm_bindgen_futures::spawn_local(async move {
                    if let Some(Reply::Traced(lines)) =
                        client::ask(&machine, &Request::Trace { first, last }).await
                    {
                        files::download(&name, lines.as_str());
                    }
                });
            }
        }
    }

    /// Called when a step has arrived.
    pub(super) fn schedule_capture(&mut self) {
        if self.export.slides.is_some() {
            self.next_move = self.after(DRAWING_MS, Message::Export(ExportMessage::Capture));
        }
    }

    fn capture_slide(&mut self) {
        if self.comparison.as_ref().is_some_and(|comparison| comparison.player.is_moving()) {
            return self.schedule_capture();
        }
        let Some((mut slides, last)) = self.export.slides.take() else { return };
        slides.push(capture());
        if self.player.step >= last || self.player.at_end() || slides.len() as u64 == MOST_SLIDES {
            return self.download_when_ready("slides.html", as_slides(slides));
        }
        self.handle(Message::Move(Move::Forward));
        self.export.slides = Some((slides, last));
    }

    pub(super) fn export_box(&self) -> Html {
        let send = self.link.callback(Message::Export);
        let button = |label: Text, message: ExportMessage| html! { <button class="outlined" disabled={!self.player.loaded} onclick={send.reform(move |_| message.clone())}>{ words(&label) }</button> };
        let field = |end: usize, name: Text| {
            html! {
                <label class="row">{ words(&name) }
                    <input type="text" inputmode="numeric" size="6" value={self.export.range[end].clone()} oninput={send.reform(move |event: InputEvent| ExportMessage::Range(end, value(&event)))} />
                </label>
            }
        };
        html! {
            <>
                <h2>{ words(&text!("This picture, as it is on screen")) }</h2>
                <div class="row">{ button("SVG".into(), ExportMessage::Svg) }{ button("PNG".into(), ExportMessage::Png) }</div>
                <h2>{ words(&text!("A range of steps")) }</h2>
                <div class="row">{ field(0, text!("From")) }{ field(1, text!("To")) }</div>
                <div class="row">{ button(text!("Slides"), ExportMessage::Slides) }{ button(text!("Trace as JSON lines"), ExportMessage::Trace) }</div>
            </>
        }
    }
}
