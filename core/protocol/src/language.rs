//! The language in which [`crate::Text`] is shown. The English template is the key to its
//! translation, as in gettext.
//!
//! It is set for the thread, in both the page and the worker, because pictures are laid out to fit
//! their words. Reports and the command line use `Display`, which is always English.

use std::cell::RefCell;
use std::collections::BTreeMap;

/// Translations by English template. Empty for English.
pub type Catalogue = BTreeMap<String, String>;

thread_local! {
    static CATALOGUE: RefCell<Catalogue> = const { RefCell::new(Catalogue::new()) };
}

pub fn set_catalogue(catalogue: Catalogue) {
    CATALOGUE.set(catalogue);
}

pub fn with_catalogue<T>(read: impl FnOnce(&Catalogue) -> T) -> T {
    CATALOGUE.with_borrow(read)
}
