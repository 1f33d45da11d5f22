//! Beneath the goal: problems, output and answers, of the run or of the step on screen.

use super::{App, Message};
use crate::files;
use crate::picture::tone_class;
use crate::run::{Phase, Run};
use crate::widgets::{grouped, words};
use daigo_protocol::view::Tone;
use daigo_protocol::{Diagnostic, Outcome, Progress, ReportedDiagnostic, Span, Status, Text, text, written};
use web_sys::{Element, HtmlInputElement};
use yew::prelude::*;

impl App {
    /// What is wrong: what the run has met so far, or else what loading found.
    pub(super) fn problems(&self) -> &[Diagnostic] {
        match (&self.player.problems, self.progress()) {
            (Some(_), Some(progress)) if self.player.loaded => &progress.diagnostics,
            (problems, _) => problems.as_deref().unwrap_or_default(),
        }
    }

    pub(super) fn console(&self) -> Html {
        let (nothing, frame) =
            (Progress::default(), self.player.frame.as_ref().filter(|_| self.player.loaded));
        let Progress { answers, earlier_answers, output, .. } = self.progress().unwrap_or(&nothing);
        let ending = match (&self.run, frame) {
            (Some(run), _) => self.run_state(run),
            (None, Some(frame)) if frame.wants_input => self.input_form(),
            (None, Some(frame)) => match frame.status {
                Some(status) => verdict(status, Text::default()),
                None if answers.is_empty() && output.is_empty() => {
                    html! { <p class="hint">{ words(&text!("Play shows each step. Run goes straight to the result, which will appear here.")) }</p> }
                }
                None => Html::default(),
            },
            (None, None) => Html::default(),
        };
        let growth = (
            answers.len() + earlier_answers,
            output.len(),
            self.run.as_ref().map(Run::is_over),
            self.player.loaded,
        );
        html! {
            <Scroller {growth}>
                if !output.is_empty() { <pre class="output">{ output }</pre> }
                if *earlier_answers > 0 { <p class="hint">{ words(&text!("Earlier answers not shown: {count}", count = grouped(*earlier_answers as u64))) }</p> }
                { for answers.iter().map(|answer| html! { <p class="answer tone-succeeded">{ written(answer) }</p> }) }
                { for self.problems().iter().map(|found| self.problem(found)) }
                { ending }
            </Scroller>
        }
    }

    fn problem(&self, problem: &Diagnostic) -> Html {
        let ReportedDiagnostic { file, line, .. } = ReportedDiagnostic::new(problem, &self.document.job);
        let place = match (problem.span, file.zip(line)) {
            (Some(Span { file: Span::GOAL, .. }), _) => text!("Goal"),
            (_, Some((file, line))) if self.document.job.files.len() > 1 => {
                text!("{file}, line {line}", file, line)
            }
            (_, Some((_, line))) => text!("Line {line}", line),
            _ => Text::default(),
        };
        let span = problem.span;
        html! {
            <button class={classes!("problem", tone_class(if problem.is_error() { Tone::Failed } else { Tone::Waiting }))}
                onclick={self.link.batch_callback(move |_| span.map(Message::Visit))}>
                if !place.is_empty() { <b>{ words(&place) }</b> }
                { words(&problem.message) }
            </button>
        }
    }

    fn run_state(&self, run: &Run) -> Html {
        let time = match run.elapsed_ms {
            ..1000.0 => text!("{time} ms", time = run.elapsed_ms.max(1.0) as u64),
            _ => text!("{time} s", time = format!("{:.1}", run.elapsed_ms / 1000.0)),
        };
        let button = |label: Text, count| html! { <button class="small outlined" onclick={self.on(move || Message::MoreAnswers(count))}>{ words(&label) }</button> };
        match &run.phase {
            Phase::Running => {
                html! { <p class="verdict tone-running">{ words(&text!("Running…")) }{ " " }<span class="hint">{ words(&time) }</span></p> }
            }
            Phase::WantsInput => self.input_form(),
            Phase::AfterAnswer => {
                html! { <div class="row">{ button(text!("Next answer"), 1) }{ button(text!("Next 10"), 10) }{ button(text!("All answers"), u64::MAX) }</div> }
            }
            Phase::Finished(outcome) => html! {
                <div class="row">
                    <div class="grow">{ if run.stopped { ending(Tone::Waiting, text!("Stopped"), time) } else { verdict(outcome.status, time) } }</div>
                    if run.progress.output != outcome.output || run.progress.answers != outcome.answers { { download_button(outcome.clone()) } }
                </div>
            },
        }
    }

    fn input_form(&self) -> Html {
        let onsubmit = self.link.batch_callback(|event: SubmitEvent| {
            event.prevent_default();
            let field = event.target_unchecked_into::<Element>().query_selector("input").ok()??;
            let field: &HtmlInputElement = wasm_bindgen::JsCast::unchecked_ref(&field);
            let line = field.value() + "\n";
            field.set_value("");
            Some(Message::Input(Some(line)))
        });
        let name = text!("The program is waiting for input").plain();
        html! {
            <form class="row" {onsubmit}>
                <input type="text" aria-label={name.clone()} placeholder={name} spellcheck="false" autocomplete="off" />
                <button class="outlined">{ words(&text!("Send")) }</button>
                <button type="button" onclick={self.on(|| Message::Input(None))}>{ words(&text!("End input")) }</button>
            </form>
        }
    }
}

pub(super) fn verdict(status: Status, note: Text) -> Html {
    match status {
        Status::Success => ending(Tone::Succeeded, text!("Finished"), note),
        Status::Failure => ending(Tone::Failed, text!("Failed"), note),
        Status::Deadlock => ending(Tone::Waiting, text!("Deadlock"), note),
        Status::Limit => ending(Tone::Waiting, text!("Reached a limit"), note),
        Status::Error => ending(Tone::Failed, text!("Error"), note),
    }
}

fn ending(tone: Tone, word: Text, note: Text) -> Html {
    html! { <div class={classes!("verdict", tone_class(tone))}>{ words(&word) }{ " " }<span class="hint">{ words(&note) }</span></div> }
}

/// For results too long to show whole.
fn download_button(outcome: std::rc::Rc<Outcome>) -> Html {
    let onclick = move |_| {
        let answers = outcome.answers.iter().map(|answer| written(answer) + "\n");
        files::download(
            "result.txt",
            std::iter::once(outcome.output.clone()).chain(answers).collect::<String>().as_str(),
        );
    };
    html! { <button class="small outlined" {onclick}>{ words(&text!("Download in full")) }</button> }
}

#[derive(Properties, PartialEq)]
struct ScrollerProps {
    /// Changes when there is something new. The last field says whether that is at the end.
    growth: (usize, usize, Option<bool>, bool),
    children: Html,
}

/// Keeps the latest output in sight or, for a program that does not load, its first problem.
#[component]
fn Scroller(props: &ScrollerProps) -> Html {
    let host = use_node_ref();
    use_effect_with(props.growth, {
        let host = host.clone();
        move |&(.., at_end)| {
            host.cast::<Element>()
                .iter()
                .for_each(|host| host.set_scroll_top(if at_end { host.scroll_height() } else { 0 }))
        }
    });
    html! { <div class="console" ref={host} role="group" tabindex="0" aria-label={text!("Results").plain()}>{ props.children.clone() }</div> }
}
