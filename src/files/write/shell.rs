//! Keeps users' text as text in the commands that ganglab prints.

use crate::text::printable;

/// One word for the user's shell.
pub fn shell_word(text: &str) -> String {
    if cfg!(windows) {
        windows_word(text)
    } else {
        posix_word(text)
    }
}

/// For PowerShell, and also for `cmd` unless the text has a mark that either expands between double
/// quotes.
fn windows_word(text: &str) -> String {
    /// PowerShell takes typographic quotes for plain ones.
    const SINGLE_QUOTES: [char; 5] = ['\'', '‘', '’', '‚', '‛'];
    let text = printable(text);
    if !text.is_empty()
        && text
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "-_./:+\\".contains(c))
    {
        text
    } else if !text.contains(['"', '“', '”', '„', '$', '`', '%', '!']) && !text.ends_with('\\')
    {
        format!("\"{text}\"")
    } else {
        let doubled = text
            .chars()
            .flat_map(|c| std::iter::repeat_n(c, 1 + usize::from(SINGLE_QUOTES.contains(&c))));
        format!("'{}'", doubled.collect::<String>())
    }
}

fn posix_word(text: &str) -> String {
    if !text.is_empty()
        && text
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "-_./=:,+".contains(c))
    {
        return text.to_owned();
    }
    format!("'{}'", printable(text).replace('\'', r"'\''"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_stays_one_word_in_either_shell() {
        assert_eq!(posix_word("a b'; rm x"), r"'a b'\''; rm x'");
        assert_eq!(
            [r"C:\a\b.toml", r"My Sets\a&b", "it's $x"].map(windows_word),
            [r"C:\a\b.toml", r#""My Sets\a&b""#, "'it''s $x'"]
        );
    }
}
