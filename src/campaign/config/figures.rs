//! `[[figure]]`: figures that the user chooses. They change nothing that is computed.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::path::Path;

use ganglab_decide::Test;
use ganglab_files::{file_stem, plain_label, Text};
use ganglab_model::error::{unknown, Result};
use ganglab_plugins::NamedTest;
use ganglab_search::Kind;

use super::label::Label;
use super::limits::MAX_SETS;
use super::node::{self, Node};
use super::sets::generate::{read_axis, Axis, Value, KEYS};
use super::Config;

const KEYS_OF_FIGURE: [&str; 26] = [
    "name",
    "y",
    "violation",
    "tests",
    "labels",
    "styles",
    "panels",
    "where",
    "x",
    "x_title",
    "y_title",
    "x_range",
    "y_range",
    "width",
    "height",
    "font_size",
    "bands",
    "title",
    "notes",
    "show_unknown",
    "min_sets",
    "columns",
    "legend_columns",
    "panel_titles",
    "panel_letters",
    "legend",
];
pub(crate) const MARKERS: [&str; 9] = [
    "circle",
    "square",
    "triangle",
    "diamond",
    "triangle-down",
    "star",
    "triangle-right",
    "triangle-left",
    "none",
];
const COLOUR_NAMES: [(&str, [u8; 3]); 9] = [
    ("blue", [0, 114, 178]),
    ("red", [213, 94, 0]),
    ("green", [0, 158, 115]),
    ("black", [0; 3]),
    ("pink", [204, 121, 167]),
    ("orange", [230, 159, 0]),
    ("purple", [136, 34, 85]),
    ("grey", [119; 3]),
    ("gray", [119; 3]),
];

/// What the vertical axis shows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Quantity {
    Acceptance,
    Violations(Kind),
    Response { per_task: bool },
    Time(Statistic),
}

/// One number that stands for the run times of some sets.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Statistic {
    Mean,
    Median,
    Maximum,
}

impl Statistic {
    pub const ALL: [Self; 3] = [Self::Mean, Self::Median, Self::Maximum];

    /// As a value of `y`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Mean => "time-mean",
            Self::Median => "time-median",
            Self::Maximum => "time-max",
        }
    }
}

/// What the horizontal axis shows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Along {
    Load,
    Utilization,
    /// The key of this axis, with all loads taken together.
    Key(usize),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LineStyle {
    Solid,
    Dashed,
    Dotted,
    None,
}

/// How confidence intervals are drawn.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Bands {
    None,
    /// Shaded for few curves, and as lines for many.
    AsFits,
    Shaded,
    /// A thin vertical line through each point.
    Lines,
}

/// What the user has said of how one test looks.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Look {
    pub label: Option<Label>,
    pub colour: Option<[u8; 3]>,
    pub line: Option<LineStyle>,
    /// A position in [`MARKERS`].
    pub marker: Option<usize>,
}

/// `None` leaves a choice to the figure.
#[derive(Debug, Clone, PartialEq)]
pub struct FigureSpec {
    pub name: String,
    pub quantity: Quantity,
    pub along: Along,
    /// Positions among the tests of that quantity.
    pub tests: Vec<(usize, Look)>,
    /// The axes whose values each get a panel.
    pub panels: Vec<usize>,
    /// For some axes, the values to keep, as outputs write them.
    pub only: Vec<(usize, Vec<String>)>,
    /// Of the horizontal axis, then the vertical.
    pub axis_titles: [Option<Label>; 2],
    pub ranges: [Option<(f64, f64)>; 2],
    /// In inches.
    pub width: Option<f64>,
    pub height: Option<f64>,
    pub font_size: f64,
    pub bands: Bands,
    /// `Some(None)` is the campaign's title and the setting.
    pub title: Option<Option<Label>>,
    pub panel_titles: Vec<Label>,
    pub panel_letters: bool,
    pub notes: bool,
    pub legend: bool,
    pub show_unknown: bool,
    pub min_sets: u64,
    pub columns: Option<usize>,
    pub legend_columns: Option<usize>,
}

impl FigureSpec {
    /// A figure of every test, with nothing chosen.
    pub fn new(name: &str, quantity: Quantity, along: Along, config: &Config) -> Self {
        Self {
            name: name.to_owned(),
            quantity,
            along,
            tests: (0..quantity.tests(config).len())
                .map(|test| (test, Look::default()))
                .collect(),
            panels: Vec::new(),
            only: Vec::new(),
            axis_titles: [None, None],
            ranges: [None; 2],
            width: None,
            height: None,
            font_size: 7.0,
            bands: Bands::AsFits,
            title: None,
            panel_titles: Vec::new(),
            panel_letters: false,
            notes: false,
            legend: true,
            show_unknown: true,
            min_sets: 20.min(config.sets),
            columns: None,
            legend_columns: None,
        }
    }

    /// The `[[figure]]` tables of a file for `report --figures`, which may be a whole config.
    pub fn of_file(text: &Text, config: &Config) -> Result<Vec<Self>> {
        let document = node::parse(text)?;
        let root = Node::root(text, &document);
        if root.get("generate").or(root.get("source")).is_none() {
            root.table(&["figure"])?;
        }
        root.need("figure")?;
        read_figures(root, config)
    }
}

impl Quantity {
    /// The names of the tests that it can show.
    pub fn tests(self, config: &Config) -> Vec<String> {
        match self {
            Self::Acceptance => config.tests.iter().map(|test| test.name.clone()).collect(),
            Self::Violations(_) => config.mine.tests.iter().map(Test::to_string).collect(),
            Self::Response { .. } => config.response.tests.iter().map(Test::to_string).collect(),
            Self::Time(_) => config.timed.clone(),
        }
    }
}

pub(super) fn read_figures(root: Node<'_>, config: &Config) -> Result<Vec<FigureSpec>> {
    let mut figures: Vec<FigureSpec> = Vec::new();
    for table in root.or("figure", Vec::new(), Node::items)? {
        let figure = read_figure(table.table(&KEYS_OF_FIGURE)?, config)?;
        if figures
            .iter()
            .any(|other| other.name.eq_ignore_ascii_case(&figure.name))
        {
            return Err(table.error(format!("two figures are called `{}`", figure.name)));
        }
        figures.push(figure);
    }
    Ok(figures)
}

fn read_figure(table: Node<'_>, config: &Config) -> Result<FigureSpec> {
    let name = table.need("name")?;
    if file_stem(name.string()?) != name.string()? {
        return Err(name.must_be("letters, digits, - and _, since it names the files"));
    }
    let quantity = read_quantity(table, config)?;
    let load = config.sweep.axes.len() - 1;
    let axis = |node: Node<'_>| read_key(node, config, &[]);
    let along = table.or("x", Along::Load, |node| {
        let has_utilizations = config.has_loads() && config.has_processors();
        let more: &[&str] = if has_utilizations {
            &["utilization"]
        } else {
            &[]
        };
        Ok(match read_key(node, config, more)? {
            axis if axis < load => Along::Key(axis),
            axis if axis == load => Along::Load,
            _ => Along::Utilization,
        })
    })?;
    let plain = FigureSpec::new(name.string()?, quantity, along, config);
    let text = |key| table.get(key).map(Label::read).transpose();
    let number =
        |key, range: RangeInclusive<f64>| table.get(key).map(|node| node.real(range)).transpose();
    let count = |key| {
        table
            .get(key)
            .map(|node| node.whole(1..=64).map(|count| count as usize))
            .transpose()
    };
    let figure = FigureSpec {
        tests: read_looks(table, &quantity.tests(config), config)?,
        panels: table.or("panels", Vec::new(), |node| {
            match node
                .items()?
                .into_iter()
                .map(axis)
                .collect::<Result<Vec<_>>>()?
            {
                axes if axes.len() > 2 || (axes.len() == 2 && axes[0] == axes[1]) => {
                    Err(node.must_be("one key, or two different ones"))
                }
                axes if axes.contains(&if let Along::Key(axis) = along {
                    axis
                } else {
                    load
                }) =>
                {
                    Err(node.error("the key of `x` cannot have panels too"))
                }
                axes => Ok(axes),
            }
        })?,
        only: table.or("where", Vec::new(), |node| read_where(node, config))?,
        axis_titles: [text("x_title")?, text("y_title")?],
        ranges: [
            table.get("x_range").map(read_range).transpose()?,
            table.get("y_range").map(read_range).transpose()?,
        ],
        width: number("width", 1.0..=50.0)?,
        height: number("height", 0.8..=50.0)?,
        font_size: number("font_size", 4.0..=24.0)?.unwrap_or(plain.font_size),
        bands: table.or("bands", plain.bands, read_bands)?,
        title: table.or("title", None, |node| {
            if node.is_table() || node.as_str().is_some() {
                return Ok(Some(Some(Label::read(node)?)));
            }
            Ok(node.flag()?.then_some(None))
        })?,
        panel_titles: table.or("panel_titles", Vec::new(), |node| {
            node.items()?.into_iter().map(Label::read).collect()
        })?,
        panel_letters: table.or("panel_letters", plain.panel_letters, Node::flag)?,
        notes: table.or("notes", plain.notes, Node::flag)?,
        legend: table.or("legend", plain.legend, Node::flag)?,
        show_unknown: table.or("show_unknown", plain.show_unknown, Node::flag)?,
        min_sets: table.or("min_sets", plain.min_sets, |node| node.whole(1..=MAX_SETS))?,
        columns: count("columns")?,
        legend_columns: count("legend_columns")?,
        ..plain
    };
    let starts_at_zero = figure.ranges[1].is_some_and(|range| range.0 <= 0.0);
    if matches!(quantity, Quantity::Time(_)) && starts_at_zero {
        return Err(table.error("run times have a logarithmic axis, so `y_range` must be above 0"));
    }
    // Sets of different settings are never pooled in silence.
    let is_open = |&axis: &usize| {
        let values = figure
            .only
            .iter()
            .find(|only| only.0 == axis)
            .map_or(config.sweep.axes[axis].values.len(), |only| only.1.len());
        values > 1 && !figure.panels.contains(&axis) && along != Along::Key(axis)
    };
    match (0..load).find(is_open).map(|axis| &config.sweep.axes[axis]) {
        Some(Axis { key, values, .. }) => Err(table.error(format!(
            "`{key}` has several values, so the figure `{}` must put it in `panels` or `x`, or \
             choose one, as in `where = {{ {key} = {} }}`",
            figure.name,
            values[0].toml()
        ))),
        None => Ok(figure),
    }
}

/// The position of a key among those of the axes, and `more` after them.
fn read_key(node: Node<'_>, config: &Config, more: &[&str]) -> Result<usize> {
    let keys = config.sweep.axes.iter().map(|axis| axis.key.as_str());
    let keys = Vec::from_iter(keys.chain(more.iter().copied()));
    node.choice(&Vec::from_iter(0..keys.len()), |position| keys[position])
}

fn read_quantity(table: Node<'_>, config: &Config) -> Result<Quantity> {
    let kind = table
        .get("violation")
        .map(|node| node.choice(&Kind::ALL, Kind::name))
        .transpose()?;
    let mut names = vec!["acceptance", "violations", "response", "response-per-task"];
    names.extend(Statistic::ALL.map(Statistic::name));
    let (quantity, section) = match table.or("y", names[usize::from(kind.is_some())], |node| {
        node.choice(&names, |name| name)
    })? {
        "violations" => (
            Quantity::Violations(kind.unwrap_or(Kind::DeadlineMiss)),
            "[mine]",
        ),
        _ if kind.is_some() => {
            return Err(table.error("`violation` goes with `y = \"violations\"`"))
        }
        "acceptance" => return Ok(Quantity::Acceptance),
        name => match Statistic::ALL.into_iter().find(|own| own.name() == name) {
            Some(statistic) => (Quantity::Time(statistic), "[timing]"),
            None => {
                let per_task = name == "response-per-task";
                (Quantity::Response { per_task }, "[response]")
            }
        },
    };
    if quantity.tests(config).is_empty() {
        Err(table.error(format!(
            "this figure needs a campaign with a {section} section"
        )))
    } else {
        Ok(quantity)
    }
}

fn read_looks(table: Node<'_>, names: &[String], config: &Config) -> Result<Vec<(usize, Look)>> {
    let dropped = Vec::from_iter(config.dropped.tests.iter().cloned());
    let positions = |text: &str, node: Node<'_>| {
        let meant = NamedTest::meant_by(text, names);
        if meant.is_empty() && NamedTest::meant_by(text, &dropped).is_empty() {
            let known = Vec::from_iter(names.iter().map(String::as_str));
            return Err(node.error(unknown("test of this campaign", text, &known)));
        }
        Ok(meant)
    };
    let mut looks = vec![Look::default(); names.len()];
    for (test, label) in table.or("labels", Vec::new(), Node::entries)? {
        let meant = positions(test, label)?;
        if meant.len() > 1 {
            let cause = format!(
                "`{test}` is several tests; label each, as `{}`",
                names[meant[0]]
            );
            return Err(label.error(cause));
        }
        for test in meant {
            looks[test].label = Some(Label::read(label)?);
        }
    }
    for (test, style) in table.or("styles", Vec::new(), Node::entries)? {
        for test in positions(test, style)? {
            read_style(style, &mut looks[test])?;
        }
    }
    let mut chosen = Vec::from_iter(0..names.len());
    if let Some(listed) = table.get("tests") {
        chosen.clear();
        for test in listed.items()? {
            chosen.extend(positions(test.string()?, test)?);
        }
    }
    Ok(chosen
        .into_iter()
        .map(|test| (test, looks[test].clone()))
        .collect())
}

fn read_style(style: Node<'_>, look: &mut Look) -> Result<()> {
    let style = style.table(&["color", "colour", "line", "marker"])?;
    let lines = [
        (LineStyle::Solid, "solid"),
        (LineStyle::Dashed, "dashed"),
        (LineStyle::Dotted, "dotted"),
        (LineStyle::None, "none"),
    ];
    if let Some(node) = style.get("color").or(style.get("colour")) {
        look.colour = Some(read_colour(node)?);
    }
    if let Some(node) = style.get("line") {
        look.line = Some(node.choice(&lines, |line| line.1)?.0);
    }
    if let Some(node) = style.get("marker") {
        let markers = Vec::from_iter(0..MARKERS.len());
        look.marker = Some(node.choice(&markers, |marker| MARKERS[marker])?);
    }
    Ok(())
}

fn read_bands(node: Node<'_>) -> Result<Bands> {
    if node.as_str().is_some() {
        let ways = [(Bands::Shaded, "shaded"), (Bands::Lines, "lines")];
        return Ok(node.choice(&ways, |way| way.1)?.0);
    }
    Ok(if node.flag()? {
        Bands::AsFits
    } else {
        Bands::None
    })
}

fn read_colour(node: Node<'_>) -> Result<[u8; 3]> {
    match node.string()?.strip_prefix('#') {
        Some(digits) => {
            let number = u32::from_str_radix(digits, 16)
                .ok()
                .filter(|_| digits.len() == 6)
                .ok_or_else(|| node.must_be("a name or \"#rrggbb\""))?;
            Ok([16, 8, 0].map(|shift| (number >> shift) as u8))
        }
        None => node
            .choice(&COLOUR_NAMES, |colour| colour.0)
            .map(|colour| colour.1),
    }
}

fn read_range(node: Node<'_>) -> Result<(f64, f64)> {
    match node
        .items()?
        .into_iter()
        .map(|end| end.real(-1e9..=1e9))
        .collect::<Result<Vec<_>>>()?[..]
    {
        [low, high] if high - low >= 1e-6 => Ok((low, high)),
        _ => Err(node.must_be("two rising numbers, as in [0, 1]")),
    }
}

/// A value is written as in `[generate]`, or as outputs write it.
fn read_where(table: Node<'_>, config: &Config) -> Result<Vec<(usize, Vec<String>)>> {
    let axes = &config.sweep.axes;
    let keys = Vec::from_iter(axes.iter().map(|axis| axis.key.as_str()));
    let table = table.table(&keys)?;
    let mut only = Vec::new();
    for (axis, node) in (0..keys.len()).filter_map(|axis| Some((axis, table.get(keys[axis])?))) {
        let mut known: Vec<String> = axes[axis].values.iter().map(Value::to_string).collect();
        if keys[axis] == "tasks" && config.source.is_none() {
            known.extend(
                config
                    .sweep
                    .coordinates()
                    .iter()
                    .map(|point| config.sweep.values(point)[axis].to_string())
                    .collect::<BTreeSet<_>>(),
            );
        }
        let mut values = Vec::new();
        for item in node.items()? {
            match item
                .as_str()
                .filter(|text| known.iter().any(|value| value == text))
            {
                Some(text) => values.push(text.to_owned()),
                None if config.source.is_some() => values.push(match item.as_str() {
                    Some(text) => plain_label(text),
                    None => item.decimal()?.to_string(),
                }),
                None => values.extend(
                    read_axis(KEYS[axis], item, Path::new(""))?
                        .values
                        .iter()
                        .map(Value::to_string),
                ),
            }
        }
        if let Some(absent) = values.iter().find(|value| !known.contains(value)) {
            return Err(node.error(format!(
                "the campaign has no `{}` of {absent}; it has {}",
                keys[axis],
                known[..axes[axis].values.len()].join(", ")
            )));
        }
        only.push((axis, values));
    }
    Ok(only)
}
