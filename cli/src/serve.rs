//! `daigo serve`: the built site, on loopback, with the headers that allow wasm threads.

use crate::site::Site;
use anyhow::{Context, Result, anyhow, ensure};
use daigo_protocol::Status;
use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::time::Duration;

pub const PORT: u16 = 8055;
const LONGEST_REQUEST: usize = 64 << 10;
const PATIENCE: Duration = Duration::from_secs(60);

const HEADERS: [(&str, &str); 6] = [
    ("Cross-Origin-Opener-Policy", "same-origin"),
    ("Cross-Origin-Embedder-Policy", "require-corp"),
    // The two above do not isolate a cross-site frame.
    ("Document-Isolation-Policy", "isolate-and-require-corp"),
    ("X-Content-Type-Options", "nosniff"),
    ("Cache-Control", "no-cache"),
    ("Connection", "close"),
];

pub fn serve(port: u16) -> Result<Status> {
    let site = Site::find().context(
        "The site was not found. `cargo xtask build` leaves it in dist/, or DAIGO_SITE can name its folder.",
    )?;
    let server = TcpListener::bind(("127.0.0.1", port))
        .map_err(|cause| anyhow!("Cannot listen on port {port}: {cause}. Try another with --port."))?;
    crate::terminal::print(&format!("Daigo is at http://{}/\n", server.local_addr()?))?;
    for stream in server.incoming().flatten() {
        let site = site.clone();
        // A browser that hangs up is no fault of the server's.
        std::thread::spawn(move || respond(stream, &site).ok());
    }
    Ok(Status::Success)
}

/// Answers one request, and closes the connection.
fn respond(mut stream: TcpStream, site: &Site) -> Result<()> {
    stream.set_read_timeout(Some(PATIENCE))?;
    let (method, url) = read_request(&mut stream)?;
    let found = file_for(&url).and_then(|name| Some((site.read(name)?, content_type(name))));
    let (status, (body, kind)) = match found {
        _ if method != "GET" && method != "HEAD" => {
            ("405 Method Not Allowed", (Default::default(), "text/plain"))
        }
        Some(found) => ("200 OK", found),
        None => ("404 Not Found", (b"Not found\n".into(), "text/plain")),
    };
    let length = body.len().to_string();
    let headers = HEADERS.into_iter().chain([("Content-Type", kind), ("Content-Length", &length)]);
    let headers: String = headers.map(|(name, value)| format!("{name}: {value}\r\n")).collect();
    let head = format!("HTTP/1.1 {status}\r\n{headers}\r\n");
    Ok(stream.write_all(&[head.as_bytes(), if method == "HEAD" { &[] } else { &body }].concat())?)
}

/// The method and the URL.
fn read_request(stream: &mut TcpStream) -> Result<(String, String)> {
    let (mut bytes, mut length) = (vec![0; LONGEST_REQUEST], 0);
    loop {
        let read = stream.read(&mut bytes[length..])?;
        ensure!(read > 0, "the request is cut off or too long");
        length += read;
        let mut headers = [httparse::EMPTY_HEADER; 100];
        let mut request = httparse::Request::new(&mut headers);
        if request.parse(&bytes[..length])?.is_complete() {
            return Ok((request.method.unwrap_or_default().into(), request.path.unwrap_or_default().into()));
        }
    }
}

/// The site's files have plain names, so nothing is decoded, and nothing can lead out of its folder.
fn file_for(url: &str) -> Option<&str> {
    let path = url.split('?').next()?.strip_prefix('/')?;
    let plain = |part: &str| {
        !part.is_empty()
            && !part.starts_with('.')
            && part.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"._-".contains(&byte))
    };
    if path.is_empty() { Some("index.html") } else { path.split('/').all(plain).then_some(path) }
}

fn content_type(name: &str) -> &'static str {
    match name.rsplit('.').next().unwrap_or_default() {
        "html" => "text/html; charset=utf-8",
        "js" => "text/javascript; charset=utf-8",
        "css" => "text/css; charset=utf-8",
        "json" => "application/json",
        "wasm" => "application/wasm",
        "svg" => "image/svg+xml",
        "woff2" => "font/woff2",
        _ => "text/plain; charset=utf-8",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_site_is_served() {
        assert_eq!(file_for("/?embed"), Some("index.html"));
        assert_eq!(file_for("/ui/daigo_ui.js"), Some("ui/daigo_ui.js"));
        for url in ["/../Cargo.toml", "/ui/../../x", "//x", "/%2e%2e/x", "/.git/config", "/a\\b", "x"] {
            assert_eq!(file_for(url), None, "{url}");
        }
    }
}
