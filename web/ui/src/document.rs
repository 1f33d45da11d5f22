//! The program in the editor. An example or a link becomes a draft of its own at the first edit.

use crate::app::Lesson;
use crate::drafts::{self, Handle};
use daigo_protocol::{File, Job, MachineInfo, Span};
use std::collections::BTreeMap;
use std::rc::Rc;

#[derive(Default)]
pub struct Document {
    pub job: Rc<Job>,
    /// Tells the editor that this is another document, and not an edit of the last.
    pub number: u32,
    /// The file on screen.
    pub file: usize,
    pub draft: Option<Handle>,
    pub lesson: Option<Lesson>,
    /// Lines from 1, for each file.
    pub breakpoints: BTreeMap<usize, Vec<u32>>,
}

impl Document {
    /// The document that follows this one.
    pub fn next(&self, mut job: Job, draft: Option<Handle>, machine: Option<&MachineInfo>) -> Self {
        job.files = job.files.into_iter().map(|file| File::new(file.name, &file.text)).collect();
        if job.files.is_empty() {
            let extension = machine.map_or("txt", |machine| &machine.extensions[0]);
            job.files.push(File::new(format!("untitled.{extension}"), ""));
        }
        draft.iter().for_each(drafts::make_current);
        Self { job: Rc::new(job), number: self.number + 1, draft, ..Self::default() }
    }

    pub fn job_mut(&mut self) -> &mut Job {
        Rc::make_mut(&mut self.job)
    }

    /// False if the browser would not store it.
    pub fn save(&mut self) -> bool {
        let lesson = self.lesson.as_ref().map(|lesson| (lesson.markdown.clone(), Job::clone(&lesson.job)));
        let saved = drafts::save(&self.job, lesson, self.draft.as_ref());
        saved.map(|handle| self.draft = Some(handle)).is_some()
    }

    pub fn breakpoint_spans(&self) -> Vec<Span> {
        let mut spans = Vec::new();
        for (&file, lines) in &self.breakpoints {
            let mut start = 0;
            for (line, number) in self.job.files[file].text.split_inclusive('\n').zip(1..) {
                spans.extend(
                    lines.contains(&number).then(|| Span::new(file as u32, start, start + line.len())),
                );
                start += line.len();
            }
        }
        spans
    }
}
