//! `tests`: the catalogue.

use clap::Args;

use super::options::Format;
use super::output::print;
use crate::decide::{Catalogue, Family, Listing};
use crate::error::Result;
use crate::files::Csv;
use crate::model::Priority;

const COLUMNS: [&str; 5] = ["test", "family", "covers", "about", "source"];

/// List every test with its family, what it covers and its source
#[derive(Args)]
pub(super) struct Tests {
    /// The form of the output
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
}

/// The names of the tests of each family and of the priority orders, for the help.
pub(super) fn overview() -> String {
    let listings = Catalogue::default().list();
    let line = |family: Family| {
        let own = listings.iter().filter(|listing| listing.family == family);
        format!(
            "  {:12} {}\n",
            family.name(),
            own.filter_map(|listing| listing.name.split('/').next()).collect::<Vec<_>>().join(", ")
        )
    };
    [Family::Exact, Family::Sufficient, Family::Ceiling].map(line).concat()
        + &format!("  {:12} {}\n", "orders", Priority::names().join(", "))
}

impl Tests {
    pub fn run(self, catalogue: &Catalogue) -> Result<()> {
        let cells = |listing: Listing| {
            [listing.name, listing.family.name().into(), listing.covers, listing.about.into(), listing.source.into()]
        };
        let rows: Vec<[String; 5]> = catalogue.list().into_iter().map(cells).collect();
        match self.format {
            Format::Csv => {
                let mut csv = Csv::with_header(COLUMNS);
                rows.iter().for_each(|row| csv.cells(row).end_row());
                print(csv.finish())
            }
            Format::Json => rows
                .into_iter()
                .try_for_each(|row| print(format!("{}\n", serde_json::Value::from_iter(COLUMNS.into_iter().zip(row))))),
            Format::Text => {
                let entry = |[name, family, covers, about, source]: &[String; 5]| {
                    let covers = if covers.is_empty() { String::new() } else { format!(", covers {covers}") };
                    format!("{name:21} {family}{covers}\n    {about}\n    source: {source}\n")
                };
                print(format!(
                    "{}\nA test covers another if that one passes whatever it accepts, with the same order.\n* is any \
                     of the orders {}, and <fixed> any but edf.\n",
                    rows.iter().map(entry).collect::<String>(),
                    Priority::names().join(", ")
                ))
            }
        }
    }
}
