//! What each message does.

use super::lessons::LessonMessage;
use super::opening::{Opening, set_fragment};
use super::{App, Edit, Message, Move, Popover};
use crate::client::News;
use crate::drafts;
use crate::library::{self, Shelf};
use crate::picture::Gesture;
use crate::player::SPEEDS;
use crate::preferences::{self, Language};
use crate::run::Run;
use daigo_protocol::view::Action;
use daigo_protocol::{Choice, Input, Reply, Target, text};

const TYPING_PAUSE_MS: u32 = 250;

impl App {
    pub(super) fn handle(&mut self, message: Message) {
        match message {
            Message::News(news) => self.hear(news),
            Message::Open(opening) => self.open(opening),
            Message::Shelves(machine, shelves) if machine == self.document.job.machine => {
                self.shelves = shelves
            }
            Message::Shelves(..) => {}
            Message::ChooseLanguage(language) => {
                language.remember();
                self.link.send_future(async move { Message::Speak(language.apply().await) });
            }
            Message::Machines(machines) if machines.is_empty() => {
                self.hear(News::Lost { was_working: false })
            }
            Message::Machines(machines) => {
                self.machines = machines;
                self.open(Opening::Fragment);
            }
            Message::Speak(language) => self.speak(language),
            Message::LargeType(large) => preferences::set_large_type(Some(large)),
            Message::ToggleOutline => self.outlined = !self.outlined,
            Message::Lesson(message) => self.handle_lesson(message),
            Message::Compare(message) => self.handle_comparison(message),
            Message::Export(message) => self.handle_export(message),
            Message::DeleteDraft(key) => drafts::delete(&key),
            Message::Edit(edit) => self.edit(edit),
            Message::Reload => self.load_if_changed(),
            Message::ShowFile(file) => self.document.file = file,
            Message::Visit(span) if (span.file as usize) < self.document.job.files.len() => {
                (self.document.file, self.visit) = (span.file as usize, (self.visit.0 + 1, span));
            }
            Message::Visit(_) => super::keys::focus("goal"),
            Message::Breakpoints(lines) => {
                self.document.breakpoints.insert(self.document.file, lines);
                self.player.watch.breakpoints = self.document.breakpoint_spans();
            }
            Message::Move(to) => self.step(to),
            Message::TogglePlay => self.toggle_play(),
            Message::PlayOn if self.player.playing => self.player.play_on(),
            Message::PlayOn => {}
            Message::Speed(speed) => self.set_speed(speed),
            Message::Faster(change) => self.set_speed(self.player.speed.saturating_add_signed(change)),
            Message::ShowView(view) => self.player.show_view(view),
            Message::Gesture(gesture) => self.player.respond(gesture),
            Message::Act(action) => self.act(action),
            Message::ForgetChoice(index) => {
                self.document.job_mut().choices.truncate(index);
                self.player.open(&self.document.job);
            }
            Message::ForgetSpy(spy) => self.player.watch.spies.retain(|other| *other != spy),
            Message::EveryKind(every_kind) => self.player.watch.every_kind = every_kind,
            Message::Run => {
                self.load_if_changed();
                self.player.playing = false;
                self.run = None;
                self.run =
                    self.machine().map(|machine| Run::start(&self.document.job, machine.answers_on_demand));
            }
            Message::Survey(runs) => self.try_schedules(Some(runs)),
            Message::OpenSchedule(seed) => self.open_schedule(seed),
            Message::MoreAnswers(count) => self.run.iter_mut().for_each(|run| run.more_answers(count)),
            Message::Input(text) => self.supply(text),
            Message::Escape if self.popover.is_some() => self.popover = None,
            Message::Escape if !self.can_stop() => self.handle(Message::Gesture(Gesture::Select(None))),
            Message::Stop | Message::Escape => {
                self.run.iter_mut().for_each(Run::stop);
                self.player.stop();
                self.export.slides = None;
                if let Some(compared) = self
                    .comparison
                    .as_mut()
                    .map(|comparison| &mut comparison.player)
                    .filter(|player| player.is_moving())
                {
                    compared.stop();
                    self.player.step = self.player.step.min(self.player.reach().steps);
                }
            }
            Message::Popover(popover) => {
                self.popover = popover;
                match popover {
                    Some(Popover::Share) => self.share(),
                    Some(Popover::Schedules) => self.try_schedules(None),
                    Some(Popover::Export) => self.offer_export(),
                    _ => {}
                }
            }
            Message::Copied => self.copied = true,
            Message::Notice(notice) => self.notice = notice,
        }
    }

    pub(super) fn can_stop(&self) -> bool {
        self.player.playing
            || self.export.slides.is_some()
            || self.comparison.as_ref().is_some_and(|comparison| comparison.player.is_moving())
            || self.player.is_moving()
            || self.run.as_ref().is_some_and(|run| !run.is_over())
    }

    fn hear(&mut self, news: News) {
        match news {
            News::Reply(_, Reply::Started { threads }) => self.threads = Some(threads),
            News::Reply(ticket, Reply::Surveyed(survey)) => {
                if let Some(schedules) =
                    self.schedules.as_mut().filter(|schedules| schedules.ticket == ticket)
                {
                    schedules.survey = survey;
                }
            }
            News::Reply(ticket, reply) => match self.run.as_mut().filter(|run| run.ticket == ticket) {
                Some(run) => run.receive(reply),
                None => {
                    let was_moving = self.player.is_moving();
                    let compared = self.comparison.as_mut().map(|comparison| &mut comparison.player);
                    compared
                        .filter(|player| player.awaits(ticket))
                        .unwrap_or(&mut self.player)
                        .receive(ticket, reply);
                    if was_moving && !self.player.is_moving() {
                        self.follow_site();
                        self.schedule_move();
                        self.schedule_capture();
                    }
                }
            },
            News::Lost { was_working } => {
                self.notice = Some(if was_working {
                    text!(
                        "The engine stopped, perhaps for lack of memory, and has been started again. Your program is as you left it."
                    )
                } else {
                    text!("The engine could not start. Check the connection, and reload the page.")
                });
                // The program may be what killed it, so it is loaded again only when it is next used.
                self.forget_runs();
            }
        }
    }

    fn edit(&mut self, edit: Edit) {
        let typed = matches!(edit, Edit::Text(_) | Edit::Goal(_));
        let file = self.document.file;
        let job = self.document.job_mut();
        match edit {
            Edit::Text(text) => job.files[file].text = text,
            Edit::Goal(goal) => job.goal = goal,
            Edit::Setting(key, value) => drop(job.settings.insert(key, value)),
            Edit::Seed(seed) => job.seed = seed,
        }
        // They belonged to the steps of another run.
        (job.choices, job.input) = (Vec::new(), Input::default());
        if let Some(lesson) = self.document.lesson.as_mut().filter(|lesson| lesson.writing) {
            lesson.job = self.document.job.clone();
        }
        if typed || self.document.draft.is_some() {
            self.save();
        }
        set_fragment("");
        self.forget_runs();
        self.reload = self.after(TYPING_PAUSE_MS, Message::Reload);
    }

    /// Drops all that was worked out from the job, which has changed.
    pub(super) fn forget_runs(&mut self) {
        (self.run, self.schedules, self.export.slides) = (None, None, None);
        self.player.close();
        self.comparison.iter_mut().for_each(|comparison| comparison.player.close());
    }

    fn speak(&mut self, language: Language) {
        self.language = language;
        if self.machines.is_empty() {
            self.link.send_future(async { Message::Machines(library::machines().await) });
        }
        // Pictures are laid out to fit their words.
        self.player.redraw();
        self.comparison.iter_mut().for_each(|comparison| comparison.player.redraw());
        if let Some(entry) = self.document.lesson.as_ref().and_then(|lesson| lesson.entry.clone()) {
            let machine = self.document.job.machine.clone();
            self.link.send_future_batch(async move {
                let link = Shelf::Lessons.load(&machine, &entry, language).await;
                link.map(|link| Message::Lesson(LessonMessage::Translated(link.lesson)))
            });
        }
    }

    pub(super) fn save(&mut self) {
        if !self.document.save() {
            self.notice = Some(text!(
                "This browser will not store your draft. Download it or share a link to keep it."
            ));
        }
    }

    pub(super) fn load_if_changed(&mut self) {
        self.reload = None;
        if !self.player.is_open() && self.machine().is_some() {
            self.player.watch.breakpoints = self.document.breakpoint_spans();
            self.player.open(&self.document.job);
        }
    }

    fn step(&mut self, to: Move) {
        self.load_if_changed();
        self.run = None;
        self.player.playing = false;
        let step = self.player.step;
        self.player.go(match to {
            Move::Forward => Target::Step(step.saturating_add(1)),
            Move::Back => Target::Step(step.saturating_sub(1)),
            Move::To(step) => Target::Step(step),
            Move::NextBreakpoint => Target::NextBreakpoint { after: step, until: u64::MAX },
            Move::PreviousBreakpoint => Target::PreviousBreakpoint { before: step },
        });
    }

    fn toggle_play(&mut self) {
        let playing = self.player.playing;
        if !playing {
            self.step(if self.player.at_end() { Move::To(0) } else { Move::Forward });
        }
        self.player.playing = !playing && self.player.is_moving();
    }

    fn set_speed(&mut self, speed: usize) {
        self.player.speed = speed.min(SPEEDS.len() - 1);
        self.schedule_move();
    }

    fn schedule_move(&mut self) {
        if self.player.playing && !self.player.is_moving() {
            self.next_move = self.after(self.player.pause_ms() as u32, Message::PlayOn);
        }
    }

    /// Brings up the file that holds the rule in use.
    fn follow_site(&mut self) {
        let frame = self.player.frame.as_ref().filter(|frame| frame.step > 0 && self.player.loaded);
        if let Some(site) = frame
            .and_then(|frame| frame.site)
            .filter(|site| (site.file as usize) < self.document.job.files.len())
        {
            self.document.file = site.file as usize;
        }
    }

    fn act(&mut self, action: Action) {
        match action {
            Action::GoTo(step) => self.step(Move::To(step)),
            Action::Spy(spy) if self.player.watch.spies.contains(&spy) => {}
            Action::Spy(spy) => self.player.watch.spies.push(spy),
            Action::Choose(action) => {
                let step = self.player.step;
                // Later choices were made in a future that this one replaces.
                let choices = &mut self.document.job_mut().choices;
                choices.retain(|choice| choice.step <= step);
                choices.push(Choice { step, action });
                self.player.open(&self.document.job);
            }
        }
    }

    fn supply(&mut self, text: Option<String>) {
        if let Some(run) = &mut self.run {
            return run.supply(text);
        }
        self.document.job_mut().input.supply(text.as_deref());
        self.comparison.iter_mut().for_each(|comparison| comparison.player.close());
        self.player.step += 1;
        self.player.open(&self.document.job);
    }
}
