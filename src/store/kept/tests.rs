use ganglab_model::prelude::*;
use ganglab_model::{Names, Row, Size, Task, TaskSet, Unit, MAX_TIME};

use super::{KeptSets, Record, Writer};

/// Sets of every kind, with times of every length.
fn record(index: u64) -> Record {
    let period = ((MAX_TIME / 4) >> (index % 55)).max(4);
    let task = Task::new(2, period)
        .with_offset(index)
        .with_deadline(period - 1);
    let sizes = vec![Size::new(1, 3), Size::new(3, 2).with_bcet(2)];
    let set = match index % 4 {
        0 => TaskSet::new(4, vec![task.with_jitter(1), task.with_width(4)]),
        1 => TaskSet::moldable(3, vec![(task, sizes.clone()), (task, sizes)]),
        2 => TaskSet::framed(3, vec![(task, sizes)]),
        _ => TaskSet::new(1, vec![task; 2]).map(|set| {
            let names = Names::new(vec!["τ".into()]);
            set.with_order(&[1, 0].map(Row::new)).with_names(names)
        }),
    };
    Record {
        id: format!("set {index}"),
        set: set.unwrap(),
        unit: Unit::decimal((index % 3) as u8),
    }
}

/// The sets take turns between three points.
fn kept(indices: impl Iterator<Item = u64>) -> KeptSets {
    let mut writer = Writer::new(vec!["board".into()]).unwrap();
    for index in indices {
        writer
            .add(vec![(index % 3).to_string()], &record(index))
            .unwrap();
    }
    writer.finish().unwrap()
}

#[test]
fn every_set_reads_back_in_any_order() {
    let kept = kept(0..6000);
    assert!(kept.index.points[1].blocks.len() > 3);
    let mut cursor = kept.cursor(1);
    for index in (0..2000).chain((0..2000).rev().step_by(37)) {
        let (read, written) = (cursor.record(index).unwrap(), record(3 * index + 1));
        assert_eq!(read.set.names().of(0), written.set.names().of(0));
        assert_eq!(read, written);
    }
}

#[test]
fn the_digest_follows_the_sets_of_each_point_and_not_their_layout() {
    let by_point = (0..3).rev().flat_map(|point| (point..900).step_by(3));
    assert_eq!(kept(0..900).place(), kept(by_point).place());
    assert_ne!(kept(0..900).place(), kept(0..899).place());
    assert_ne!(kept(0..900).place(), kept((0..900).rev()).place());
}

#[test]
fn any_damage_is_noticed_and_mended_from_a_sound_copy() {
    let (kept, folder) = (kept(0..12), tempfile::tempdir().unwrap());
    kept.keep_in(folder.path()).unwrap();
    let path = folder.path().join(kept.place());
    let sound = std::fs::read(&path).unwrap();
    let read_all = || {
        let copy = KeptSets::open(&path)?;
        (0..3).try_for_each(|point| copy.cursor(point).record(3).map(drop))
    };
    for position in 0..sound.len() {
        let mut damaged = sound.clone();
        damaged[position] ^= 0x41;
        for bytes in [&damaged[..], &sound[..position]] {
            std::fs::write(&path, bytes).unwrap();
            assert!(read_all().unwrap_err().to_string().contains("damaged"));
        }
    }
    kept.keep_in(folder.path()).unwrap();
    read_all().unwrap();
}
