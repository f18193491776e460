//! Which figures a campaign gets, and what goes into them.

use std::collections::BTreeSet;

use super::figure::{Dot, Figure, Scale, Series, Styles};
use super::results::Results;
use super::statistics::{wilson, Estimate};
use crate::files::file_stem;
use crate::search::Kind;

/// The most figures of one kind.
pub(super) const MAX_FIGURES: usize = 200;
const BANDS: &str = "Bands: 95% confidence.";

pub(super) fn all(results: &Results) -> Vec<Figure> {
    let config = &results.plan.config;
    let mut names: Vec<String> = config.measures().iter().map(|measure| measure.test_name()).collect();
    let mut seen = BTreeSet::new();
    names.retain(|name| seen.insert(name.clone()));
    let plotter = Plotter { results, styles: Styles::new(&names) };
    let load = results.plan.load_axis();
    let curves = || results.groups(&[load]).into_iter().take(MAX_FIGURES);
    let mut figures: Vec<Figure> = curves().map(|points| plotter.ratio(&points)).collect();
    for axis in (0..load).filter(|&axis| config.sweep.axes[axis].values.len() > 1) {
        figures.extend(
            results.groups(&[axis, load]).iter().take(MAX_FIGURES).map(|points| plotter.weighted(points, axis)),
        );
    }
    if !config.mine.tests.is_empty() {
        // The rate of misses is drawn even where it is zero, since that is a finding too.
        let found = |figure: &Figure| figure.series.iter().flat_map(|series| &series.dots).any(|dot| dot.y > 0.0);
        for kind in Kind::ALL {
            figures.extend(
                curves()
                    .map(|points| plotter.violations(&points, kind))
                    .filter(|figure| kind == Kind::DeadlineMiss || found(figure)),
            );
        }
    }
    if !config.response.tests.is_empty() {
        figures.extend(curves().map(|points| plotter.responses(&points)));
    }
    let mut stems = BTreeSet::new();
    for figure in &mut figures {
        let choices = (1..).map(|copy| if copy == 1 { figure.stem.clone() } else { format!("{}-{copy}", figure.stem) });
        figure.stem = choices.into_iter().find(|stem| stems.insert(stem.clone())).unwrap_or_default();
    }
    figures
}

struct Plotter<'a> {
    results: &'a Results,
    styles: Styles,
}

impl Plotter<'_> {
    fn load(&self, point: usize) -> f64 {
        self.results.point(point).generator.recipe().load.to_f64()
    }

    fn series(&self, name: &str, exact: bool, dots: impl Iterator<Item = Dot>) -> Series {
        Series { label: name.to_owned(), style: self.styles.of(name, exact), dots: dots.collect() }
    }

    fn dot(&self, point: usize, estimate: Estimate) -> Dot {
        Dot { x: self.load(point), y: estimate.value, band: Some((estimate.low, estimate.high)), up_to: None }
    }

    /// A figure of the points that differ only on the axes in `along`.
    fn figure(
        &self,
        kind: &str,
        points: &[usize],
        along: &[usize],
        (x, y): (Scale, Scale),
        series: Vec<Series>,
    ) -> Figure {
        let (plan, point) = (&self.results.plan, self.results.point(points[0]));
        let setting = plan.describe(point, along).replace("processors =", "m =").replace("tasks =", "n =");
        let swept = (0..point.values.len())
            .filter(|axis| plan.config.sweep.axes[*axis].values.len() > 1 && !along.contains(axis));
        let stem =
            swept.fold(kind.to_owned(), |stem, axis| format!("{stem}-{}-{}", plan.key(axis), point.values[axis]));
        let complete = points.iter().all(|&point| self.results.tallies[point].complete == plan.config.sets);
        let subtitle = if complete { setting } else { format!("{setting} (partial)") };
        let titles = plan.config.title.iter().cloned().chain([subtitle]).filter(|title| !title.is_empty()).collect();
        Figure::new(file_stem(&stem), titles, x, y, series)
    }

    fn against_load(&self, kind: &str, points: &[usize], y: Scale, series: Vec<Series>) -> Figure {
        let loads: Vec<f64> = points.iter().map(|&point| self.load(point)).collect();
        self.figure(kind, points, &[self.results.plan.load_axis()], (Scale::around("Load (U/m)", &loads), y), series)
            .with_note(BANDS)
    }

    /// A scale from zero that holds every band and bar.
    fn fitted(label: &str, series: &[Series]) -> Scale {
        let highest = series
            .iter()
            .flat_map(|series| &series.dots)
            .map(|dot| dot.band.map_or(dot.y, |band| band.1).max(dot.up_to.unwrap_or(0.0)))
            .fold(0.0, f64::max);
        Scale::around(label, &[0.0, if highest > 0.0 { highest } else { 1.0 }])
    }

    fn ratio(&self, points: &[usize]) -> Figure {
        let series = self.results.plan.config.tests.iter().enumerate().map(|(position, test)| {
            let dots = points.iter().filter_map(|&point| {
                let counts = self.results.counts(&[point], position);
                let top = (counts.schedulable.sets + counts.unknown.sets) as f64 / counts.all.sets as f64;
                Some(Dot {
                    up_to: (test.is_exact() && counts.unknown.sets > 0).then_some(top),
                    ..self.dot(point, wilson(counts.schedulable.sets, counts.all.sets)?)
                })
            });
            self.series(&test.name, test.is_exact(), dots)
        });
        self.against_load("curves", points, Scale::around("Schedulable share", &[0.0, 1.0]), series.collect())
    }

    fn weighted(&self, points: &[usize], axis: usize) -> Figure {
        let (plan, values) = (&self.results.plan, &self.results.plan.config.sweep.axes[axis].values);
        let numbers: Option<Vec<f64>> = values.iter().map(|value| value.number()).collect();
        let labels: Vec<String> = values.iter().map(ToString::to_string).collect();
        let (x, legend) = match &numbers {
            Some(numbers) => (Scale::at(plan.key(axis), numbers, &labels), None),
            None => Scale::categories(plan.key(axis), &labels),
        };
        let series = plan.config.tests.iter().enumerate().map(|(position, test)| {
            let dots = (0..values.len()).filter_map(|value| {
                let at: Vec<usize> = points
                    .iter()
                    .copied()
                    .filter(|&point| self.results.point(point).coordinates[axis] == value)
                    .collect();
                let (y, top) = self.results.counts(&at, position).weighted()?;
                Some(Dot {
                    x: numbers.as_ref().map_or(value as f64, |numbers| numbers[value]),
                    y,
                    band: None,
                    up_to: (test.is_exact() && top > y).then_some(top),
                })
            });
            self.series(&test.name, test.is_exact(), dots)
        });
        let scales = (x, Scale::around("Weighted schedulability", &[0.0, 1.0]));
        let figure = self.figure(
            &format!("weighted-by-{}", plan.key(axis)),
            points,
            &[axis, plan.load_axis()],
            scales,
            series.collect(),
        );
        legend.into_iter().fold(figure, |figure, legend| figure.with_note(&legend))
    }

    fn violations(&self, points: &[usize], kind: Kind) -> Figure {
        let series = self.results.plan.config.mine.tests.iter().enumerate().map(|(position, test)| {
            let dot = |&point: &usize| {
                let (searched, violating) = self.results.violations(point, position, kind);
                let open = if kind == Kind::DeadlineMiss { self.results.possible_misses(point, position) } else { 0 };
                let up_to = (open > 0).then(|| (violating + open) as f64 / searched as f64);
                Some(Dot { up_to, ..self.dot(point, wilson(violating, searched)?) })
            };
            self.series(&test.to_string(), true, points.iter().filter_map(dot))
        });
        let series: Vec<Series> = series.collect();
        let y = Self::fitted(&format!("Share with {}", kind.name()), &series);
        self.against_load(&format!("violations-{}", kind.name()), points, y, series)
            .with_note("Found among sets that pass at WCET.")
    }

    fn responses(&self, points: &[usize]) -> Figure {
        let series = self.results.plan.config.response.tests.iter().enumerate().map(|(position, test)| {
            self.series(
                &test.to_string(),
                true,
                points
                    .iter()
                    .filter_map(|&point| Some(self.dot(point, self.results.response(point, position, false).0?))),
            )
        });
        let series: Vec<Series> = series.collect();
        self.against_load("responses", points, Self::fitted("Mean response / deadline", &series), series)
            .with_note("Of the sets that pass every test at WCET.")
    }
}
