//! Campaign configs. `campaign.toml` in a result folder is the same format, resolved.

mod figures;
mod growth;
mod label;
mod limits;
mod measures;
mod narrowing;
mod node;
mod sets;
mod test_list;
mod write;

use std::path::{Path, PathBuf};

use crate::admission::FolderExt;
use figures::read_figures;
use ganglab_decide::prelude::*;
use ganglab_decide::{Sizing, Test};
use ganglab_files::{without_fence, Text};
use ganglab_mine::Effort;
use ganglab_model::error::{Error, Result};
use ganglab_model::prelude::*;
use ganglab_model::Budget;
use ganglab_plugins::{Catalogue, Launch, NamedTest};
use ganglab_search::Strategy;
use ganglab_store::{Folder, METHODS_VERSION};
use limits::{MAX_BUDGET, MAX_SETS, MAX_TOTAL_SETS};
use narrowing::Dropped;
use node::Node;
use sets::generate::KEYS;
use test_list::custom::Finder;
use test_list::names::{read_tests, Demands};
use test_list::timing::read_timed;

pub use figures::{Along, Bands, FigureSpec, LineStyle, Look, Quantity, Statistic};
pub use label::Label;
pub use sets::generate::{Sweep, Value};
pub(crate) use sets::places::Place;
pub(crate) use sets::source::Source;

/// The version of result folders that this release writes. It reads every earlier one.
pub(crate) const FORMAT_VERSION: u64 = 2;

/// Gives the result folder of a campaign with some name, if there is to be one.
type ResultFolder<'a> = dyn Fn(&str) -> Option<PathBuf> + 'a;

/// The `[mine]` section.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Mining {
    pub tests: Vec<Test>,
    /// Per set and test.
    pub scenarios: u64,
    /// The witnesses saved per test and kind.
    pub keep: usize,
}

impl Mining {
    /// How many sets per test and kind are shrunk to find the smallest few.
    pub fn candidates(&self) -> usize {
        self.keep * 12
    }

    /// How hard each set is searched.
    pub fn effort(&self) -> Effort {
        Effort {
            scenarios: self.scenarios,
            strategy: Strategy::Directed,
        }
    }
}

/// The `[response]` section.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Responses {
    pub tests: Vec<Test>,
    pub jobs: u64,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Config {
    /// Where messages say that the `[generate]` section is.
    pub origin: String,
    /// What the user should know of how the file was read.
    pub warning: Option<String>,
    pub name: String,
    pub title: Option<String>,
    pub seed: u64,
    /// Those of each point, or of the largest point of a source.
    pub sets: u64,
    pub tests: Vec<NamedTest>,
    pub sweep: Sweep,
    /// It takes the place of `[generate]`.
    pub source: Option<Source>,
    /// Whether points that cannot be generated are left out, and are no error.
    pub skip_infeasible: bool,
    pub budget: Budget,
    /// The budget that the ids of points are made from. The first format used the campaign's own,
    /// and such a folder keeps its ids.
    pub point_ids: Budget,
    /// The version of the methods that the results should have.
    pub methods: u16,
    /// With no tests if the section is absent.
    pub mine: Mining,
    /// With no tests if the section is absent.
    pub response: Responses,
    /// The names of the tests whose run times are measured.
    pub timed: Vec<String>,
    pub dropped: Dropped,
    /// The `[[figure]]` tables as TOML. They are read when they are drawn, so that one which no
    /// longer fits cannot keep a folder from opening.
    pub figures: String,
    /// Why they cannot be drawn, if so.
    pub figure_fault: Option<String>,
}

impl Config {
    /// Paths in it start at `folder`, or else at its own folder.
    pub fn load(path: &Path, folder: Option<&Path>, catalogue: &Catalogue) -> Result<Self> {
        Self::load_for(path, folder, catalogue, &|_| None)
    }

    /// The same for a run. `out` gives the result folder of a campaign with some name, whose sets
    /// serve if the file of the source is gone.
    pub fn load_for(
        path: &Path,
        folder: Option<&Path>,
        catalogue: &Catalogue,
        out: &ResultFolder<'_>,
    ) -> Result<Self> {
        let name = path
            .file_stem()
            .filter(|&stem| stem != "-")
            .map_or("campaign".into(), |stem| stem.to_string_lossy());
        Self::parse(
            &without_fence(Text::read(path)?),
            &name,
            folder.or(path.parent()).unwrap_or(Path::new("")),
            catalogue,
            out,
        )
    }

    /// The tests that `name` stands for in this config file, whether or not its `tests` list them.
    pub fn tests_named(path: &Path, name: &str, catalogue: &Catalogue) -> Result<Vec<NamedTest>> {
        let (text, folder) = (
            without_fence(Text::read(path)?),
            path.parent().unwrap_or(Path::new("")),
        );
        let document = node::parse(&text)?;
        let root = Node::root(&text, &document);
        let finder = |folder| Finder {
            root,
            catalogue,
            folder,
        };
        // The list may give the file of a function that is named here without it.
        for listed in root.or("tests", Vec::new(), Node::items)? {
            let text = listed.string()?;
            let mut tests = finder(folder).find(text, &|error| listed.error(error))?;
            tests.retain(|test| test.name == name || NamedTest::name_of(text) == name);
            if !tests.is_empty() {
                return Ok(tests);
            }
        }
        let is_a_path = Launch::python(name).is_some();
        finder(if is_a_path { Path::new("") } else { folder }).find(name, &|error| error)
    }

    /// The config as this release runs it: with today's methods, and with the fingerprints of
    /// users' tests as their code now is. `out` is the result folder.
    pub fn for_running(mut self, out: &Path) -> Result<Self> {
        if let Some(fault) = self.figure_fault {
            return Err(Error::Input(fault));
        }
        self.methods = METHODS_VERSION;
        // A folder that cannot be used is refused when it is claimed.
        let stored = Folder::new(out).config().ok().flatten();
        let stored_tests = stored.map_or(Vec::new(), |stored| stored.tests);
        for test in &mut self.tests {
            let before = stored_tests.iter().find(|before| before.name == test.name);
            test.identify(before.map(|before| before.fingerprint))?;
        }
        Ok(self)
    }

    pub fn parse(
        text: &Text,
        name: &str,
        folder: &Path,
        catalogue: &Catalogue,
        out: &ResultFolder<'_>,
    ) -> Result<Self> {
        let document = node::parse(text)?;
        let root = Node::root(text, &document);
        // Versions come first: a newer folder may have keys that this release does not know.
        for (key, supported) in [
            ("format_version", FORMAT_VERSION),
            ("generator_version", ganglab_generate::VERSION),
            ("methods_version", METHODS_VERSION.into()),
        ] {
            if let Some(node) = root
                .get(key)
                .filter(|node| node.whole(1..=supported).is_err())
            {
                let version = node.whole(1..=u64::MAX)?;
                return Err(node.error(format!(
                    "{key} {version} is newer than this ganglab, which reads up to {supported}; \
                     upgrade ganglab"
                )));
            }
        }
        let sections = [
            "generate", "source", "budget", "mine", "response", "timing", "figure",
        ];
        let stored = [
            "format_version",
            "generator_version",
            "methods_version",
            "point_ids",
            "tool_version",
            "name",
            "custom",
            "dropped",
        ];
        root.table(&[&["seed", "sets", "tests", "title"][..], &sections, &stored].concat())?;
        let section = section_of_sets(root)?;
        let name = root.or("name", name, Node::string)?;
        let budget = root.or("budget", Budget::default(), read_budget)?;
        let first_format = root.or("format_version", 0, |version| {
            version.whole(1..=FORMAT_VERSION)
        })? == 1;
        let earlier = || Folder::new(&out(name)?).config().ok()??.source;
        let source = root
            .get("source")
            .map(|section| Source::read(section, folder, &earlier));
        let source = source.transpose()?;
        let (sweep, sets) = match &source {
            Some(source) => {
                let points = source.sets.index.points.iter();
                (
                    source.axes().0,
                    points.map(|point| point.sets).max().unwrap_or(0),
                )
            }
            None => (
                Sweep::read(section, folder)?,
                root.or("sets", 1000, |sets| sets.whole(1..=MAX_SETS))?,
            ),
        };
        let demands = Demands::of(&sweep, source.as_ref());
        let mut config = Self {
            figures: figure_tables(text),
            figure_fault: None,
            origin: section.error("").to_string(),
            warning: text.warning.clone(),
            name: name.to_owned(),
            title: root
                .get("title")
                .map(Node::string)
                .transpose()?
                .map(str::to_owned),
            seed: root.or("seed", 1, |seed| seed.whole(0..=i64::MAX as u64))?,
            sets,
            tests: read_tests(root, &demands, catalogue, folder)?,
            sweep,
            source,
            skip_infeasible: section.or("infeasible", "error", |node| {
                node.choice(&["error", "skip"], |word| word)
            })? == "skip",
            budget,
            point_ids: root.or(
                "point_ids",
                if first_format {
                    budget
                } else {
                    Budget::default()
                },
                read_budget,
            )?,
            methods: root.or("methods_version", 1, |version| {
                version.whole(1..=METHODS_VERSION.into())
            })? as u16,
            mine: read_mining(root.get("mine"), &demands)?,
            response: read_responses(root.get("response"), &demands)?,
            timed: Vec::new(),
            dropped: root.or("dropped", Dropped::default(), Dropped::read)?,
        };
        config.timed = root.or("timing", Vec::new(), |section| {
            read_timed(section, &config.tests)
        })?;
        let sizes = config
            .sweep
            .axes
            .iter()
            .map(|axis| axis.values.len() as u64);
        let points = sizes.fold(1, u64::saturating_mul);
        if config.source.is_none() && points * config.sets > MAX_TOTAL_SETS {
            return Err(section.error(format!(
                "{points} points of {} `sets` each are beyond the limit of 10^11 sets",
                config.sets
            )));
        }
        config.figure_fault = read_figures(root, &config)
            .err()
            .map(|error| error.to_string());
        Ok(config)
    }
}

/// `[generate]` or `[source]`.
fn section_of_sets(root: Node<'_>) -> Result<Node<'_>> {
    let Some(source) = root.get("source") else {
        return root
            .need("generate")?
            .table(&[&KEYS[..], &["infeasible"]].concat());
    };
    match root.get("generate").or(root.get("sets")) {
        Some(node) => Err(node.error(
            "a campaign with a [source] takes all the sets of its file, so it has neither \
             [generate] nor `sets`",
        )),
        None => Ok(source),
    }
}

/// The `[[figure]]` tables of a config on their own.
fn figure_tables(text: &Text) -> String {
    let figures = text
        .content
        .parse::<toml::Table>()
        .ok()
        .and_then(|mut all| all.remove_entry("figure"));
    figures.map_or(String::new(), |figures| {
        toml::Table::from_iter([figures]).to_string()
    })
}

fn distinct<T: PartialEq>(items: Vec<T>) -> Vec<T> {
    items.into_iter().fold(Vec::new(), |mut kept, item| {
        if !kept.contains(&item) {
            kept.push(item);
        }
        kept
    })
}

fn scheduler_tests(section: Node<'_>, demands: &Demands) -> Result<Vec<Test>> {
    let read = |node: Node<'_>| {
        node.string()?
            .parse()
            .and_then(|test: Test| test.need_scheduler().map(|_| test))
            .map_err(|error| node.error(error))
            .and_then(|test| refuse_best(node, test).map(|()| test))
            .and_then(|test| demands.check(node, &test.into()).map(|()| test))
    };
    section
        .need("tests")?
        .items()?
        .into_iter()
        .map(read)
        .collect::<Result<_>>()
        .map(distinct)
}

fn refuse_best(node: Node<'_>, test: Test) -> Result<()> {
    if test.searches_orders() {
        return Err(node.error("the order `best` goes only with `tests`"));
    }
    if test.sizing == Some(Sizing::Best) {
        return Err(node.error(
            "the widths `best` go only with `tests`; use min-width, min-time or min-area here",
        ));
    }
    Ok(())
}

fn read_budget(section: Node<'_>) -> Result<Budget> {
    let (section, default) = (
        section.table(&["jobs", "scenarios", "states"])?,
        Budget::default(),
    );
    Ok(Budget::default()
        .with_jobs(section.or("jobs", default.jobs, |jobs| jobs.whole(1..=MAX_BUDGET))?)
        .with_scenarios(section.or("scenarios", default.scenarios, |scenarios| {
            scenarios.whole(0..=MAX_BUDGET)
        })?)
        .with_states(section.or("states", default.states, |states| {
            states.whole(0..=MAX_BUDGET)
        })?))
}

fn read_mining(section: Option<Node<'_>>, demands: &Demands) -> Result<Mining> {
    let default = Mining {
        tests: Vec::new(),
        scenarios: 400,
        keep: 3,
    };
    let Some(section) = section else {
        return Ok(default);
    };
    Ok(Mining {
        tests: scheduler_tests(section.table(&["tests", "scenarios", "keep"])?, demands)?,
        scenarios: section.or("scenarios", default.scenarios, |scenarios| {
            scenarios.whole(1..=MAX_BUDGET)
        })?,
        keep: section.or("keep", default.keep as u64, |keep| keep.whole(0..=1000))? as usize,
    })
}

fn read_responses(section: Option<Node<'_>>, demands: &Demands) -> Result<Responses> {
    let default = Responses {
        tests: Vec::new(),
        jobs: 1000,
    };
    let Some(section) = section else {
        return Ok(default);
    };
    Ok(Responses {
        tests: scheduler_tests(section.table(&["tests", "jobs"])?, demands)?,
        jobs: section.or("jobs", default.jobs, |jobs| jobs.whole(1..=1_000_000))?,
    })
}

#[cfg(test)]
mod tests;
