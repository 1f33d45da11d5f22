//! The lesson beside the program: following one, and writing one.

use super::opening::Opening;
use super::{App, Message, Move};
use crate::lesson::LessonText;
use crate::library::Shelf;
use crate::widgets::{Icon, icon_button, value, words};
use daigo_lesson::Place;
use daigo_protocol::{Example, Job, Text, text, written};
use std::rc::Rc;
use yew::prelude::*;

pub struct Lesson {
    pub markdown: String,
    /// The program that the text speaks of. While the lesson is being written, it follows the editor.
    pub job: Rc<Job>,
    /// The reader's own program, put aside while a link shows the lesson's.
    attempt: Option<Rc<Job>>,
    pub writing: bool,
    /// Its entry, if it came with the site.
    pub entry: Option<Example>,
}

pub enum LessonMessage {
    Visit(Place),
    ReturnToAttempt,
    Write(bool),
    Edit(String),
    /// The same lesson, in another language.
    Translated(String),
    Close,
}

impl Lesson {
    pub fn new(markdown: String, job: Rc<Job>, entry: Option<Example>) -> Self {
        Self { markdown, job, attempt: None, writing: false, entry }
    }
}

impl App {
    pub(super) fn handle_lesson(&mut self, message: LessonMessage) {
        let job = self.document.job.clone();
        let heading = || format!("# {}\n\n", text!("My lesson").plain());
        let lesson = self.document.lesson.get_or_insert_with(|| Lesson::new(heading(), job.clone(), None));
        match message {
            LessonMessage::Visit(place) => {
                if job.files != lesson.job.files {
                    lesson.attempt = Some(job);
                }
                let wanted = place.job(&lesson.job);
                self.replace_job(wanted);
                self.player.window.view = place.view;
                self.handle(Message::Move(Move::To(place.step)));
            }
            LessonMessage::ReturnToAttempt => {
                if let Some(attempt) = lesson.attempt.take() {
                    self.replace_job(Job::clone(&attempt));
                }
            }
            LessonMessage::Write(writing) => {
                (lesson.writing, self.popover) = (writing, None);
                if writing {
                    lesson.job = job;
                }
            }
            LessonMessage::Edit(markdown) => {
                (lesson.markdown, lesson.entry) = (markdown, None);
                self.save();
            }
            LessonMessage::Translated(markdown) => lesson.markdown = markdown,
            // The draft keeps the lesson, so further edits go to another.
            LessonMessage::Close => (self.document.lesson, self.document.draft) = (None, None),
        }
    }

    fn replace_job(&mut self, job: Job) {
        if job.files != self.document.job.files {
            // An edit of this text must not be saved over the one that it replaces.
            let lesson = self.document.lesson.take();
            self.document = self.document.next(job, None, self.machine());
            self.document.lesson = lesson;
        } else if job != *self.document.job {
            self.document.job = job.into();
        } else {
            return;
        }
        self.forget_runs();
        self.load_if_changed();
    }

    fn on_lesson<E: 'static>(&self, message: impl Fn() -> LessonMessage + 'static) -> Callback<E> {
        self.on(move || Message::Lesson(message()))
    }

    pub(super) fn lessons_menu(&self) -> Html {
        html! {
            <>
                { self.shelf(Shelf::Lessons) }
                <button class="item" onclick={self.on_lesson(|| LessonMessage::Write(true))}>
                    { words(&text!("Write a lesson")) }<small>{ words(&text!("About the program in the editor. Share gives your class the link.")) }</small>
                </button>
            </>
        }
    }

    pub(super) fn lesson(&self, lesson: &Lesson) -> Html {
        let tab = |name: Text, writing| html! { <button aria-current={(lesson.writing == writing).to_string()} onclick={self.on_lesson(move || LessonMessage::Write(writing))}>{ words(&name) }</button> };
        let edited = self.document.job.files != lesson.job.files;
        let attempt = lesson.attempt.as_ref().filter(|_| !edited);
        let shelf = &self.shelves[Shelf::Lessons as usize];
        let next = shelf.iter().skip_while(|&entry| Some(entry) != lesson.entry.as_ref()).nth(1).cloned();
        html! {
            <section class="lesson" aria-label={text!("Lesson").plain()}>
                <div class="bar">
                    <div class="tabs">{ tab(text!("Lesson"), false) }{ tab(text!("Edit"), true) }</div>
                    if attempt.is_some() { <button class="small outlined" onclick={self.on_lesson(|| LessonMessage::ReturnToAttempt)}>{ words(&text!("Back to my program")) }</button> }
                    { icon_button(Icon::Close, &text!("Close the lesson"), true, self.on_lesson(|| LessonMessage::Close)) }
                </div>
                if lesson.writing {
                    { self.lesson_editor(lesson) }
                } else {
                    <article key={lesson.entry.as_ref().map_or("", |entry| &entry.file)} tabindex="0">
                        <LessonText markdown={lesson.markdown.clone()} job={&lesson.job} attempt={attempt.unwrap_or(&self.document.job)}
                            on_place={self.link.callback(|place| Message::Lesson(LessonMessage::Visit(place)))} />
                        if let Some(next) = next {
                            <button class="item outlined" onclick={self.on({ let next = next.clone(); move || Message::Open(Opening::Entry(Shelf::Lessons, next.clone())) })}>
                                { words(&text!("Next: {title}", title = Text::phrase(&next.title))) }
                            </button>
                        }
                    </article>
                }
            </section>
        }
    }

    fn lesson_editor(&self, lesson: &Lesson) -> Html {
        let (step, view) = (self.player.step, &self.player.window.view);
        let place = if view.is_empty() { format!("step={step}") } else { format!("step={step}&view={view}") };
        let answers: String = self
            .progress()
            .iter()
            .flat_map(|progress| &progress.answers)
            .map(|answer| format!("answer: {}\n", written(answer)))
            .collect();
        let [question, right, wrong] =
            [text!("What happens next?"), text!("The right answer"), text!("A wrong answer")]
                .map(|text| text.plain());
        let add = |label: Text, snippet: String| {
            let markdown = format!("{}\n\n{snippet}\n", lesson.markdown.trim_end());
            html! { <button class="small outlined" onclick={self.on_lesson(move || LessonMessage::Edit(markdown.clone()))}>{ words(&label) }</button> }
        };
        html! {
            <>
                <textarea aria-label={text!("The lesson, in Markdown").plain()} value={lesson.markdown.clone()}
                    oninput={self.link.callback(|event: InputEvent| Message::Lesson(LessonMessage::Edit(value(&event))))} />
                <div class="settings">
                    { add(text!("Link to this step"), format!("[{}](#{place})", text!("step {step}", step).plain())) }
                    if step > 0 { { add(text!("Ask to predict it"), format!("```predict\nat: {place}\n{question}\n+ {right}\n- {wrong}\n```")) } }
                    { add(text!("Add an exercise"), format!("```exercise\ngoal: {}\n{answers}```", self.document.job.goal)) }
                </div>
            </>
        }
    }
}
