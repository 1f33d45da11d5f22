//! Installs what is missing or, without the right to, prints the command that would.

use crate::shell::{command, on_path, output, run};
use anyhow::{Context, Result, bail};
use std::fs;
use std::path::PathBuf;

pub fn debian_packages(purpose: &str, packages: &[&str]) -> Result<()> {
    let install = format!("apt-get install -y --no-install-recommends {}", packages.join(" "));
    if on_path("apt-get").is_none() {
        bail!("{purpose} is missing. Install your system's equivalent of:\n\n    {install}\n");
    }
    if output(command("id").arg("-u")).as_deref() != Some("0") {
        bail!(
            "{purpose} is missing, and installing it takes root. Run this, then try again:\n\n    \
             sudo apt-get update && sudo {install}\n"
        );
    }
    run(command("apt-get").arg("update"))?;
    run(command("apt-get").args(install.split(' ').skip(1)).env("DEBIAN_FRONTEND", "noninteractive"))
}

pub fn npm_packages() -> Result<()> {
    if on_path("npm").is_none() {
        debian_packages("Node.js", &["nodejs", "npm"])?;
    }
    let installed = "node_modules/.installed-lock.json";
    let wanted = fs::read("package-lock.json")?;
    if fs::read(installed).ok().as_ref() != Some(&wanted) {
        run(command("npm").arg("ci"))?;
        fs::write(installed, wanted)?;
    }
    Ok(())
}

pub fn chromium() -> Result<PathBuf> {
    let places = [
        "chromium",
        "chromium-browser",
        "google-chrome",
        "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    ];
    browser("CHROMIUM", &places, "chromium")
}

pub fn firefox() -> Result<PathBuf> {
    browser(
        "FIREFOX",
        &["firefox-esr", "firefox", "/Applications/Firefox.app/Contents/MacOS/firefox"],
        "firefox-esr",
    )
}

/// The browser that a variable names, or else the first found.
fn browser(variable: &str, places: &[&str], package: &str) -> Result<PathBuf> {
    let find = || {
        std::env::var_os(variable)
            .map(PathBuf::from)
            .or_else(|| places.iter().find_map(|place| on_path(place)))
    };
    if find().is_none() {
        debian_packages(&format!("The browser {package}"), &[package])?;
    }
    find().with_context(|| format!("{package} was not found. Set {variable} to its path."))
}

/// The systems that the benchmarks measure beside ours, and GNU time, which gives peak memory.
pub fn peers() -> Result<()> {
    for (program, package) in [("maude", "maude"), ("swipl", "swi-prolog-nox"), ("time", "time")] {
        if on_path(program).is_none() {
            debian_packages(program, &[package])?;
        }
    }
    Ok(())
}

/// A rustup component of the active toolchain, such as `clippy`, known by its cargo subcommand.
pub fn component(subcommand: &str, name: &str) -> Result<()> {
    if output(command("cargo").args([subcommand, "--version"])).is_none() {
        run(command("rustup").args(["component", "add", name]))?;
    }
    Ok(())
}
