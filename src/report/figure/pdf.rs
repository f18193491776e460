//! PDF from SVG, with the font embedded, so that it looks the same on every machine.

use svg2pdf::usvg;

use crate::error::{Error, Result};

pub(in crate::report) fn pdf(svg: &str) -> Result<Vec<u8>> {
    let failed = |cause: String| Error::Failure(format!("cannot make a PDF: {cause}"));
    let mut options = usvg::Options::default();
    options.fontdb_mut().load_font_source(usvg::fontdb::Source::Binary(std::sync::Arc::new(dejavu::sans::regular())));
    let tree = usvg::Tree::from_str(svg, &options).map_err(|error| failed(error.to_string()))?;
    let page = svg2pdf::PageOptions { dpi: options.dpi };
    svg2pdf::to_pdf(&tree, svg2pdf::ConversionOptions::default(), page).map_err(|error| failed(error.to_string()))
}
