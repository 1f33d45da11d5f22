//! From bytes to text, and from text to terms with spans. Nothing here recurses on depth.

pub mod encoding;
pub mod hint;
