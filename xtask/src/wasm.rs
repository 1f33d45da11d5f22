//! Compiling for wasm32. Threads need a standard library built with atomics, so every wasm
//! build compiles it from source, with whichever toolchain has that source.

use crate::setup;
use crate::shell::{self, command, on_path, output, run};
use anyhow::Result;
use std::path::{Path, PathBuf};
use std::process::Command;

const TARGET: &str = "wasm32-unknown-unknown";
const DEBIAN_RUSTC: &str = "/usr/bin/rustc";
const DEBIAN_LINKER: &str = "wasm-ld-22";
const DEBIAN_PACKAGES: &[&str] = &["rustc-web", "cargo-web", "rust-web-src", "rust-web-clippy", "lld-22"];

const PLAIN_FLAGS: &str = "-C target-feature=+simd128";
const THREAD_FLAGS: &str = "-C target-feature=+simd128,+atomics,+bulk-memory \
    -C link-arg=--shared-memory -C link-arg=--import-memory -C link-arg=--max-memory=2147483648 \
    -C link-arg=--export=__wasm_init_tls -C link-arg=--export=__tls_size \
    -C link-arg=--export=__tls_align -C link-arg=--export=__tls_base";

pub struct Module {
    package: &'static str,
    profile: &'static str,
    threads: bool,
    /// For a worker, the one machine that it holds.
    machine: Option<String>,
}

impl Module {
    pub const PAGE: Self = Self { package: "daigo-ui", profile: "page", threads: false, machine: None };

    pub fn worker(machine: &str, threads: bool) -> Self {
        Self { package: "daigo-worker", profile: "release", threads, machine: Some(machine.to_owned()) }
    }

    /// Its folder in the site.
    pub fn folder(&self) -> String {
        match &self.machine {
            Some(machine) => format!("{}/{machine}", if self.threads { "threads" } else { "plain" }),
            None => "ui".to_owned(),
        }
    }
}

#[derive(Clone, Copy)]
pub enum Toolchain {
    Active,
    Debian,
}

impl Toolchain {
    pub fn set_up() -> Result<Self> {
        if has_library_source("rustc") {
            return Ok(Self::Active);
        }
        if has_library_source(DEBIAN_RUSTC) && on_path(DEBIAN_LINKER).is_some() {
            return Ok(Self::Debian);
        }
        if run(command("rustup").args(["component", "add", "rust-src"])).is_ok() {
            return Ok(Self::Active);
        }
        setup::debian_packages("A Rust toolchain with the standard library's source", DEBIAN_PACKAGES)?;
        Ok(Self::Debian)
    }

    /// Builds a module and returns its `.wasm` file, which the next worker built will replace.
    pub fn build(self, module: &Module) -> Result<PathBuf> {
        run(self.cargo("build", module)?.args(["--profile", module.profile]))?;
        let file = format!("{TARGET}/{}/{}.wasm", module.profile, module.package.replace('-', "_"));
        Ok(target_folder().join(file))
    }

    /// Lints the page and the worker at once. The threaded worker has all the code of the plain one.
    pub fn clippy(self) -> Result<()> {
        let page = ["--package", Module::PAGE.package, "--profile", Module::PAGE.profile];
        let worker = Module::worker("tram", true);
        run(self.cargo("clippy", &worker)?.args(page).args(["--no-deps", "--", "--deny", "warnings"]))
    }

    fn cargo(self, subcommand: &str, module: &Module) -> Result<Command> {
        let mut cargo = match self {
            Self::Active => shell::cargo(),
            Self::Debian => {
                let path = std::env::var_os("PATH").unwrap_or_default();
                let folders = std::iter::once("/usr/bin".into()).chain(std::env::split_paths(&path));
                let mut cargo = command("/usr/bin/cargo");
                cargo
                    .env("PATH", std::env::join_paths(folders)?)
                    .env("RUSTC", DEBIAN_RUSTC)
                    .env("CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER", DEBIAN_LINKER)
                    .env_remove("CARGO")
                    .env_remove("LD_LIBRARY_PATH");
                cargo
            }
        };
        let flags = if module.threads { THREAD_FLAGS } else { PLAIN_FLAGS };
        cargo
            .env("RUSTC_BOOTSTRAP", "1")
            .env("CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS", flags)
            .env_remove("RUSTFLAGS")
            .args([subcommand, "--package", module.package, "--target", TARGET])
            .args(["-Zbuild-std=std,panic_abort", "--target-dir"])
            .arg(target_folder());
        if module.threads {
            cargo.args(["--features", "threads"]);
        }
        if let Some(machine) = &module.machine {
            cargo.args(["--features", &format!("daigo-engine/{machine}")]);
        }
        Ok(cargo)
    }
}

/// Cargo keeps builds with different flags apart, and in one folder they share their macros.
fn target_folder() -> PathBuf {
    shell::target().join("wasm")
}

fn has_library_source(rustc: &str) -> bool {
    output(command(rustc).args(["--print", "sysroot"]))
        .is_some_and(|sysroot| Path::new(&sysroot).join("lib/rustlib/src/rust/library/std").exists())
}
