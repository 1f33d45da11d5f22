//! A step as a line of JSON.

use daigo_machine::Cursor;
use daigo_protocol::Job;

pub fn json_line(cursor: &Cursor, job: &Job) -> String {
    let machine = cursor.machine();
    let place = machine
        .site()
        .and_then(|site| job.source(site).map(|(file, text)| (file, site.line_and_column(text).0)));
    let (file, line) = place.unzip();
    serde_json::json!({ "step": cursor.step(), "sentence": machine.sentence().plain(), "file": file, "line": line }).to_string()
}
