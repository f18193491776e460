//! What a file calls its rows.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// By row, up to the last that has one.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Names(Option<Arc<[String]>>);

impl Names {
    pub fn new(names: Vec<String>) -> Self {
        let has_any = names.iter().any(|name| !name.is_empty());
        Self(has_any.then(|| names.into()))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// Empty if the row has none.
    pub fn of(&self, row: usize) -> &str {
        let name = self.0.as_ref().and_then(|names| names.get(row));
        name.map_or("", String::as_str)
    }
}

/// The names within a set. No built-in test reads them, so sets that differ only in them are equal.
#[derive(Debug, Clone, Default)]
pub(crate) struct Uncompared(pub Names);

impl PartialEq for Uncompared {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Uncompared {}

impl Hash for Uncompared {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}
