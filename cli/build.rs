//! Puts the site inside the program, so that an installed `daigo serve` needs no other file.
//!
//! `DAIGO_EMBED` names the site's folder, or is empty for no site, as the checkout's own
//! configuration has it. `cargo install --git` reads no such configuration, and the site is then built here.

use anyhow::{Context, Result, ensure};
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};
use walkdir::WalkDir;

/// What cargo tells a build script, and would mislead the builds that this one starts.
const OUTER_BUILD: [&str; 6] = [
    "CARGO_ENCODED_RUSTFLAGS",
    "CARGO_BUILD_TARGET",
    "CARGO_TARGET_DIR",
    "RUSTC",
    "RUSTC_WORKSPACE_WRAPPER",
    "RUSTDOC",
];

fn main() -> Result<()> {
    println!("cargo::rerun-if-env-changed=DAIGO_EMBED");
    let out = PathBuf::from(env::var_os("OUT_DIR").context("cargo sets OUT_DIR")?);
    let site = match env::var_os("DAIGO_EMBED") {
        Some(folder) if !folder.is_empty() => {
            println!("cargo::rerun-if-changed={}", folder.display());
            Some(PathBuf::from(folder))
        }
        None if env::var("PROFILE")? == "release" => Some(build_site(&out.join("checkout"))?),
        _ => None,
    };
    let mut table = String::new();
    if let Some(site) = site {
        for name in files_in(&site)? {
            let path = fs::canonicalize(site.join(&name))?;
            writeln!(table, "({:?}, include_bytes!({path:?})),", name.to_string_lossy().replace('\\', "/"))?;
        }
    }
    Ok(fs::write(out.join("site.rs"), format!("&[{table}]"))?)
}

/// Builds in a copy, since a build script may write only beneath `OUT_DIR`.
fn build_site(copy: &Path) -> Result<PathBuf> {
    let checkout = Path::new("..");
    for name in files_in(checkout)? {
        copy.join(&name).parent().map(fs::create_dir_all).transpose()?;
        fs::copy(checkout.join(&name), copy.join(&name))?;
    }
    let mut cargo = Command::new(env::var_os("CARGO").context("cargo sets CARGO")?);
    cargo.args(["xtask", "build"]).current_dir(copy).stdout(std::io::stderr());
    for name in OUTER_BUILD {
        cargo.env_remove(name);
    }
    ensure!(
        cargo.status()?.success(),
        "The site could not be built, for the reason above. \
         To install the command line without it, set DAIGO_EMBED to the empty string."
    );
    Ok(copy.join("dist"))
}

/// The names of the files beneath a folder, apart from those that git and builds leave there.
fn files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let is_source = |entry: &walkdir::DirEntry| {
        entry.depth() == 0
            || ![".git", "target", "dist", "node_modules"].iter().any(|name| entry.file_name() == *name)
    };
    let mut names = Vec::new();
    for entry in WalkDir::new(folder).sort_by_file_name().into_iter().filter_entry(is_source) {
        let entry = entry?;
        if entry.file_type().is_file() {
            names.push(entry.path().strip_prefix(folder)?.to_owned());
        }
    }
    Ok(names)
}
