//! This folder draws a line plot for a paper. A plot has one or more *panels*, each with a pair of
//! axes.
//!
//! - `plot` says what is shown, and `style` gives each test its colour, line and marker.
//! - `layout` places the panels, the titles and the `legend` on the page, and `scale` chooses an
//!   axis's ticks.
//! - `marks` turns the values into lines, markers and bands, which `viewport` cuts to a panel.
//! - `panels` draws the result for SVG and PDF, and `pgfplots` writes it as source for LaTeX.

mod layout;
mod legend;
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
