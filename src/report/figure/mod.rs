//! A line plot for a paper, in one or more panels.
//!
//! A `plot` says what is shown. Its `layout` puts that on a page, with a `scale` for each axis.
//! `panels` draws the curves there for SVG and PDF, and `pgfplots` leaves them to LaTeX.

mod layout;
mod panels;
mod pgfplots;
mod plot;
mod scale;
mod style;

pub(crate) use layout::Figure;
pub(crate) use plot::{Dot, Panel, Plot, Series};
pub(crate) use scale::Values;
pub(crate) use style::{Role, Styles};
