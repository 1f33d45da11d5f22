//! Assembles the static site in `dist/`. All but the page and the service worker goes in a folder
//! named for its contents, so no cache can mix the files of two releases.

use crate::shell::{command, files_in, output, run, target};
use crate::wasm::{Module, Toolchain};
use crate::{messages, setup};
use anyhow::{Context, Result};
use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use wasm_bindgen_cli_support::Bindgen;

/// Where the bundler writes, until the folder has its name.
const STAGING: &str = "dist/release";
/// Stands for that name in the page and the service worker.
const PLACEHOLDER: &str = "RELEASE_FOLDER";
const FONTS: [(&str, &str); 2] = [
    ("inter", "inter-latin-wght-normal.woff2"),
    ("jetbrains-mono", "jetbrains-mono-latin-wght-normal.woff2"),
];

pub fn build(wanted: impl Fn(&str, bool) -> bool) -> Result<()> {
    let toolchain = Toolchain::set_up()?;
    setup::npm_packages()?;

    if Path::new("dist").exists() {
        fs::remove_dir_all("dist")?;
    }
    let staging = Path::new(STAGING);
    // Readers have no need of the answers to the exercises.
    let is_answer =
        |file: &Path| [".solution.", ".wrong."].iter().any(|infix| file.to_string_lossy().contains(infix));
    for file in files_in(Path::new("static"))?.into_iter().filter(|file| !is_answer(file)) {
        write(&staging.join(file.strip_prefix("static")?), fs::read(&file)?)?;
    }
    for (package, font) in FONTS {
        let from = Path::new("node_modules/@fontsource-variable").join(package);
        write(&staging.join(format!("fonts/{package}.woff2")), fs::read(from.join("files").join(font))?)?;
        write(&staging.join(format!("fonts/{package}-licence.txt")), fs::read(from.join("LICENSE"))?)?;
    }
    write(&staging.join("locales/ja.json"), serde_json::to_vec(&messages::catalogue(Path::new("."))?)?)?;
    let machines = output(command(target().join("release/daigo")).args(["machines", "--json"]))
        .context("listing the machines")?;
    write(&staging.join("machines.json"), &machines)?;
    let machines: Vec<serde_json::Value> = serde_json::from_str(&machines)?;
    let workers = [true, false].into_iter().flat_map(|threads| {
        machines.iter().filter_map(move |machine| Some((machine["id"].as_str()?, threads)))
    });
    let workers = workers
        .filter(|&(machine, threads)| wanted(machine, threads))
        .map(|(machine, threads)| Module::worker(machine, threads));
    for module in [Module::PAGE].into_iter().chain(workers) {
        Bindgen::new()
            .input_path(toolchain.build(&module)?)
            .web(true)?
            .omit_default_module_path(false)
            .remove_name_section(true)
            .generate(staging.join(module.folder()))?;
    }
    run(command("npm").args(["run", "--silent", "bundle"]))?;
    name_release(staging)
}

fn name_release(staging: &Path) -> Result<()> {
    let mut hasher = DefaultHasher::new();
    let mut names = Vec::new();
    for file in files_in(staging)? {
        let name = file.strip_prefix(staging)?.to_string_lossy().replace('\\', "/");
        (&name, fs::read(&file)?).hash(&mut hasher);
        names.push(name);
    }
    let release = format!("release-{:016x}", hasher.finish());
    for name in ["index.html", "service-worker.js"] {
        let text = fs::read_to_string(staging.join(name))?.replace(PLACEHOLDER, &release);
        // The copy in the release is what the service worker keeps for use offline.
        write(&staging.join(name), &text)?;
        write(&Path::new("dist").join(name), &text)?;
    }
    write(&staging.join("files.json"), serde_json::to_vec(&names)?)?;
    Ok(fs::rename(staging, Path::new("dist").join(release))?)
}

fn write(file: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    file.parent().map(fs::create_dir_all).transpose()?;
    Ok(fs::write(file, contents)?)
}
