//! The two ways to count the tasks or jobs of a set.
//!
//! Users and files name a task by its [`Row`]. The analyses put a set in priority order, and name
//! it by its [`Rank`]. A rank indexes any list, and a row indexes none, so a row cannot reach into
//! a list that is in priority order by mistake.

use std::ops::{Index, IndexMut};

/// A position in a set as it was given, counted from 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Row(usize);

/// A position in priority order. The highest priority has rank 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Rank(usize);

impl Row {
    pub const fn new(index: usize) -> Self {
        Self(index)
    }

    /// Its place in a list that is in row order.
    pub const fn index(self) -> usize {
        self.0
    }

    /// The rows of a set of `count` tasks or jobs.
    pub fn all(count: usize) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator + Clone {
        (0..count).map(Self)
    }
}

impl Rank {
    pub const fn new(index: usize) -> Self {
        Self(index)
    }

    /// How many are above it.
    pub const fn index(self) -> usize {
        self.0
    }

    /// The ranks of `count` tasks or jobs, highest first.
    pub fn all(count: usize) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator + Clone {
        (0..count).map(Self)
    }
}

/// The items of a list that is in priority order, each with its rank.
pub fn with_ranks<T>(
    items: &[T],
) -> impl DoubleEndedIterator<Item = (Rank, &T)> + ExactSizeIterator + Clone {
    items
        .iter()
        .enumerate()
        .map(|(index, item)| (Rank(index), item))
}

/// Values that are given by rank, put in row order. An empty list stays empty.
pub fn by_row<T>(rows: &[Row], by_rank: Vec<T>) -> Vec<T> {
    let mut entries: Vec<(&Row, T)> = rows.iter().zip(by_rank).collect();
    entries.sort_unstable_by_key(|&(row, _)| row);
    entries.into_iter().map(|(_, value)| value).collect()
}

impl<T> Index<Rank> for [T] {
    type Output = T;

    #[inline]
    fn index(&self, rank: Rank) -> &T {
        &self[rank.0]
    }
}

impl<T> IndexMut<Rank> for [T] {
    #[inline]
    fn index_mut(&mut self, rank: Rank) -> &mut T {
        &mut self[rank.0]
    }
}

impl<T> Index<Rank> for Vec<T> {
    type Output = T;

    #[inline]
    fn index(&self, rank: Rank) -> &T {
        &self[rank.0]
    }
}

impl<T> IndexMut<Rank> for Vec<T> {
    #[inline]
    fn index_mut(&mut self, rank: Rank) -> &mut T {
        &mut self[rank.0]
    }
}
