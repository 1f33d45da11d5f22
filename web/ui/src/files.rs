//! Files that come from the user's disk, and go to it.

use crate::client;
use daigo_protocol::{File, Limits, Reply, Request, Text, text};
use gloo::file::{Blob, BlobContents, FileList, ObjectUrl, futures::read_as_bytes};
use gloo::timers::callback::Timeout;
use wasm_bindgen::JsCast;
use web_sys::HtmlAnchorElement;

/// How long the browser is given to begin a download.
const DOWNLOAD_MS: u32 = 60_000;

/// Has the worker of `machine` find the files' encodings.
pub async fn read(machine: &str, list: FileList) -> Result<Vec<File>, Text> {
    let mut files = Vec::new();
    for file in list.iter() {
        let name = file.name();
        if file.size() > Limits::SOURCE_BYTES as u64 {
            return Err(text!(
                "`{name}` is larger than the limit of {limit} MiB.",
                name,
                limit = Limits::SOURCE_BYTES >> 20
            ));
        }
        let bytes =
            read_as_bytes(file).await.map_err(|_| text!("`{name}` could not be read.", name = &name))?;
        files.push((name, bytes));
    }
    match client::ask(machine, &Request::Decode(files)).await {
        Some(Reply::Decoded(files)) => Ok(files),
        _ => Err(text!("The files could not be read.")),
    }
}

pub fn download(name: &str, contents: impl BlobContents) {
    // With any other type, browsers add an extension of their own.
    let url = ObjectUrl::from(Blob::new_with_options(contents, Some("application/octet-stream")));
    if let Ok(anchor) =
        gloo::utils::document().create_element("a").map(JsCast::unchecked_into::<HtmlAnchorElement>)
    {
        anchor.set_href(&url);
        anchor.set_download(name);
        anchor.click();
    }
    Timeout::new(DOWNLOAD_MS, move || drop(url)).forget();
}
