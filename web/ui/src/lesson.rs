//! A lesson's text, with its links, predictions and exercises.

use crate::client;
use crate::widgets::words;
use daigo_lesson::{Check, Element, Exercise, Part, Place, Prediction, parse};
use daigo_protocol::{Job, Reply, Request, RunOptions, Text, text};
use std::rc::Rc;
use yew::prelude::*;

#[derive(Clone, Properties, PartialEq)]
pub struct Props {
    pub markdown: AttrValue,
    /// The lesson's own program.
    pub job: Rc<Job>,
    /// The reader's.
    pub attempt: Rc<Job>,
    pub on_place: Callback<Place>,
}

#[component]
pub fn LessonText(props: &Props) -> Html {
    let parts = use_memo(props.markdown.clone(), |markdown| parse(markdown));
    draw(&parts, props)
}

fn draw(parts: &[Part], props: &Props) -> Html {
    let part = |part: &Part| match part {
        Part::Text(text) => text.into(),
        Part::Code(code) => html! { <code>{ code }</code> },
        Part::Listing(listing) => html! { <pre>{ listing }</pre> },
        Part::Element(kind, parts) => element(kind, draw(parts, props), props),
        Part::Prediction(prediction) => {
            html! { <Predict prediction={prediction.clone()} on_place={&props.on_place} /> }
        }
        Part::Exercise(exercise) => {
            html! { <Checks exercise={exercise.clone()} job={&props.job} attempt={&props.attempt} /> }
        }
        Part::Fault(fault) => html! { <span class="verdict tone-failed">{ words(fault) }</span> },
    };
    parts.iter().map(part).collect()
}

fn element(kind: &Element, inner: Html, props: &Props) -> Html {
    match kind {
        Element::Heading(1) => html! { <h2>{ inner }</h2> },
        Element::Heading(_) => html! { <h3>{ inner }</h3> },
        Element::Paragraph => html! { <p>{ inner }</p> },
        Element::Quotation => html! { <blockquote>{ inner }</blockquote> },
        Element::List { numbered: true } => html! { <ol>{ inner }</ol> },
        Element::List { numbered: false } => html! { <ul>{ inner }</ul> },
        Element::Item => html! { <li>{ inner }</li> },
        Element::Emphasis => html! { <em>{ inner }</em> },
        Element::Strong => html! { <strong>{ inner }</strong> },
        Element::WebLink(url) => {
            html! { <a href={url.clone()} target="_blank" rel="noopener noreferrer">{ inner }</a> }
        }
        Element::StepLink(place) => {
            let place = place.clone();
            let onclick = props.on_place.reform(move |event: MouseEvent| {
                event.prevent_default();
                place.clone()
            });
            html! { <a class="to-step" href={crate::app::page_url()} {onclick}>{ inner }</a> }
        }
        Element::Plain => inner,
    }
}

/// A line in which backquotes mark code.
fn inline(line: &str) -> Html {
    line.split('`')
        .zip([false, true].into_iter().cycle())
        .map(|(run, code)| {
            if code {
                html! { <code>{ run }</code> }
            } else {
                run.into()
            }
        })
        .collect()
}

#[derive(Properties, PartialEq)]
struct PredictProps {
    prediction: Prediction,
    on_place: Callback<Place>,
}

#[component]
fn Predict(PredictProps { prediction, on_place }: &PredictProps) -> Html {
    let chosen = use_state(|| None::<usize>);
    let go = |steps_before: u64, choice: Option<usize>| {
        let (chosen, mut place) = (chosen.clone(), prediction.place.clone());
        place.step -= steps_before;
        on_place.reform(move |_| {
            chosen.set(choice);
            place.clone()
        })
    };
    let option = |(index, (option, right)): (usize, &(String, bool))| {
        let tone = (*chosen == Some(index)).then_some(if *right { "tone-succeeded" } else { "tone-failed" });
        html! { <button class={classes!("item", "outlined", tone)} onclick={go(0, Some(index))}>{ inline(option) }</button> }
    };
    let right = chosen.and_then(|index| prediction.options.get(index)).map(|&(_, right)| right);
    html! {
        <div class="task">
            <div class="row">
                <b class="grow">{ words(&text!("Predict")) }</b>
                <button class="small outlined" onclick={go(1, None)}>{ words(&text!("Show step {step}", step = prediction.place.step - 1)) }</button>
            </div>
            <p>{ inline(&prediction.question) }</p>
            { for prediction.options.iter().enumerate().map(option) }
            <div role="status">
                if let Some(right) = right { <p>{ judged(right, if right { text!("Right.") } else { text!("Not quite.") }) }{ " " }{ inline(&prediction.explanation) }</p> }
            </div>
        </div>
    }
}

fn judged(right: bool, word: Text) -> Html {
    html! { <span class={classes!("verdict", if right { "tone-succeeded" } else { "tone-failed" })}>{ words(&word) }</span> }
}

#[derive(Properties, PartialEq)]
struct ChecksProps {
    exercise: Exercise,
    job: Rc<Job>,
    attempt: Rc<Job>,
}

#[component]
fn Checks(ChecksProps { exercise, job, attempt }: &ChecksProps) -> Html {
    // With the attempt that they are of. No verdicts yet means that it is being checked.
    let results = use_state(|| None::<(Rc<Job>, Vec<Result<(), Text>>)>);
    let onclick = {
        let (results, checks, job, attempt) =
            (results.clone(), exercise.checks.clone(), job.clone(), attempt.clone());
        move |_| {
            let (results, checks, job, attempt) =
                (results.clone(), checks.clone(), job.clone(), attempt.clone());
            results.set(Some((attempt.clone(), Vec::new())));
            wasm_bindgen_futures::spawn_local(async move {
                let mut verdicts = Vec::new();
                for check in &checks {
                    verdicts.push(try_check(check, check.job(&job, &attempt)).await);
                }
                results.set(Some((attempt, verdicts)));
            });
        }
    };
    let verdicts =
        results.as_ref().filter(|(checked, _)| checked.files == attempt.files).map(|(_, verdicts)| verdicts);
    let line = |(check, verdict): (&Check, &Result<(), Text>)| {
        html! { <p>{ judged(verdict.is_ok(), if verdict.is_ok() { "✓" } else { "✗" }.into()) }{ " " }<code>{ &check.goal }</code>{ " " }{ verdict.as_ref().err().map(words) }</p> }
    };
    html! {
        <div class="task">
            <div class="row"><b class="grow">{ words(&text!("Exercise")) }</b><button class="small primary" {onclick}>{ words(&text!("Check my program")) }</button></div>
            <div role="status">
                { for exercise.checks.iter().zip(verdicts.into_iter().flatten()).map(line) }
                if verdicts.is_some_and(Vec::is_empty) {
                    <p class="hint">{ words(&text!("Running…")) }</p>
                } else if verdicts.is_some_and(|verdicts| verdicts.iter().all(Result::is_ok)) {
                    <p>{ judged(true, text!("Solved.")) }</p>
                }
            </div>
        </div>
    }
}

async fn try_check(check: &Check, job: Job) -> Result<(), Text> {
    match client::ask(
        &job.machine.clone(),
        &Request::Run(job, RunOptions { limits: Check::LIMITS, threads: 1, wait_after: None }),
    )
    .await
    {
        Some(Reply::Finished(outcome)) => check.judge(&outcome),
        _ => Err(text!("The worker stopped, perhaps for lack of memory.")),
    }
}
