//! PDF from SVG, with the font embedded, so that it looks the same on every machine.

use svg2pdf::usvg;

use crate::error::{Error, Result};

pub(in crate::report) fn pdf(svg: &str) -> Result<Vec<u8>> {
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
    Ok(bytes)
}

/// pdflatex warns of a version above 1.5, and of two files with a page group on one page. These
/// drawings need neither. Both are overwritten in place, so that no offset in the file moves.
fn suit_pdflatex(bytes: &mut [u8]) {
    if bytes.starts_with(b"%PDF-1.") {
        bytes[7] = b'5';
    }
    let find = |bytes: &[u8], from: usize, word: &[u8]| {
        Some(
            from + bytes[from..]
                .windows(word.len())
                .position(|window| window == word)?,
        )
    };
    let group = find(bytes, 0, b"/Type /Page\n").and_then(|page| {
        find(bytes, page, b"/Group <<").filter(|&group| Some(group) < find(bytes, page, b"endobj"))
    });
    if let Some((start, end)) =
        group.and_then(|start| Some((start, find(bytes, start, b">>")? + 2)))
    {
        bytes[start..end].fill(b' ');
    }
}
