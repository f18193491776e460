//! The code fences of Markdown, which come along when a table or a config is copied from a page or
//! a chat.

use crate::text::Text;

fn is_fence(line: &str) -> bool {
    let line = line.trim();
    let language = line.trim_start_matches(['`', '~']);
    (line.starts_with("```") || line.starts_with("~~~"))
        && language
            .chars()
            .all(|c| c.is_alphanumeric() || " +-".contains(c))
}

/// The text with blank lines in place of a fence that goes around all of it.
pub fn without_fence(mut text: Text) -> Text {
    let mut lines: Vec<&str> = text.content.lines().collect();
    let is_content = |line: &&str| !line.trim().is_empty();
    if let Some((first, last)) = lines
        .iter()
        .position(is_content)
        .zip(lines.iter().rposition(is_content))
    {
        if is_fence(lines[first]) && is_fence(lines[last]) {
            (lines[first], lines[last]) = ("", "");
            text.content = lines.join("\n");
        }
    }
    text
}

/// What lies inside the fences of a text, on the same lines. `None` if it has none, or nothing
/// inside them.
pub(super) fn inside_fences(text: &Text, warnings: &mut Vec<String>) -> Option<Text> {
    if !text.content.contains("``") && !text.content.contains("~~") {
        return None;
    }
    // A row of tildes also serves to underline a title.
    let opens = |line: &str| is_fence(line) && !line.trim().starts_with("~~~~");
    let is_fenced = text.content.lines().filter(|line| opens(line)).count() > 1;
    let mut content = String::new();
    let mut is_inside = false;
    let mut skipped = Vec::new();
    for (index, line) in text.content.lines().enumerate().filter(|_| is_fenced) {
        if opens(line) {
            is_inside = !is_inside;
        } else if is_inside {
            content.push_str(line);
        } else if line.contains(|c: char| c.is_ascii_digit()) {
            skipped.push(index + 1);
        }
        content.push('\n');
    }
    if !content.contains(|c: char| c.is_ascii_digit()) {
        return None;
    }
    warnings.extend(skipped.first().map(|line| {
        format!(
            "{}, line {line}: this holds a number, but all that is outside the code fence is \
             skipped",
            text.name
        )
    }));
    Some(Text {
        content,
        ..text.clone()
    })
}
