//! The line to the worker. If the worker dies, or will not stop, another takes its place.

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
    /// All that the worker held is gone. The next request starts another.
    Lost {
        was_working: bool,
    },
}

#[derive(Default)]
struct Client {
    line: Option<(Worker, [EventListener; 2])>,
    /// This worker has replied at least once.
    working: bool,
    last_ticket: Ticket,
    listener: Callback<News>,
    awaited: BTreeMap<Ticket, oneshot::Sender<Reply>>,
    watchdog: Option<Timeout>,
}

thread_local! {
    // The page and `daigo.run` share one worker.
    static CLIENT: RefCell<Client> = RefCell::default();
}

pub fn listen(listener: Callback<News>) {
    CLIENT.with_borrow_mut(|client| client.listener = listener);
}

/// Sends a request whose replies go to the listener.
pub fn send(request: &Request) -> Ticket {
    CLIENT.with_borrow_mut(|client| {
        client.last_ticket += 1;
        let message = Array::of2(&client.last_ticket.into(), &Uint8Array::from(&to_bytes(request)[..]));
        let (worker, _) = client.line.get_or_insert_with(start_worker);
        worker.post_message(&message).expect_throw("numbers and bytes can be posted");
        if matches!(request, Request::Stop(_)) {
            client.watchdog = Some(Timeout::new(PATIENCE_MS, lose_worker));
        }
        client.last_ticket
    })
}

/// Sends a request and waits for its last reply. `None` if the worker is lost first.
pub async fn ask(request: &Request) -> Option<Reply> {
    let (sender, receiver) = oneshot::channel();
    let ticket = send(request);
    CLIENT.with_borrow_mut(|client| client.awaited.insert(ticket, sender));
    receiver.await.ok()
}

fn start_worker() -> (Worker, [EventListener; 2]) {
    let options = WorkerOptions::new();
    options.set_type(WorkerType::Module);
    let worker =
        Worker::new_with_options("worker.js", &options).expect_throw("the browser has module workers");
    let on_message = EventListener::new(&worker, "message", |event| {
        let bytes = event.unchecked_ref::<MessageEvent>().data().dyn_into::<Uint8Array>().ok();
        // The worker sends a string in place of bytes when it has trapped.
        match bytes.and_then(|bytes| from_bytes::<Vec<(Ticket, Reply)>>(&bytes.to_vec())) {
            Some(replies) => replies.into_iter().for_each(|(ticket, reply)| deliver(ticket, reply)),
            None => lose_worker(),
        }
    });
    let on_error = EventListener::new(&worker, "error", |_| lose_worker());
    (worker, [on_message, on_error])
}

fn deliver(ticket: Ticket, reply: Reply) {
    let (awaited, listener) = CLIENT.with_borrow_mut(|client| {
        (client.working, client.watchdog) = (true, None);
        let is_last = !matches!(reply, Reply::Running(_));
        (is_last.then(|| client.awaited.remove(&ticket)).flatten(), client.listener.clone())
    });
    match awaited {
        Some(sender) => drop(sender.send(reply)),
        None => listener.emit(News::Reply(ticket, reply)),
    }
}

fn lose_worker() {
    let (was_working, listener) = CLIENT.with_borrow_mut(|client| {
        if let Some((worker, _)) = client.line.take() {
            worker.terminate();
        }
        client.awaited.clear();
        client.watchdog = None;
        (std::mem::take(&mut client.working), client.listener.clone())
    });
    listener.emit(News::Lost { was_working });
}
