//! The project's chores. Each one first installs what it needs.

mod checks;
mod fuzz;
mod messages;
mod release;
mod setup;
mod shell;
mod site;
mod wasm;

use anyhow::{Result, bail};
use shell::{cargo, command, run};

const USAGE: &str = "\
usage: cargo xtask COMMAND

  serve [--port N]     set up, build and serve the playground
  build                leave target/release/daigo and the static site in dist/
  quick MACHINE...     the same with only those machines' threaded workers, for work in hand
  dist                 pack the program and the site into target/daigo-VERSION-SYSTEM.tar.gz
  installs             install HEAD by cargo and from its archive, and try both with no checkout
  test                 set up and run every test
  browser [FILE]...    build, and run the browser tests (or only those named)
  lint                 rustfmt, clippy, the JavaScript linter and the type checker
  messages             list the translations that are missing, faulty or unused
  fuzz [TARGET]...     fuzz the parsers and the link decoder, for ten minutes each
  bench [MACHINE]...   measure each machine beside its peer";

fn main() -> Result<()> {
    std::env::set_current_dir(shell::root())?;
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let Some((chore, rest)) = arguments.split_first() else {
        bail!(USAGE);
    };
    match chore.as_str() {
        "build" => build(),
        "quick" => build_with(|machine, threads| threads && rest.iter().any(|named| named == machine)),
        "serve" => {
            build()?;
            run(command(shell::target().join("release/daigo")).arg("serve").args(rest))
        }
        "dist" => {
            build()?;
            release::archive()
        }
        "installs" => release::try_installs(),
        "fuzz" => fuzz::fuzz(rest),
        "test" => {
            run(cargo().args(["test", "--locked"]))?;
            build()?;
            checks::browser_tests(&[])
        }
        "browser" => {
            build()?;
            checks::browser_tests(rest)
        }
        "messages" => {
            messages::faults(".".as_ref())?.iter().for_each(|fault| println!("{fault}"));
            Ok(())
        }
        "lint" => checks::lint(),
        "bench" => {
            build()?;
            setup::peers()?;
            run(command("node").arg("bench/main.js").args(rest).env("CHROMIUM", setup::chromium()?))
        }
        _ => bail!(USAGE),
    }
}

fn build() -> Result<()> {
    build_with(|_, _| true)
}

/// `wanted` picks the workers, by machine and by whether they have threads.
fn build_with(wanted: impl Fn(&str, bool) -> bool) -> Result<()> {
    run(cargo().args(["build", "--release", "--package", "daigo"]))?;
    site::build(wanted)
}
