//! The ways in which a program comes into the page, and the link that takes it out.

use super::compare::Comparison;
use super::lessons::Lesson;
use super::{App, Message};
use crate::drafts::{self, Draft, Handle};
use crate::files;
use crate::library::Shelf;
use crate::player::Player;
use daigo_protocol::link::Link;
use daigo_protocol::{Example, File, Job, Side, text};
use gloo::events::{EventListener, EventListenerOptions};
use gloo::file::FileList;
use gloo::utils::{history, window};
use wasm_bindgen::{JsCast, JsValue};
use wasm_bindgen_futures::JsFuture;
use yew::html::Scope;
use yew::prelude::*;

pub enum Opening {
    /// What the URL names or, if nothing, where the user left off.
    Fragment,
    /// A machine's latest draft, or its first example.
    Machine(String),
    Entry(Shelf, Example),
    /// With its entry, if it is one of the site's lessons.
    Loaded(Link, Option<Example>),
    Draft(Draft),
    Blank,
    Picked(FileList),
    Files(Vec<File>),
}

pub fn listeners(link: &Scope<App>) -> [EventListener; 3] {
    let (on_fragment, on_drop) = (link.clone(), link.clone());
    let transfer = |event: &Event| {
        event
            .unchecked_ref::<DragEvent>()
            .data_transfer()
            .filter(|data| data.types().includes(&"Files".into(), 0))
    };
    let active = EventListenerOptions::enable_prevent_default();
    [
        EventListener::new(&window(), "hashchange", move |_| {
            on_fragment.send_message(Message::Open(Opening::Fragment))
        }),
        EventListener::new_with_options(&window(), "dragover", active, move |event| {
            transfer(event).iter().for_each(|_| event.prevent_default())
        }),
        EventListener::new_with_options(&window(), "drop", active, move |event| {
            if let Some(files) = transfer(event).and_then(|data| data.files()) {
                event.prevent_default();
                on_drop.send_message(Message::Open(Opening::Picked(files.into())));
            }
        }),
    ]
}

fn fragment() -> String {
    window().location().hash().unwrap_or_default().trim_start_matches('#').to_owned()
}

/// The address of the full page, with no link.
pub fn page_url() -> String {
    window().location().href().unwrap_or_default().split(['#', '?']).next().unwrap_or_default().to_owned()
}

pub fn is_embedded() -> bool {
    window().location().search().is_ok_and(|query| query.split(['?', '&']).any(|part| part == "embed"))
}

pub fn set_fragment(new: &str) {
    if fragment() != new {
        let url = if new.is_empty() { page_url() } else { format!("{}#{new}", page_url()) };
        // A browser may refuse a very long address, and the link is in the Share box in any case.
        let _ = history().replace_state_with_url(&JsValue::NULL, "", Some(&url));
    }
}

impl App {
    pub(super) fn open(&mut self, opening: Opening) {
        let (machine, language) = (self.document.job.machine.clone(), self.language);
        if !matches!(opening, Opening::Fragment) && self.machine().is_some() {
            (self.popover, self.notice) = (None, None);
            set_fragment("");
        }
        match opening {
            _ if self.machines.is_empty() => {}
            // The compact player has no editor, and leaves the user's drafts alone.
            Opening::Picked(_) if self.embedded => {}
            Opening::Fragment => self.open_fragment(),
            Opening::Machine(machine) => {
                match drafts::all().into_iter().find(|draft| draft.job.machine == machine) {
                    Some(draft) => self.open(Opening::Draft(draft)),
                    None => self.link.send_future(async move {
                        let first = Shelf::Examples.list(&machine).await.into_iter().next();
                        let loaded =
                            Shelf::Examples.load(&machine, &first.unwrap_or_default(), language).await;
                        Message::Open(Opening::Loaded(
                            loaded.unwrap_or_else(|| unlinked(Job { machine, ..Job::default() })),
                            None,
                        ))
                    }),
                }
            }
            Opening::Entry(shelf, entry) => self.link.send_future(async move {
                match shelf.load(&machine, &entry, language).await {
                    Some(link) => Message::Open(Opening::Loaded(link, Some(entry))),
                    None => Message::Notice(Some(text!(
                        "The example could not be fetched. Check the connection."
                    ))),
                }
            }),
            Opening::Loaded(link, entry) => {
                self.show(link, None);
                self.document.lesson.iter_mut().for_each(|lesson| lesson.entry = entry.clone());
            }
            Opening::Draft(draft) => {
                self.show(unlinked(draft.job.clone()), Some(draft.handle()));
                self.document.lesson =
                    draft.lesson.map(|(markdown, job)| Lesson::new(markdown, job.into(), None));
            }
            Opening::Blank => self.show(unlinked(Job { machine, ..Job::default() }), None),
            Opening::Picked(list) => self.link.send_future(async move {
                files::read(&machine, list).await.map_or_else(
                    |fault| Message::Notice(Some(fault)),
                    |files| Message::Open(Opening::Files(files)),
                )
            }),
            Opening::Files(files) => self.open_files(files),
        }
    }

    fn open_fragment(&mut self) {
        let fragment = fragment();
        self.notice = match Link::from_fragment(&fragment) {
            Ok(link) if self.find_machine(&link.job.machine).is_some() => {
                self.notice = None;
                return self.show(link, None);
            }
            Ok(link) => Some(text!(
                "This link is for the machine `{machine}`, which this Daigo lacks.",
                machine = link.job.machine
            )),
            Err(error) => (!fragment.is_empty()).then(|| error.message()),
        };
        if self.machine().is_none() {
            let draft = drafts::current().filter(|draft| self.find_machine(&draft.job.machine).is_some());
            self.open(draft.map_or_else(|| Opening::Machine(self.machines[0].id.clone()), Opening::Draft));
        }
    }

    fn open_files(&mut self, files: Vec<File>) {
        let problems = self.player.problems.iter().flatten();
        let missing = |file: &File| {
            problems.clone().any(|problem| {
                problem.message.pieces().iter().any(|piece| piece.code && piece.text == file.name)
            })
        };
        if files.is_empty() {
            return;
        } else if files.iter().all(missing) {
            // These are the imports that the open program was asking for.
            self.document.job_mut().files.extend(files);
            self.forget_runs();
            self.load_if_changed();
        } else {
            let reader =
                files.iter().find_map(|file| self.machines.iter().find(|machine| machine.reads(&file.name)));
            let machine = reader.map_or(&self.document.job.machine, |machine| &machine.id).clone();
            self.show(unlinked(Job { machine, files, ..Job::default() }), None);
        }
        self.save();
    }

    fn show(&mut self, Link { job, step, view, lesson, compare }: Link, draft: Option<Handle>) {
        if job.machine != self.document.job.machine {
            let machine = job.machine.clone();
            self.shelves = Default::default();
            self.link.send_future(async move {
                let shelves = [Shelf::Examples.list(&machine).await, Shelf::Lessons.list(&machine).await];
                Message::Shelves(machine, shelves)
            });
        }
        let machine = self.find_machine(&job.machine);
        self.document = self.document.next(job, draft, machine);
        self.document.lesson =
            (!lesson.is_empty()).then(|| Lesson::new(lesson, self.document.job.clone(), None));
        self.forget_runs();
        self.comparison =
            compare.filter(|variant| self.find_machine(&variant.machine).is_some()).map(Comparison::new);
        let speed = self.player.speed;
        self.player = Player::new(Side::Main);
        (self.player.speed, self.player.step, self.player.window.view) = (speed, step, view);
        self.load_if_changed();
    }

    fn current_link(&self) -> Link {
        let lesson = self.document.lesson.as_ref();
        // A lesson's links are to its own program, so it goes along only with that.
        let lesson = lesson.filter(|lesson| lesson.job.files == self.document.job.files);
        let job = lesson.map_or(&self.document.job, |lesson| &lesson.job);
        Link {
            step: if *job == self.document.job { self.player.step } else { 0 },
            job: Job::clone(job),
            view: self.player.window.view.clone(),
            lesson: lesson.map(|lesson| lesson.markdown.clone()).unwrap_or_default(),
            compare: self.comparison.as_ref().map(Comparison::variant),
        }
    }

    pub(super) fn share_url(&self) -> String {
        format!("{}#{}", page_url(), self.current_link().to_fragment())
    }

    pub(super) fn embed_snippet(&self) -> String {
        let url = self.share_url().replacen('#', "?embed#", 1).replace('&', "&amp;").replace('"', "&quot;");
        format!(
            r#"<iframe src="{url}" title="Daigo" width="800" height="560" style="max-width: 100%; border: 1px solid #ccc"></iframe>"#
        )
    }

    pub(super) fn share(&mut self) {
        (self.player.playing, self.copied) = (false, false);
        set_fragment(&self.current_link().to_fragment());
        // Only secure pages have a clipboard.
        if window().is_secure_context() {
            let copying = JsFuture::from(window().navigator().clipboard().write_text(&self.share_url()));
            self.link.send_future_batch(async { copying.await.ok().map(|_| Message::Copied) });
        }
    }
}

fn unlinked(job: Job) -> Link {
    Link { job, ..Link::default() }
}
