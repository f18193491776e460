//! Sorts sets into the blocks of their points, in a temporary file.

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufWriter, Write};

use sha2::{Digest, Sha256};

use ganglab_model::error::{Error, Result};
use ganglab_model::prelude::*;
use ganglab_system::checksum::fingerprint;

use super::bytes::Output;
use super::index::{Block, Index, KeptPoint};
use super::reader::KeptSets;
use super::record::Record;
use super::MAGIC;

/// A block is written once it has this many bytes.
const BLOCK: usize = 16 << 10;
/// All unfinished blocks are written once they have this many together.
const UNWRITTEN: usize = 16 << 20;

/// The part of a point that is still in memory.
struct OpenPoint {
    block: Output,
    /// The index of the first set of that.
    first: u64,
    hash: Sha256,
}

pub struct Writer {
    file: BufWriter<File>,
    written: u64,
    unwritten: usize,
    /// Its digests come last.
    pub index: Index,
    open: Vec<OpenPoint>,
    positions: HashMap<Vec<String>, usize>,
}

fn failed(error: std::io::Error) -> Error {
    Error::io("write a copy of the sets in", &std::env::temp_dir(), error)
}

impl Writer {
    /// Each set will have a label for each of the `keys`.
    pub fn new(keys: Vec<String>) -> Result<Self> {
        Ok(Self {
            file: BufWriter::new(tempfile::tempfile().map_err(failed)?),
            written: 0,
            unwritten: 0,
            index: Index {
                keys,
                ..Index::default()
            },
            open: Vec::new(),
            positions: HashMap::new(),
        })
    }

    /// Adds a set to the point with these labels.
    pub fn add(&mut self, labels: Vec<String>, record: &Record) -> Result<()> {
        let processors = record.set.processors();
        let position = match self.positions.get(&labels) {
            Some(&position) => position,
            None => self.open_point(labels, processors),
        };
        let (point, open) = (&mut self.index.points[position], &mut self.open[position]);
        let start = open.block.0.len();
        record.write(&mut open.block);
        open.hash.update(&open.block.0[start..]);
        self.unwritten += open.block.0.len() - start;
        point.sets += 1;
        point.processors = point.processors.filter(|&own| own == processors);
        self.index.traits.add(&record.set);
        if open.block.0.len() >= BLOCK {
            self.write_block(position)?;
        }
        if self.unwritten >= UNWRITTEN {
            self.write_every_block()?;
        }
        Ok(())
    }

    fn open_point(&mut self, labels: Vec<String>, processors: u32) -> usize {
        self.open.push(OpenPoint {
            block: Output::default(),
            first: 0,
            hash: Sha256::new_with_prefix(fingerprint(&labels).to_le_bytes()),
        });
        self.index.points.push(KeptPoint {
            labels: labels.clone(),
            processors: Some(processors),
            ..KeptPoint::default()
        });
        self.positions.insert(labels, self.open.len() - 1);
        self.open.len() - 1
    }

    fn write_block(&mut self, position: usize) -> Result<()> {
        let (point, open) = (&mut self.index.points[position], &mut self.open[position]);
        let Output(bytes) = std::mem::take(&mut open.block);
        if bytes.is_empty() {
            return Ok(());
        }
        self.file.write_all(&bytes).map_err(failed)?;
        point.blocks.push(Block {
            first: std::mem::replace(&mut open.first, point.sets),
            offset: self.written,
            length: bytes.len(),
            checksum: fingerprint(&[&bytes]),
        });
        self.written += bytes.len() as u64;
        self.unwritten -= bytes.len();
        Ok(())
    }

    fn write_every_block(&mut self) -> Result<()> {
        (0..self.open.len()).try_for_each(|position| self.write_block(position))
    }

    pub fn finish(mut self) -> Result<KeptSets> {
        self.write_every_block()?;
        for (point, open) in self.index.points.iter_mut().zip(self.open) {
            point.digest = fingerprint(&[open.hash.finalize()]);
        }
        let index = self.index.bytes();
        let length = (index.len() as u64).to_le_bytes();
        let checksum = fingerprint(&[&index]).to_le_bytes();
        let tail = [&index[..], &length, &checksum, MAGIC].concat();
        self.file.write_all(&tail).map_err(failed)?;
        let file = self
            .file
            .into_inner()
            .map_err(|error| failed(error.into()))?;
        KeptSets::of_file(file, "the temporary copy of the sets".into())
    }
}
