//! A label or a title, which may come with TeX.

use ganglab_model::error::Result;

use super::node::Node;

/// `text` is never taken for TeX.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Label {
    pub text: String,
    /// What LaTeX gets in its place, as it is.
    pub tex: Option<String>,
}

impl<T: Into<String>> From<T> for Label {
    fn from(text: T) -> Self {
        Self {
            text: text.into(),
            tex: None,
        }
    }
}

impl Label {
    /// The error completes a sentence about the TeX. It is for a slip that would break the source
    /// around the label.
    pub fn with_tex(text: &str, tex: &str) -> std::result::Result<Self, &'static str> {
        let mut depth = 0usize;
        let mut is_in_math = false;
        let mut characters = tex.chars();
        while let Some(character) = characters.next() {
            match character {
                '\\' if characters.next().is_none() => return Err("ends with a backslash"),
                '{' => depth += 1,
                '}' => depth = depth.checked_sub(1).ok_or("has a } with no {")?,
                '$' => is_in_math = !is_in_math,
                '%' | '#' | '&' => return Err("has a %, # or & with no backslash before it"),
                '^' | '_'
                    if !is_in_math && !tex.contains(r"\(") && !tex.contains(r"\ensuremath") =>
                {
                    return Err("has a ^ or _ outside $…$")
                }
                _ => {}
            }
        }
        if tex.contains(char::is_control) {
            return Err("has a control character; write it between single quotes, on one line");
        }
        if depth > 0 || is_in_math {
            return Err("has a { or a $ that is not closed");
        }
        Ok(Self {
            text: text.to_owned(),
            tex: Some(tex.to_owned()),
        })
    }

    /// A text, or a table of `text` and `tex`.
    pub(super) fn read(node: Node<'_>) -> Result<Self> {
        if !node.is_table() {
            return Ok(node.string()?.into());
        }
        let table = node.table(&["text", "tex"])?;
        let text = table.need("text")?.string()?;
        let Some(tex) = table.get("tex") else {
            return Ok(text.into());
        };
        Self::with_tex(text, tex.string()?).map_err(|fault| tex.error(format!("`tex` {fault}")))
    }
}
