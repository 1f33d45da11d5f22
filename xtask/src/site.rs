//! Assembles the static site in `dist/`.

use crate::setup;
use crate::shell::{command, run};
use crate::wasm::{Module, Toolchain};
use anyhow::Result;
use std::fs;
use std::path::Path;
use wasm_bindgen_cli_support::Bindgen;

const FONTS: [(&str, &str); 2] = [
    ("inter", "inter-latin-wght-normal.woff2"),
    ("jetbrains-mono", "jetbrains-mono-latin-wght-normal.woff2"),
];

pub fn build(modules: &[Module]) -> Result<()> {
    let toolchain = Toolchain::set_up()?;
    let built = modules.iter().map(|module| toolchain.build(module)).collect::<Result<Vec<_>>>()?;
    setup::npm_packages()?;

    let dist = Path::new("dist");
    if dist.exists() {
        fs::remove_dir_all(dist)?;
    }
    copy_folder(Path::new("static"), dist)?;
    for (package, font) in FONTS {
        let (from, to) = (Path::new("node_modules/@fontsource-variable").join(package), dist.join("fonts"));
        fs::create_dir_all(&to)?;
        fs::copy(from.join("files").join(font), to.join(format!("{package}.woff2")))?;
        fs::copy(from.join("LICENSE"), to.join(format!("{package}-licence.txt")))?;
    }
    for (module, wasm) in modules.iter().zip(built) {
        Bindgen::new()
            .input_path(wasm)
            .web(true)?
            .omit_default_module_path(false)
            .remove_name_section(true)
            .generate(dist.join(module.folder))?;
    }
    run(command("npm").args(["run", "--silent", "bundle"]))
}

fn copy_folder(from: &Path, to: &Path) -> Result<()> {
    fs::create_dir_all(to)?;
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        if entry.file_type()?.is_dir() {
            copy_folder(&entry.path(), &to.join(entry.file_name()))?;
        } else {
            fs::copy(entry.path(), to.join(entry.file_name()))?;
        }
    }
    Ok(())
}
