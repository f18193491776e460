//! A line plot for a paper, in one or more panels.
//!
//! A `plot` says what is shown. Its `layout` puts that on a page, with a `scale` for each axis. The
//! `marks` of the curves are cut to the `viewport` of each panel. `panels` draws them for SVG and
//! PDF, and `pgfplots` leaves them to LaTeX.

mod layout;
mod marks;
mod panels;
mod pgfplots;
mod plot;
mod scale;
mod style;
mod viewport;

pub(crate) use layout::Figure;
pub(crate) use plot::{lettered, Dot, Panel, Plot, Series};
pub(crate) use scale::Values;
pub(crate) use style::{Role, Style, Styles};
