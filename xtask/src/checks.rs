//! The linters and the browser tests.

use crate::setup;
use crate::shell::{cargo, command, run};
use crate::wasm::Toolchain;
use anyhow::Result;

pub fn lint() -> Result<()> {
    setup::component("fmt", "rustfmt")?;
    setup::component("clippy", "clippy")?;
    setup::npm_packages()?;
    run(cargo().args(["fmt", "--all", "--check"]))?;
    let native = ["--workspace", "--exclude=daigo-ui", "--exclude=daigo-worker", "--all-targets"];
    run(cargo().arg("clippy").args(native).args(["--", "--deny", "warnings"]))?;
    Toolchain::set_up()?.clippy()?;
    run(command("npm").args(["run", "--silent", "lint"]))?;
    run(command("npm").args(["run", "--silent", "types"]))
}

/// Runs the named test files against the built site, or all of them if none is named.
pub fn browser_tests(named: &[String]) -> Result<()> {
    let mut files = named.to_vec();
    if files.is_empty() {
        for entry in std::fs::read_dir("wasm-tests")? {
            files.push(entry?.path().to_string_lossy().into_owned());
        }
        files.retain(|file| file.ends_with(".test.js"));
        files.sort();
    }
    run(command("node")
        .args(["--test", "--test-concurrency=1", "--test-reporter=spec"])
        .args(files)
        .env("FIREFOX", setup::firefox()?)
        .env("CHROMIUM", setup::chromium()?))
}
