//! The number format of each cell style of an `.ods` file.

use std::collections::HashMap;

use quick_xml::events::{BytesStart, Event};

use super::number_format::NumberFormat;
use super::zipped_xml::{attribute, Archive, Outcome};

/// A style may inherit its format through this many others.
const MOST_ANCESTORS: usize = 20;

#[derive(Default)]
pub(super) struct Styles {
    cell_styles: HashMap<String, CellStyle>,
    number_styles: HashMap<String, NumberStyle>,
}

struct CellStyle {
    number_style: Option<String>,
    parent: Option<String>,
}

#[derive(Default)]
struct NumberStyle {
    /// What it shows around the number.
    text: String,
    /// The style that takes its place for positive numbers.
    for_positive: Option<String>,
    /// Those that take its place under any other condition.
    conditional: Vec<String>,
    is_for_text: bool,
    is_scaled: bool,
}

impl Styles {
    pub fn read(archive: &mut Archive<'_>, files: [&str; 2]) -> Outcome<Self> {
        let mut styles = Self::default();
        let mut open: Option<(String, NumberStyle)> = None;
        let is_number_style =
            |name: &str| ["number-style", "currency-style", "text-style"].contains(&name);
        for file in files {
            archive.events(file, |event| {
                match (event, &mut open) {
                    (Event::Start(element), Some((_, style))) => style.add(element),
                    (Event::Text(text), Some((_, style))) => style.text += text,
                    (Event::Start(element), None) => match element.local_name().as_ref() {
                        "style" => styles.add_cell_style(element),
                        name if is_number_style(name) => {
                            open = attribute(element, "name").zip(Some(NumberStyle::default()));
                        }
                        _ => {}
                    },
                    (Event::End(element), _) if is_number_style(element.local_name().as_ref()) => {
                        styles.number_styles.extend(open.take());
                    }
                    _ => {}
                }
                Ok(())
            })?;
        }
        Ok(styles)
    }

    fn add_cell_style(&mut self, element: &BytesStart<'_>) {
        let style = CellStyle {
            number_style: attribute(element, "data-style-name"),
            parent: attribute(element, "parent-style-name"),
        };
        if attribute(element, "family").as_deref() == Some("table-cell") {
            self.cell_styles
                .extend(attribute(element, "name").zip(Some(style)));
        }
    }

    pub fn format_of(&self, cell_style: &str) -> NumberFormat {
        let parent = |style: &&CellStyle| self.cell_styles.get(style.parent.as_ref()?);
        let own = std::iter::successors(self.cell_styles.get(cell_style), parent)
            .take(MOST_ANCESTORS)
            .find_map(|style| style.number_style.as_ref())
            .and_then(|name| self.number_styles.get(name));
        let Some(own) = own else {
            return NumberFormat::Plain;
        };
        let named = |name: &String| self.number_styles.get(name);
        let usual = own.for_positive.as_ref().and_then(named).unwrap_or(own);
        let cases = own.conditional.iter().filter_map(named).chain([usual]);
        NumberFormat::common_to(cases.map(NumberStyle::format))
    }
}

impl NumberStyle {
    /// Takes in one of its parts.
    fn add(&mut self, part: &BytesStart<'_>) {
        let has_a_factor = attribute(part, "display-factor").is_some_and(|factor| factor != "1");
        self.is_scaled |= has_a_factor || part.local_name().as_ref() == "embedded-text";
        self.is_for_text |= part.local_name().as_ref() == "text-content";
        let other_style = attribute(part, "apply-style-name");
        match attribute(part, "condition").as_deref() {
            Some("value()>=0" | "value()>0") => self.for_positive = other_style,
            Some("value()<0" | "value()=0") | None => {}
            Some(_) => self.conditional.extend(other_style),
        }
    }

    fn format(&self) -> NumberFormat {
        match NumberFormat::with_text(&self.text) {
            _ if self.is_scaled => NumberFormat::Unclear,
            format if self.is_for_text && format != NumberFormat::Plain => NumberFormat::AroundText,
            format => format,
        }
    }
}
