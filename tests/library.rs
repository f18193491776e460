//! The library as another crate sees it.

use ganglab::{Campaign, CustomTest, Error, TaskSet, Verdict};

struct Light(&'static str);

impl CustomTest for Light {
    fn name(&self) -> &str {
        self.0
    }

    fn decide(&self, set: &TaskSet) -> Verdict {
        if set.load() < 0.3 {
            Verdict::Schedulable
        } else {
            Verdict::Unknown
        }
    }
}

#[test]
fn a_custom_test_runs_beside_the_built_in_ones_and_is_reported_without_its_code() {
    let folder = tempfile::tempdir().unwrap();
    let (config, out) = (folder.path().join("c.toml"), folder.path().join("out"));
    std::fs::write(
        &config,
        "sets = 20\ntests = [\"light\", \"rta/dm\"]\n[generate]\nprocessors = 4\ntasks = 6\nload \
         = [0.2, 0.4]",
    )
    .unwrap();
    assert!(
        matches!(Campaign::new(&config).run(&out), Err(Error::Input(message)) if message.contains("unknown test `light`"))
    );
    assert!(
        matches!(Campaign::new(&config).with_test(Light("rta/dm")).run(&out), Err(Error::Input(message)) if message.contains("taken"))
    );
    Campaign::new(&config)
        .with_test(Light("light"))
        .with_threads(2)
        .run(&out)
        .unwrap();
    ganglab::report(&out).unwrap();
    let curves = std::fs::read_to_string(out.join("curves.csv")).unwrap();
    assert!(
        curves.contains("4,6,0.2,light,20,20,0,0,") && curves.contains("4,6,0.4,light,20,0,0,20,"),
        "{curves}"
    );
}

#[test]
fn task_sets_are_read_from_a_file() {
    let (sets, warnings) =
        ganglab::read_task_sets("configs/paper-priority-inversion.csv", Some(5)).unwrap();
    assert!(warnings.is_empty() && sets[0].processors() == 5 && sets[0].tasks()[2].wcet == 4);
}

#[test]
fn a_test_can_cross_threads_and_a_caught_panic() {
    let test: ganglab::Test = "gang/dm".parse().unwrap();
    let name = std::thread::spawn(move || std::panic::catch_unwind(|| test.to_string()));
    assert_eq!(name.join().unwrap().unwrap(), "gang/dm");
}
