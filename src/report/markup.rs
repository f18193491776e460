//! Keeps users' text as text in XML, LaTeX and shell commands.

use crate::files::printable;

/// For the content and attributes of HTML and SVG.
pub(super) fn xml(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

/// One word for the user's shell.
pub(crate) fn shell_word(text: &str) -> String {
    if cfg!(windows) {
        windows_word(text)
    } else {
        posix_word(text)
    }
}

/// For PowerShell, and also for `cmd` unless the text has a mark that either expands between double
/// quotes.
pub(super) fn windows_word(text: &str) -> String {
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

pub(super) fn posix_word(text: &str) -> String {
    if !text.is_empty()
        && text
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "-_./=:,+".contains(c))
    {
        return text.to_owned();
    }
    format!("'{}'", printable(text).replace('\'', r"'\''"))
}

/// Letters beyond ASCII that pdflatex sets with its default fonts and no package.
const LATEX_LETTERS: &str =
    "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿĆćČčĎďĚěĞğŁłŃńŇňŐőŒœŘřŚśŞşŠšŤťŮůŰűŹźŻżŽž–—‘’“”";
const LATEX_SYMBOLS: &str = "αalpha βbeta γgamma δdelta εvarepsilon ηeta θtheta κkappa λlambda \
                             μmu µmu πpi ρrho σsigma τtau φphi ωomega ΓGamma ΔDelta ΘTheta \
                             ΛLambda ΣSigma ΦPhi ΩOmega ≤leq ≥geq ≠neq ≈approx ×times ·cdot …dots \
                             ±pm →to ∞infty";

/// For LaTeX text. A character that pdflatex cannot set is shown by its code, so that the source
/// always compiles.
pub(super) fn latex(text: &str) -> String {
    let escape = |c: char| match c {
        // `\$` would bring in a bitmap font, which publishers refuse.
        '$' => r"{\char36}".into(),
        '&' | '%' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => r"\textbackslash{}".into(),
        '~' => r"\textasciitilde{}".into(),
        '^' => r"\textasciicircum{}".into(),
        '<' => r"\textless{}".into(),
        '>' => r"\textgreater{}".into(),
        '|' => r"\textbar{}".into(),
        '"' => "''".into(),
        '[' | ']' | '`' => format!("{{{c}}}"),
        _ if c.is_ascii() || LATEX_LETTERS.contains(c) => c.into(),
        _ => match LATEX_SYMBOLS
            .split_whitespace()
            .find_map(|symbol| symbol.strip_prefix(c))
        {
            Some(command) => format!("$\\{command}$"),
            None => format!("(U+{:04X})", u32::from(c)),
        },
    };
    printable(text).chars().map(escape).collect()
}
