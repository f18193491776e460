//! A table for a paper, in the style of booktabs.

use ganglab_campaign::Label;

use crate::drawing::{text, COLUMN_WIDTH};
use crate::markup::{latex, latex_label, self_contained};

/// At this size, the font that measures labels is as wide as a paper's own at 10 points.
const FONT_SIZE: f64 = 8.6;
/// The space between two columns, in points.
const GAP: f64 = 8.0;

/// A name, and a cell for each column.
#[derive(Debug, Clone, Default)]
pub(crate) struct TableRow {
    pub name: Label,
    pub cells: Vec<Label>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Tabular {
    /// What it shows, for a comment.
    pub about: String,
    pub head: Vec<TableRow>,
    pub body: Vec<TableRow>,
    /// Lines below the last rule.
    pub notes: Vec<Label>,
    /// So many neighbouring columns belong together, and so stay in one block.
    pub group: usize,
}

impl Tabular {
    /// Columns that would be too wide for a column of a paper go on in further blocks below.
    pub fn latex(&self) -> String {
        let count = self.head.first().map_or(0, |row| row.cells.len());
        let block = self.columns_per_block(count);
        let mut lines = vec![
            format!("% {}", latex(&self.about)),
            format!(r"\setlength{{\tabcolsep}}{{{}pt}}%", GAP / 2.0),
            format!(r"\begin{{tabular}}{{@{{}}l{}@{{}}}}", "r".repeat(block)),
        ];
        for first in (0..count).step_by(block) {
            let line = |row: &TableRow| {
                let cells = row.cells.iter().skip(first).take(block).map(latex_label);
                // Without the braces, a name that starts with * would belong to the \\ before it.
                let name = format!("{{{}}}", latex_label(&row.name));
                Vec::from_iter([name].into_iter().chain(cells)).join(" & ") + r" \\"
            };
            lines.push(
                if first == 0 {
                    r"\toprule"
                } else {
                    r"\midrule[\heavyrulewidth]"
                }
                .into(),
            );
            lines.extend(self.head.iter().map(line));
            lines.push(r"\midrule".into());
            lines.extend(self.body.iter().map(line));
        }
        lines.push(r"\bottomrule".into());
        for note in &self.notes {
            let columns = block + 1;
            lines.push(format!(
                r"\multicolumn{{{columns}}}{{@{{}}l@{{}}}}{{{}}} \\",
                latex_label(note)
            ));
        }
        lines.push(r"\end{tabular}".into());
        self_contained("booktabs", &lines.join("\n"))
    }

    /// As few blocks as fit, all about as wide.
    fn columns_per_block(&self, count: usize) -> usize {
        let group = self.group.max(1);
        let groups = count.div_ceil(group).max(1);
        let sizes = (1..=groups).map(|blocks| group * groups.div_ceil(blocks));
        let mut fitting = sizes.filter(|&block| self.width(block) <= 72.0 * COLUMN_WIDTH);
        fitting.next().unwrap_or(group)
    }

    /// In points, with so many columns to a block.
    fn width(&self, block: usize) -> f64 {
        let mut names = 0.0;
        let mut columns = vec![0.0; block];
        for row in self.head.iter().chain(&self.body) {
            names = text::label_width(&row.name, FONT_SIZE).max(names);
            for (position, cell) in row.cells.iter().enumerate() {
                let widest = &mut columns[position % block];
                *widest = text::label_width(cell, FONT_SIZE).max(*widest);
            }
        }
        names + columns.iter().map(|width| GAP + width).sum::<f64>()
    }
}
