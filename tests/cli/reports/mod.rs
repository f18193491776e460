//! Figures, captions, tables and charts.

mod figures;
mod papers;
