//! Reads kept sets, a block at a time.

use std::fmt::Display;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use ganglab_model::error::{Error, Result};
use ganglab_model::prelude::*;
use ganglab_system::atomic::write_atomically_with;
use ganglab_system::checksum::fingerprint;

use super::bytes::Input;
use super::index::{Block, Index};
use super::record::Record;
use super::MAGIC;

/// The length and the checksum of the index, and [`MAGIC`].
const TAIL: usize = 8 + 8 + MAGIC.len();

#[derive(Debug)]
pub struct KeptSets {
    pub index: Index,
    file: Mutex<File>,
    /// What messages call the file.
    name: String,
}

fn unusable(name: &str, cause: impl Display) -> Error {
    Error::Input(format!(
        "{name} has the sets of the campaign, and cannot be used: {cause}. To restore it, `run` \
         the config that names their own file"
    ))
}

fn read_at(file: &mut File, from: SeekFrom, length: usize) -> std::io::Result<Vec<u8>> {
    let mut bytes = vec![0; length];
    file.seek(from)?;
    file.read_exact(&mut bytes).map(|()| bytes)
}

/// `None` if the file is damaged.
fn read_index(file: &mut File) -> Option<Index> {
    let size = file.metadata().ok()?.len();
    let start_of_tail = size.checked_sub(TAIL as u64)?;
    let tail = read_at(file, SeekFrom::Start(start_of_tail), TAIL).ok()?;
    let (length, rest) = tail.split_first_chunk()?;
    let (checksum, magic) = rest.split_first_chunk()?;
    let length = u64::from_le_bytes(*length);
    let start = start_of_tail
        .checked_sub(length)
        .filter(|_| magic == MAGIC)?;
    let bytes = read_at(file, SeekFrom::Start(start), length.try_into().ok()?).ok()?;
    (fingerprint(&[&bytes]) == u64::from_le_bytes(*checksum)).then(|| Index::of_bytes(&bytes))?
}

impl KeptSets {
    pub fn open(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let file = File::open(path).map_err(|error| unusable(&name, error))?;
        Self::of_file(file, name)
    }

    pub(super) fn of_file(mut file: File, name: String) -> Result<Self> {
        let index = read_index(&mut file).ok_or_else(|| unusable(&name, "it is damaged"))?;
        Ok(Self {
            index,
            file: Mutex::new(file),
            name,
        })
    }

    /// Its place in a result folder. Other sets have another.
    pub fn place(&self) -> String {
        format!("source/{:016x}.sets", self.index.digest())
    }

    /// Puts a copy in a result folder, unless that has a sound one.
    pub fn keep_in(&self, folder: &Path) -> Result<()> {
        let path = folder.join(self.place());
        let is_sound_copy = |copy: Self| copy.place() == self.place() && copy.check().is_ok();
        if Self::open(&path).is_ok_and(is_sound_copy) {
            return Ok(());
        }
        self.check()?;
        write_atomically_with(&path, true, |copy| {
            let mut file = self.file();
            let copied = file.rewind().and_then(|()| std::io::copy(&mut *file, copy));
            copied
                .map(drop)
                .map_err(|error| Error::io("write", &path, error))
        })
    }

    fn check(&self) -> Result<()> {
        let mut blocks = self.index.points.iter().flat_map(|point| &point.blocks);
        blocks.try_for_each(|block| self.bytes_of(block).map(drop))
    }

    fn file(&self) -> MutexGuard<'_, File> {
        self.file.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn bytes_of(&self, block: &Block) -> Result<Vec<u8>> {
        let bytes = read_at(
            &mut self.file(),
            SeekFrom::Start(block.offset),
            block.length,
        );
        let bytes = bytes.map_err(|error| unusable(&self.name, error))?;
        if fingerprint(&[&bytes]) != block.checksum {
            return Err(unusable(&self.name, "it is damaged"));
        }
        Ok(bytes)
    }

    /// Reads the sets of the point at this position of the index.
    pub fn cursor(&self, point: usize) -> Cursor<'_> {
        Cursor {
            sets: self,
            blocks: &self.index.points[point].blocks,
            block: None,
            bytes: Vec::new(),
            next: (0, 0),
        }
    }
}

/// It is quickest with rising indices.
pub struct Cursor<'a> {
    sets: &'a KeptSets,
    blocks: &'a [Block],
    /// The position of the block whose bytes it holds.
    block: Option<usize>,
    bytes: Vec<u8>,
    /// The index of the set that comes next in those, and its offset.
    next: (u64, usize),
}

impl Cursor<'_> {
    /// The point must have a set with this index.
    pub fn record(&mut self, index: u64) -> Result<Record> {
        let block = self.blocks.partition_point(|block| block.first <= index) - 1;
        if self.block != Some(block) || index < self.next.0 {
            self.bytes = self.sets.bytes_of(&self.blocks[block])?;
            self.block = Some(block);
            self.next = (self.blocks[block].first, 0);
        }
        loop {
            let (own, offset) = self.next;
            let mut input = Input(&self.bytes[offset..]);
            let record = Record::read(&mut input);
            let record = record.ok_or_else(|| unusable(&self.sets.name, "a set is invalid"))?;
            self.next = (own + 1, self.bytes.len() - input.0.len());
            if own == index {
                return Ok(record);
            }
        }
    }
}
