//! PDF from SVG, with the font embedded, so that it looks the same on every machine.

use svg2pdf::usvg;

use ganglab_model::error::{Error, Result};

pub(crate) fn pdf(svg: &str) -> Result<Vec<u8>> {
    let failed = |cause: String| Error::Failure(format!("cannot make a PDF: {cause}"));
    let mut options = usvg::Options::default();
    options
        .fontdb_mut()
        .load_font_source(usvg::fontdb::Source::Binary(std::sync::Arc::new(
            dejavu::sans::regular(),
        )));
    let tree = usvg::Tree::from_str(svg, &options).map_err(|error| failed(error.to_string()))?;
    let page = svg2pdf::PageOptions { dpi: options.dpi };
    let mut bytes = svg2pdf::to_pdf(&tree, svg2pdf::ConversionOptions::default(), page)
        .map_err(|error| failed(error.to_string()))?;
    suit_pdflatex(&mut bytes);
    sort_resources(&mut bytes);
    Ok(bytes)
}

/// The first place of a word at or after `from`.
fn find(bytes: &[u8], from: usize, word: &[u8]) -> Option<usize> {
    let mut windows = bytes[from..].windows(word.len());
    Some(from + windows.position(|window| window == word)?)
}

/// The library lists resources in a random order, one to a line. Sorting them in place gives the
/// same drawing the same bytes.
fn sort_resources(bytes: &mut [u8]) {
    for kind in [
        "ColorSpace",
        "ExtGState",
        "Font",
        "Pattern",
        "Shading",
        "XObject",
    ] {
        let opening = format!("/{kind} <<\n");
        let mut end = 0;
        while let Some(start) = find(bytes, end, opening.as_bytes()) {
            let start = start + opening.len();
            let mut lines: Vec<&[u8]> = bytes[start..]
                .split_inclusive(|&byte| byte == b'\n')
                .take_while(|line| line.trim_ascii_start().starts_with(b"/"))
                .collect();
            lines.sort_unstable();
            let sorted = lines.concat();
            end = start + sorted.len();
            bytes[start..end].copy_from_slice(&sorted);
        }
    }
}

/// pdflatex warns of a version above 1.5, and of two files with a page group on one page. These
/// drawings need neither. Both are overwritten in place, so that no offset in the file moves.
fn suit_pdflatex(bytes: &mut [u8]) {
    if bytes.starts_with(b"%PDF-1.") {
        bytes[7] = b'5';
    }
    let group = find(bytes, 0, b"/Type /Page\n").and_then(|page| {
        find(bytes, page, b"/Group <<").filter(|&group| Some(group) < find(bytes, page, b"endobj"))
    });
    if let Some((start, end)) =
        group.and_then(|start| Some((start, find(bytes, start, b">>")? + 2)))
    {
        bytes[start..end].fill(b' ');
    }
}
