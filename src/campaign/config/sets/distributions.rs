//! The values of `widths` and `periods`. A list in place of `min`, `max` or `of` sweeps it.

use ganglab_generate::{Decimal, Periods, WidthBound, Widths};
use ganglab_model::error::Result;
use ganglab_model::{Time, MAX_PROCESSORS, MAX_TIME};

use crate::config::limits::MAX_POINTS;
use crate::config::node::Node;

pub(super) fn widths(node: Node<'_>) -> Result<Vec<Widths>> {
    let kind = kind(node, &["uniform", "powers-of-two", "list"])?;
    if kind == "list" {
        let (values, weights) = list(node, width)?;
        return Ok(vec![Widths::List { values, weights }]);
    }
    if node.is_table() {
        node.table(&["kind", "min", "max"])?;
    }
    let mins = node.or("min", vec![WidthBound::Count(1)], |min| each(min, width))?;
    let maxes = node.or(
        "max",
        vec![WidthBound::Share { times: 1, over: 1 }],
        |max| each(max, width),
    )?;
    let make = |(min, max)| {
        if kind == "uniform" {
            Widths::Uniform { min, max }
        } else {
            Widths::PowersOfTwo { min, max }
        }
    };
    Ok(pairs(node, &mins, &maxes)?.into_iter().map(make).collect())
}

pub(super) fn periods(node: Node<'_>) -> Result<Vec<Periods>> {
    let range = |default: Option<(Time, Time)>| {
        let bound = |key, default: Option<Time>| match (node.get(key), default) {
            (None, Some(time)) => Ok(vec![time]),
            _ => each(node.need(key)?, period),
        };
        pairs(
            node,
            &bound("min", default.map(|range| range.0))?,
            &bound("max", default.map(|range| range.1))?,
        )
    };
    match kind(
        node,
        &["divisors", "automotive", "list", "uniform", "log-uniform"],
    )? {
        "automotive" if node.is_table() => node.table(&["kind"]).map(|_| vec![Periods::Automotive]),
        "automotive" => Ok(vec![Periods::Automotive]),
        "list" => {
            list(node, period).map(|(values, weights)| vec![Periods::List { values, weights }])
        }
        "divisors" => {
            let multiples = each(
                node.table(&["kind", "of", "min", "max"])?.need("of")?,
                |of| of.whole(1..=Periods::MAX_MULTIPLE),
            )?;
            let make = |(of, (min, max)): (Time, (Time, Time))| Periods::Divisors {
                of,
                min,
                max: max.min(of),
            };
            Ok(pairs(node, &multiples, &range(Some((1, MAX_TIME)))?)?
                .into_iter()
                .map(make)
                .collect())
        }
        kind => {
            node.table(&["kind", "min", "max"])?;
            let make = |(min, max)| {
                if kind == "uniform" {
                    Periods::Uniform { min, max }
                } else {
                    Periods::LogUniform { min, max }
                }
            };
            Ok(range(None)?.into_iter().map(make).collect())
        }
    }
}

/// The `kind` of a table. A kind that needs nothing else may stand alone, as in
/// `periods = "automotive"`.
fn kind(node: Node<'_>, kinds: &[&'static str]) -> Result<&'static str> {
    match node.as_str() {
        Some(_) => node.choice(kinds, |kind| kind),
        None => node
            .table(&["kind", "of", "min", "max", "values", "weights"])?
            .need("kind")?
            .choice(kinds, |kind| kind),
    }
}

fn width(node: Node<'_>) -> Result<WidthBound> {
    match node.as_str() {
        Some(text) => WidthBound::parse_share(text).ok_or_else(|| {
            node.must_be("a whole number or a share such as \"m\", \"m/2\" or \"3m/4\"")
        }),
        None => Ok(WidthBound::Count(
            node.whole(1..=MAX_PROCESSORS.into())? as u32
        )),
    }
}

fn period(node: Node<'_>) -> Result<Time> {
    node.whole(1..=MAX_TIME)
}

fn each<T>(node: Node<'_>, read: impl Fn(Node<'_>) -> Result<T>) -> Result<Vec<T>> {
    node.items()?.into_iter().map(read).collect()
}

fn pairs<A: Copy, B: Copy>(node: Node<'_>, first: &[A], second: &[B]) -> Result<Vec<(A, B)>> {
    if first.len().saturating_mul(second.len()) > MAX_POINTS {
        return Err(node.error(format!(
            "these lists make more than the limit of {MAX_POINTS} points"
        )));
    }
    Ok(first
        .iter()
        .flat_map(|&a| second.iter().map(move |&b| (a, b)))
        .collect())
}

fn list<T>(node: Node<'_>, read: impl Fn(Node<'_>) -> Result<T>) -> Result<(Vec<T>, Vec<Decimal>)> {
    let values = each(
        node.table(&["kind", "values", "weights"])?.need("values")?,
        read,
    )?;
    let weights = node.or("weights", vec![Decimal::ONE; values.len()], |weights| {
        each(weights, |weight| weight.decimal())
    })?;
    if weights.len() != values.len() {
        return Err(node.error(format!(
            "there are {} `values` but {} `weights`",
            values.len(),
            weights.len()
        )));
    }
    Ok((values, weights))
}
