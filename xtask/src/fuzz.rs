//! Runs the fuzz targets, each seeded with our own examples and lessons.

use crate::shell::{cargo, command, files_in, output, run, target};
use anyhow::Result;
use std::fs;
use std::path::{Path, absolute};

/// Each target, with the extensions of the files that seed it.
const TARGETS: [(&str, &[&str]); 5] = [
    ("terms", &["pl", "kl1", "xps"]),
    ("rules", &["tram", "rec"]),
    ("clauses", &["pl", "kl1", "ghc", "xps"]),
    ("lesson", &["md"]),
    ("link", &["link"]),
];

pub fn fuzz(named: &[String]) -> Result<()> {
    if output(command("cargo").args(["fuzz", "--version"])).is_none() {
        run(cargo().args(["install", "cargo-fuzz"]))?;
    }
    let folder = absolute(target().join("fuzz"))?;
    let files = [files_in(Path::new("static"))?, files_in(Path::new("fuzz/seeds"))?].concat();
    for (name, extensions) in TARGETS {
        if !named.is_empty() && !named.iter().any(|wanted| wanted == name) {
            continue;
        }
        let corpus = folder.join(format!("corpus-{name}"));
        fs::create_dir_all(&corpus)?;
        let seeds = files.iter().filter(|file| {
            extensions.iter().any(|wanted| file.extension().is_some_and(|its| its == *wanted))
        });
        for (number, seed) in seeds.enumerate() {
            fs::copy(seed, corpus.join(format!("seed-{number}")))?;
        }
        // The stable compiler has no sanitizers. Debug assertions check the bounds of TRAM's unsafe accesses.
        run(cargo()
            .args(["fuzz", "run", "--sanitizer=none", "--release", "--debug-assertions"])
            .args(["--features=libfuzzer", "--target-dir"])
            .arg(&folder)
            .arg(name)
            .arg(corpus)
            .args(["--", "-max_total_time=600", "-timeout=20", "-max_len=2048"]))?;
    }
    Ok(())
}
