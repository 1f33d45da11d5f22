//! The two ways to install, and the proof that both work.

use crate::setup;
use crate::shell::{cargo, command, run, target};
use anyhow::Result;
use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::fs;
use std::path::{Path, absolute};

fn name() -> String {
    format!("daigo-{}-{ARCH}-{OS}", env!("CARGO_PKG_VERSION"))
}

/// Packs the site that has just been built, and a program that holds it.
pub fn archive() -> Result<()> {
    run(cargo().args(["build", "--release", "--package", "daigo"]).env("DAIGO_EMBED", absolute("dist")?))?;
    let folder = emptied(&target().join(name()))?;
    let program = target().join(format!("release/daigo{EXE_SUFFIX}"));
    run(command("cp")
        .arg("-R")
        .arg(program)
        .args(["dist", "docs", "README.md", "LICENSE-APACHE", "LICENSE-MIT"])
        .arg(&folder))?;
    run(command("tar").args(["-czf", &format!("{}.tar.gz", name()), &name()]).current_dir(target()))?;
    Ok(fs::remove_dir_all(folder)?)
}

/// Installs from a clone of HEAD in both ways, deletes the clone, and tries what is left.
pub fn try_installs() -> Result<()> {
    // Outside the checkout, whose configuration cargo would otherwise read.
    let scratch = emptied(&std::env::temp_dir().join(format!("daigo-installs-{}", std::process::id())))?;
    let clone = scratch.join("clone");
    run(command("git").args(["clone", "--quiet", "."]).arg(&clone))?;
    let cargo_in = |folder: &Path| {
        let mut cargo = cargo();
        cargo.current_dir(folder).env_remove("DAIGO_EMBED").env_remove("CARGO_TARGET_DIR");
        cargo
    };
    let url = format!("file://{}", clone.display());
    run(cargo_in(&scratch).args(["install", "--git", &url, "--root", "by-cargo", "daigo"]))?;
    // The archive is built on the libraries that the checkout has compiled, which halves the wait.
    let target = absolute(target())?;
    run(cargo_in(&clone).args(["xtask", "dist"]).env("CARGO_TARGET_DIR", &target))?;
    run(command("tar").arg("-xzf").arg(target.join(format!("{}.tar.gz", name()))).current_dir(&scratch))?;
    fs::remove_dir_all(clone)?;

    setup::npm_packages()?;
    for folder in ["by-cargo/bin", &name()] {
        run(command("node")
            .args(["--test", "--test-reporter=spec", "wasm-tests/site.test.js"])
            .env("DAIGO", scratch.join(folder).join("daigo"))
            .env("CHROMIUM", setup::chromium()?))?;
    }
    Ok(fs::remove_dir_all(scratch)?)
}

fn emptied(folder: &Path) -> Result<std::path::PathBuf> {
    if folder.exists() {
        fs::remove_dir_all(folder)?;
    }
    fs::create_dir_all(folder)?;
    Ok(folder.to_owned())
}
