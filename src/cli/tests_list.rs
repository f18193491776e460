//! `tests`: the catalogue.

use clap::Args;

use ganglab_decide::{Family, Sizing};
use ganglab_files::Csv;
use ganglab_model::error::Result;
use ganglab_model::prelude::*;
use ganglab_model::Priority;
use ganglab_plugins::{Catalogue, Listing};

use crate::options::Format;
use crate::terminal::output::print;

const COLUMNS: [&str; 6] = ["test", "family", "covers", "about", "source", "proof"];

/// List every test with its family, what it implies, its source and its proof
#[derive(Args)]
pub(crate) struct Tests {
    /// The form of the output
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
}

/// The names of the tests of each family, of the priority orders and of the ways to choose
/// widths, for the help.
pub(crate) fn overview() -> String {
    let listings = Catalogue::default().list();
    let line = |family: Family| {
        let own = listings.iter().filter(|listing| listing.family == family);
        format!(
            "  {:12} {}\n",
            family.name(),
            own.filter_map(|listing| listing.name.split('/').next())
                .collect::<Vec<_>>()
                .join(", ")
        )
    };
    [Family::Exact, Family::Sufficient, Family::Ceiling]
        .map(line)
        .concat()
        + &format!("  {:12} {}\n", "orders", Priority::names().join(", "))
        + &format!("  {:12} {}\n", "widths", sizings())
}

fn sizings() -> String {
    Vec::from_iter(Sizing::all().map(Sizing::name)).join(", ")
}

impl Tests {
    pub fn run(self, catalogue: &Catalogue) -> Result<()> {
        let cells = |Listing {
                         name,
                         family,
                         implies,
                         about,
                         source,
                         proof,
                     }| {
            [
                name,
                family.name().into(),
                implies,
                about.into(),
                source.into(),
                proof,
            ]
        };
        let listings = catalogue.list();
        let text: String = listings.iter().map(entry).collect();
        let rows: Vec<[String; 6]> = listings.into_iter().map(cells).collect();
        match self.format {
            Format::Csv => {
                let mut csv = Csv::with_header(COLUMNS);
                rows.iter().for_each(|row| csv.cells(row).end_row());
                print(csv.finish())
            }
            Format::Json => rows.into_iter().try_for_each(|row| {
                print(format!(
                    "{}\n",
                    serde_json::Value::from_iter(COLUMNS.into_iter().zip(row))
                ))
            }),
            Format::Text => print(format!(
                "{text}\nA test implies another if that one passes whatever it accepts, with the \
                 same order.\nThe exact tests rely only on the sufficient ones that have a \
                 proof.\n* is any of the orders {}, and <fixed> any but edf.\nFor tasks \
                 with several widths, a third part says who chooses: {}.\n",
                Priority::names().join(", "),
                sizings()
            )),
        }
    }
}

/// The lines of one test in the text.
fn entry(
    Listing {
        name,
        family,
        implies,
        about,
        source,
        proof,
    }: &Listing,
) -> String {
    let implies = if implies.is_empty() {
        String::new()
    } else {
        format!(", implies {implies}")
    };
    let proof = match family {
        Family::Sufficient if proof.is_empty() => "    proof: none in ganglab\n".to_owned(),
        Family::Sufficient => format!("    proof: {proof}\n"),
        Family::Exact | Family::Ceiling => String::new(),
    };
    format!(
        "{name:21} {}{implies}\n    {about}\n    source: {source}\n{proof}",
        family.name()
    )
}
