//! The lines to the workers. Each machine has a worker of its own, started when it is first needed,
//! so that a visit fetches only the machines that it uses. If a worker dies, or will not stop,
//! another takes its place.

use daigo_protocol::language::{Catalogue, with_catalogue};
use daigo_protocol::{Reply, Request, Ticket, from_bytes, to_bytes};
use futures_channel::oneshot;
use gloo::events::EventListener;
use gloo::timers::callback::Timeout;
use js_sys::{Array, Uint8Array};
use std::cell::RefCell;
use std::collections::BTreeMap;
use wasm_bindgen::prelude::*;
use web_sys::{MessageEvent, Worker, WorkerOptions, WorkerType};
use yew::Callback;

/// How long a worker may stay silent after Stop.
const PATIENCE_MS: u32 = 3_000;

pub enum News {
    Reply(Ticket, Reply),
    /// All that a worker held is gone. The next request starts another.
    Lost {
        was_working: bool,
    },
}

struct Line {
    worker: Worker,
    /// It has replied at least once.
    working: bool,
    awaited: BTreeMap<Ticket, oneshot::Sender<Reply>>,
    watchdog: Option<Timeout>,
    _listeners: [EventListener; 2],
}

#[derive(Default)]
struct Client {
    /// By machine.
    lines: BTreeMap<String, Line>,
    last_ticket: Ticket,
    listener: Callback<News>,
}

thread_local! {
    // The page and `daigo.run` share the workers.
    static CLIENT: RefCell<Client> = RefCell::default();
}

pub fn listen(listener: Callback<News>) {
    CLIENT.with_borrow_mut(|client| client.listener = listener);
}

/// Sends a request whose replies go to the listener.
pub fn send(machine: &str, request: &Request) -> Ticket {
    CLIENT.with_borrow_mut(|client| {
        client.last_ticket += 1;
        let line = client.lines.entry(machine.to_owned()).or_insert_with(|| Line::new(machine));
        line.post(client.last_ticket, request);
        if matches!(request, Request::Stop(_)) && line.working {
            let machine = machine.to_owned();
            line.watchdog = Some(Timeout::new(PATIENCE_MS, move || lose(&machine)));
        }
        client.last_ticket
    })
}

/// Sends a request and waits for its last reply. `None` if the worker is lost first.
pub async fn ask(machine: &str, request: &Request) -> Option<Reply> {
    let (sender, receiver) = oneshot::channel();
    let ticket = send(machine, request);
    CLIENT.with_borrow_mut(|client| client.lines.get_mut(machine)?.awaited.insert(ticket, sender));
    receiver.await.ok()
}

pub fn has_worker(machine: &str) -> bool {
    CLIENT.with_borrow(|client| client.lines.contains_key(machine))
}

/// Tells all workers that the page's language has changed.
pub fn share_language() {
    CLIENT.with_borrow(|client| client.lines.values().for_each(Line::share_language));
}

impl Line {
    fn new(machine: &str) -> Self {
        let options = WorkerOptions::new();
        options.set_type(WorkerType::Module);
        options.set_name(machine);
        let worker =
            Worker::new_with_options("worker.js", &options).expect_throw("the browser has module workers");
        let (heard, failed) = (machine.to_owned(), machine.to_owned());
        let on_message = EventListener::new(&worker, "message", move |event| {
            let bytes = event.unchecked_ref::<MessageEvent>().data().dyn_into::<Uint8Array>().ok();
            // The worker sends a string in place of bytes when it has trapped.
            match bytes.and_then(|bytes| from_bytes::<Vec<(Ticket, Reply)>>(&bytes.to_vec())) {
                Some(replies) => {
                    replies.into_iter().for_each(|(ticket, reply)| deliver(&heard, ticket, reply))
                }
                None => lose(&heard),
            }
        });
        let on_error = EventListener::new(&worker, "error", move |_| lose(&failed));
        let line = Self {
            worker,
            working: false,
            awaited: BTreeMap::new(),
            watchdog: None,
            _listeners: [on_message, on_error],
        };
        line.share_language();
        line
    }

    fn post(&self, ticket: Ticket, request: &Request) {
        let message = Array::of2(&ticket.into(), &Uint8Array::from(&to_bytes(request)[..]));
        self.worker.post_message(&message).expect_throw("numbers and bytes can be posted");
    }

    fn share_language(&self) {
        self.post(0, &Request::Language(with_catalogue(Catalogue::clone)));
    }
}

fn deliver(machine: &str, ticket: Ticket, reply: Reply) {
    let awaited = CLIENT.with_borrow_mut(|client| {
        let line = client.lines.get_mut(machine)?;
        (line.working, line.watchdog) = (true, None);
        (!matches!(reply, Reply::Running(_))).then(|| line.awaited.remove(&ticket))?
    });
    match awaited {
        Some(sender) => drop(sender.send(reply)),
        None => announce(News::Reply(ticket, reply)),
    }
}

fn lose(machine: &str) {
    if let Some(line) = CLIENT.with_borrow_mut(|client| client.lines.remove(machine)) {
        line.worker.terminate();
        announce(News::Lost { was_working: line.working });
    }
}

/// The listener may send requests, so it is called with the client free.
fn announce(news: News) {
    CLIENT.with_borrow(|client| client.listener.clone()).emit(news);
}
