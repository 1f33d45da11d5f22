//! The page as a whole. Its state is here, `update` and `opening` change it, and each other file
//! draws one region from it.

mod compare;
mod console;
mod export;
mod header;
mod keys;
mod lessons;
mod opening;
mod program;
mod schedules;
mod settings;
mod stage;
mod transport;
mod update;

pub use lessons::Lesson;
pub use opening::page_url;

use crate::client::{self, News};
use crate::document::Document;
use crate::picture::Gesture;
use crate::player::Player;
use crate::preferences::{self, Language};
use crate::run::Run;
use crate::widgets::{Icon, icon_button, words};
use daigo_protocol::view::Action;
use daigo_protocol::{Example, MachineInfo, Progress, Side, Span, Spy, Text, text};
use gloo::events::EventListener;
use gloo::timers::callback::Timeout;
use opening::Opening;
use yew::html::Scope;
use yew::prelude::*;

pub struct App {
    link: Scope<Self>,
    machines: Vec<MachineInfo>,
    /// What a run may use, once a worker has started.
    threads: Option<usize>,
    /// The entries of the machine on screen, by shelf.
    shelves: [Vec<Example>; 2],
    language: Language,
    /// The page is the compact player, in another site's frame.
    embedded: bool,
    /// Pictures are shown as text.
    outlined: bool,
    comparison: Option<compare::Comparison>,
    export: export::Export,
    document: Document,
    player: Player,
    run: Option<Run>,
    schedules: Option<schedules::Schedules>,
    popover: Option<Popover>,
    notice: Option<Text>,
    /// Whether the share link reached the clipboard.
    copied: bool,
    /// Where the editor's cursor was last sent, and how many times it has been.
    visit: (u32, Span),
    /// Loads the program once typing has paused.
    reload: Option<Timeout>,
    next_move: Option<Timeout>,
    _listeners: Vec<EventListener>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Popover {
    Examples,
    Share,
    Lessons,
    Export,
    Options,
    Counters,
    Schedules,
}

#[derive(Clone)]
pub enum Edit {
    Text(String),
    Goal(String),
    Setting(String, String),
    Seed(u64),
}

#[derive(Clone, Copy)]
pub enum Move {
    Forward,
    Back,
    To(u64),
    NextBreakpoint,
    PreviousBreakpoint,
}

pub enum Message {
    News(News),
    Open(Opening),
    Shelves(String, [Vec<Example>; 2]),
    Machines(Vec<MachineInfo>),
    ChooseLanguage(Language),
    /// The page and the worker are now in this language.
    Speak(Language),
    LargeType(bool),
    ToggleOutline,
    Lesson(lessons::LessonMessage),
    Compare(compare::CompareMessage),
    Export(export::ExportMessage),
    DeleteDraft(String),
    Edit(Edit),
    Reload,
    ShowFile(usize),
    Visit(Span),
    Breakpoints(Vec<u32>),
    Move(Move),
    TogglePlay,
    PlayOn,
    Speed(usize),
    Faster(isize),
    ShowView(String),
    Gesture(Gesture),
    Act(Action),
    ForgetChoice(usize),
    ForgetSpy(Spy),
    EveryKind(bool),
    Run,
    Survey(u64),
    OpenSchedule(u64),
    MoreAnswers(u64),
    Input(Option<String>),
    Stop,
    /// Closes whatever is open, or else stops.
    Escape,
    Popover(Option<Popover>),
    Copied,
    Notice(Option<Text>),
}

impl Component for App {
    type Message = Message;
    type Properties = ();

    fn create(context: &Context<Self>) -> Self {
        let link = context.link().clone();
        client::listen(link.callback(Message::News));
        preferences::set_large_type(None);
        link.send_future(async { Message::Speak(Language::preferred().apply().await) });
        Self {
            _listeners: keys::listeners(&link).into_iter().chain(opening::listeners(&link)).collect(),
            link,
            machines: Vec::new(),
            threads: None,
            shelves: Default::default(),
            language: Language::default(),
            embedded: opening::is_embedded(),
            outlined: false,
            comparison: None,
            export: export::Export::default(),
            document: Document::default(),
            player: Player::new(Side::Main),
            run: None,
            schedules: None,
            popover: None,
            notice: None,
            copied: false,
            visit: Default::default(),
            reload: None,
            next_move: None,
        }
    }

    fn update(&mut self, _: &Context<Self>, message: Message) -> bool {
        self.handle(message);
        self.follow();
        true
    }

    fn view(&self, _: &Context<Self>) -> Html {
        let Some(machine) = self.machine() else {
            return html! { <p class="loading" role="status">{ words(self.notice.as_ref().unwrap_or(&text!("Loading Daigo…"))) }</p> };
        };
        let lesson = self.document.lesson.as_ref().filter(|_| !self.embedded);
        html! {
            <main class={classes!("app", self.embedded.then_some("embedded"), lesson.map(|_| "with-lesson"), self.comparison.as_ref().map(|_| "comparing"))}>
                if self.embedded { { self.embedded_header(machine) } } else { { self.header(machine) } }
                if let Some(notice) = &self.notice {
                    <div class="notice row" role="alert">
                        <span class="grow">{ words(notice) }</span>
                        { icon_button(Icon::Close, &text!("Dismiss"), true, self.on(|| Message::Notice(None))) }
                    </div>
                }
                { lesson.map(|lesson| self.lesson(lesson)) }
                if !self.embedded { { self.program(machine) } }
                { self.stages(machine) }
                { self.transport(machine) }
            </main>
        }
    }
}

impl App {
    fn find_machine(&self, id: &str) -> Option<&MachineInfo> {
        self.machines.iter().find(|machine| machine.id == id)
    }

    fn machine(&self) -> Option<&MachineInfo> {
        self.find_machine(&self.document.job.machine)
    }

    /// What the console and the counters show: the run at full speed, or else the step on screen.
    fn progress(&self) -> Option<&Progress> {
        let frame = self.player.frame.as_ref().filter(|_| self.player.loaded);
        self.run.as_ref().map(|run| &run.progress).or(frame.map(|frame| &frame.progress))
    }

    /// A callback that ignores its event.
    fn on<E: 'static>(&self, message: impl Fn() -> Message + 'static) -> Callback<E> {
        self.link.callback(move |_| message())
    }

    fn after(&self, milliseconds: u32, message: Message) -> Option<Timeout> {
        let link = self.link.clone();
        Some(Timeout::new(milliseconds, move || link.send_message(message)))
    }

    /// A button, and the popover that it opens.
    fn with_popover(
        &self,
        popover: Popover,
        class: &'static str,
        name: Option<Text>,
        label: Html,
        contents: impl FnOnce() -> Html,
    ) -> Html {
        let open = self.popover == Some(popover);
        let placing = match popover {
            Popover::Counters => "upwards",
            Popover::Schedules => "schedules",
            Popover::Export => "export",
            _ => "",
        };
        let name = name.map(|name| name.plain());
        html! {
            <div class="anchor">
                <button {class} aria-label={name.clone()} title={name} aria-expanded={open.to_string()}
                    onclick={self.on(move || Message::Popover((!open).then_some(popover)))}>{ label }</button>
                if open { <div class={classes!("popover", placing)}>{ contents() }</div> }
            </div>
        }
    }
}
