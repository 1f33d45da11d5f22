//! Where the files of the playground come from.

use std::borrow::Cow;
use std::path::PathBuf;

/// By name. `build.rs` says when this is empty.
static EMBEDDED: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/site.rs"));

#[derive(Clone)]
pub enum Site {
    Embedded,
    Folder(PathBuf),
}

impl Site {
    /// The folder that `$DAIGO_SITE` names, the site inside this program, or the `dist` of its checkout.
    pub fn find() -> Option<Self> {
        let named = std::env::var_os("DAIGO_SITE").map(|folder| Self::Folder(folder.into()));
        let program = std::env::current_exe().unwrap_or_default();
        let checkout = program.ancestors().nth(3).map(|root| Self::Folder(root.join("dist")));
        [named, Some(Self::Embedded), checkout]
            .into_iter()
            .flatten()
            .find(|site| site.read("index.html").is_some())
    }

    pub fn read(&self, name: &str) -> Option<Cow<'static, [u8]>> {
        match self {
            Self::Embedded => EMBEDDED.iter().find(|file| file.0 == name).map(|file| file.1.into()),
            Self::Folder(folder) => std::fs::read(folder.join(name)).ok().map(Cow::Owned),
        }
    }
}
