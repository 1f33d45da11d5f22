//! From a command line to a job: reads the files, and those that they import.

use crate::arguments::Options;
use daigo_protocol::{Diagnostic, File, Job, Limits, text};
use daigo_syntax::encoding::decode;
use std::io::Read;
use std::path::{Path, PathBuf};

pub fn job(options: &Options) -> Result<Job, Diagnostic> {
    let by_extension =
        || options.files.iter().find_map(|path| daigo_engine::machine_for_file(&path.to_string_lossy()));
    let machine = options.machine.clone().or_else(by_extension).ok_or_else(|| {
        let file = options.files[0].display().to_string();
        Diagnostic::error(
            None,
            text!("The name `{file}` does not tell which machine to use. Give `--machine`.", file),
        )
    })?;
    let mut paths = options.files.clone();
    let mut known: Vec<PathBuf> = paths.iter().filter_map(|path| path.canonicalize().ok()).collect();
    let mut files = Vec::new();
    while let Some(path) = paths.get(files.len()).cloned() {
        let file = read(&path)?;
        // An import that is not there is for the machine to report, with its place.
        for import in daigo_engine::imports(&machine, &file).iter().map(|name| path.with_file_name(name)) {
            if let Some(canonical) = import.canonicalize().ok().filter(|canonical| !known.contains(canonical))
            {
                known.push(canonical);
                paths.push(import);
            }
        }
        files.push(file);
    }
    let settings = options.settings.iter().cloned().collect();
    Ok(Job { machine, files, goal: options.goal.clone(), settings, seed: options.seed, ..Job::default() })
}

fn read(path: &Path) -> Result<File, Diagnostic> {
    let name = path.display().to_string();
    let mut bytes = Vec::new();
    // Enough to be over the limit in any encoding, which the engine then says.
    let most = 4 * Limits::SOURCE_BYTES as u64 + 8;
    match std::fs::File::open(path).and_then(|file| file.take(most).read_to_end(&mut bytes)) {
        Ok(_) => Ok(File { name, text: decode(&bytes) }),
        Err(cause) => Err(Diagnostic::error(
            None,
            text!("Cannot read `{name}`: {cause}.", name, cause = cause.to_string()),
        )),
    }
}
