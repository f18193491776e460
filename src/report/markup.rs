//! Keeps users' text as text in XML and LaTeX.

use ganglab_campaign::Label;
use ganglab_files::printable;

/// For the content and attributes of HTML and SVG.
pub(crate) fn xml(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

/// Letters beyond ASCII that pdflatex sets with its default fonts and no package.
const LATEX_LETTERS: &str =
    "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿĆćČčĎďĚěĞğŁłŃńŇňŐőŒœŘřŚśŞşŠšŤťŮůŰűŹźŻżŽž–—‘’“”";
const LATEX_SYMBOLS: &str = "αalpha βbeta γgamma δdelta εvarepsilon ηeta θtheta κkappa λlambda \
                             μmu µmu πpi ρrho σsigma τtau φphi ωomega ΓGamma ΔDelta ΘTheta \
                             ΛLambda ΣSigma ΦPhi ΩOmega ≤leq ≥geq ≠neq ≈approx ×times ·cdot …dots \
                             ±pm →to ∞infty";

/// The character that a command of LaTeX stands for, such as α for `alpha`.
pub(crate) fn latex_symbol(command: &str) -> Option<char> {
    LATEX_SYMBOLS.split_whitespace().find_map(|symbol| {
        let mut characters = symbol.chars();
        characters.next().filter(|_| characters.as_str() == command)
    })
}

/// Whether [`latex`] writes this very character.
fn is_kept_by_latex(character: char) -> bool {
    let is_plain = character.is_ascii() && character != '"';
    is_plain || LATEX_LETTERS.contains(character) || LATEX_SYMBOLS.contains(character)
}

/// Its TeX, or else its text as text.
pub(crate) fn latex_label(label: &Label) -> String {
    label.tex.clone().unwrap_or_else(|| latex(&label.text))
}

/// One label after the other, with `between` them. It has TeX if any of them has, unless
/// that would spoil a plain one in SVG and PDF, which are set from the TeX.
pub(crate) fn joined(labels: &[Label], between: &str) -> Label {
    let texts = Vec::from_iter(labels.iter().map(|label| label.text.as_str()));
    let sources = Vec::from_iter(labels.iter().map(latex_label));
    let has_tex = labels.iter().any(|label| label.tex.is_some());
    let is_spoiled =
        |label: &Label| label.tex.is_none() && !label.text.chars().all(is_kept_by_latex);
    Label {
        text: texts.join(between),
        tex: (has_tex && !labels.iter().any(is_spoiled)).then(|| sources.join(&latex(between))),
    }
}

/// Two marks of one of these would be set as one, as `--` is set as a dash.
const LIGATURES: [&str; 4] = ["-–", "'’\"", "‘!?", ","];

/// For LaTeX text. A character that pdflatex cannot set is shown by its code, so that the source
/// always compiles.
pub(crate) fn latex(text: &str) -> String {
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
    let mut source = String::new();
    let mut last = ' ';
    for character in printable(text).chars() {
        if LIGATURES
            .iter()
            .any(|marks| marks.contains(last) && marks.contains(character))
        {
            source += "{}";
        }
        source += &escape(character);
        last = character;
    }
    source
}

/// The start of a file that is a document unless it is read inside one. `\@nodocument` means
/// `\relax` only there.
const SELF_CONTAINED: &str = r"% Compile this with pdflatex, or \input it into a document that loads PACKAGE.
\expandafter\unless\expandafter\ifx\csname @nodocument\endcsname\relax
  \documentclass{article}\usepackage{amsmath,PACKAGE}\begin{document}
  \def\ganglabbegin{\setbox0\hbox\bgroup}
  \def\ganglabend{\egroup\pdfpagewidth\wd0\pdfpageheight\dimexpr\ht0+\dp0\relax\hoffset-1in\voffset-1in\shipout\box0\end{document}}
\else\def\ganglabbegin{\ifvmode\noindent\fi\begingroup}\def\ganglabend{\endgroup}\fi
\ganglabbegin
";

/// A file with one box of LaTeX. It compiles on its own, and can be `\input` into a paper that
/// loads `package`.
pub(crate) fn self_contained(package: &str, content: &str) -> String {
    SELF_CONTAINED.replace("PACKAGE", package) + content + "%\n\\ganglabend%\n"
}
