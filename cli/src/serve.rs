//! `daigo serve`: the built site, on loopback, with the headers that allow wasm threads.

use anyhow::{Context, Result, anyhow};
use daigo_protocol::Status;
use std::path::{Path, PathBuf};
use tiny_http::{Header, Method, Request, Response, Server};

pub const PORT: u16 = 8055;

const HEADERS: [(&str, &str); 5] = [
    ("Cross-Origin-Opener-Policy", "same-origin"),
    ("Cross-Origin-Embedder-Policy", "require-corp"),
    // The two above do not isolate a cross-site frame.
    ("Document-Isolation-Policy", "isolate-and-require-corp"),
    ("X-Content-Type-Options", "nosniff"),
    ("Cache-Control", "no-cache"),
];

pub fn serve(port: u16) -> Result<Status> {
    let site = site().context(
        "The site was not found. `cargo xtask build` leaves it in dist/, or DAIGO_SITE can name its folder.",
    )?;
    let server = Server::http(("127.0.0.1", port))
        .map_err(|cause| anyhow!("Cannot listen on port {port}: {cause}. Try another with --port."))?;
    crate::terminal::print(&format!("Daigo is at http://{}/\n", server.server_addr()))?;
    for request in server.incoming_requests() {
        let site = site.clone();
        // A browser that hangs up is no fault of the server's.
        std::thread::spawn(move || respond(request, &site).ok());
    }
    Ok(Status::Success)
}

/// `$DAIGO_SITE`, or a `dist` folder beside this program or above it.
fn site() -> Option<PathBuf> {
    let program = std::env::current_exe().ok()?;
    let beside = program.ancestors().skip(1).take(3).map(|folder| folder.join("dist"));
    std::env::var_os("DAIGO_SITE")
        .map(PathBuf::from)
        .into_iter()
        .chain(beside)
        .find(|folder| folder.join("index.html").is_file())
}

fn respond(request: Request, site: &Path) -> std::io::Result<()> {
    let found = file_for(request.url())
        .and_then(|name| Some((std::fs::read(site.join(name)).ok()?, content_type(name))));
    let (status, (body, kind)) = match found {
        _ if !matches!(request.method(), Method::Get | Method::Head) => (405, (Vec::new(), "text/plain")),
        Some(found) => (200, found),
        None => (404, (b"Not found\n".to_vec(), "text/plain")),
    };
    let mut response = Response::from_data(body).with_status_code(status);
    for (name, value) in HEADERS.into_iter().chain([("Content-Type", kind)]) {
        response.add_header(Header::from_bytes(name, value).expect("the headers are ASCII"));
    }
    request.respond(response)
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
