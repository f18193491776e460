//! How a test in Python is loaded, and what it runs in.
#![cfg(target_os = "linux")]

use super::support::{campaign, cases, printed, write_script};
use crate::support::{rows, Output};

#[test]
fn every_test_covers_optimal() {
    let sandbox = cases();
    sandbox.write(
        "c.toml",
        campaign(r#""mine.py:yes", "optimal""#, 40).replace("0.3", "1.05"),
    );
    let output = sandbox.ok("run c.toml --out out");
    let curves = rows(&sandbox.read("out/curves.csv"));
    let refuted = &curves.iter().find(|row| row["test"] == "optimal").unwrap()["unschedulable"];
    assert!(
        output
            .err
            .contains(&format!("CONTRADICTION: yes accepts {refuted} of")),
        "{}",
        output.err
    );
    assert!(
        output.err.contains("No scheduler") && !output.err.contains("`covers`"),
        "{}",
        output.err
    );
    assert_eq!(
        &rows(&sandbox.read("out/contradictions.csv"))
            .len()
            .to_string(),
        refuted
    );
}

#[test]
fn a_verdict_may_be_a_member_of_an_enum_of_strings() {
    let sandbox = cases();
    let source = "import enum\nclass V(str, enum.Enum):\n    YES = 'schedulable'\n    NO = \
                  'unschedulable'\ndef f(tasks, m):\n    return V.YES if len(tasks) == 1 else \
                  V.NO\n";
    sandbox.write("t.py", source);
    assert_eq!(
        printed(&sandbox.ok("check t.csv --test t.py:f --format csv").out),
        ["schedulable", "unschedulable"]
    );
}

#[test]
fn an_active_conda_environment_gives_the_interpreter() {
    let sandbox = cases();
    sandbox.write(
        "t.py",
        "import os\ndef f(tasks, m):\n    return os.environ['FROM'] == 'conda'\n",
    );
    for home in ["conda", "venv"] {
        write_script(
            &sandbox,
            &format!("{home}/bin/python"),
            &format!("FROM={home} exec python3 \"$@\""),
        );
    }
    let mut check = sandbox.command("check t.csv --test t.py:f --format csv");
    check
        .env_remove("GANGLAB_PYTHON")
        .env_remove("VIRTUAL_ENV")
        .env("CONDA_PREFIX", sandbox.path("conda"));
    assert_eq!(
        printed(&Output::from(check.output().unwrap()).out),
        ["schedulable"; 2]
    );
    check.env("VIRTUAL_ENV", sandbox.path("venv"));
    assert_eq!(
        printed(&Output::from(check.output().unwrap()).out),
        ["unknown"; 2]
    );
}

#[test]
fn numerical_libraries_get_one_thread_unless_the_user_says_otherwise() {
    let sandbox = cases();
    let source = "import os\nprint([os.environ.get(name + '_NUM_THREADS') for name in ('OMP', \
                  'OPENBLAS', 'MKL')])\ndef f(tasks, m):\n    return True\n";
    sandbox.write("t.py", source);
    for (given, seen) in [
        (None, "['1', '1', '1']"),
        (Some("OPENBLAS_NUM_THREADS"), "['1', '3', '1']"),
        (Some("OMP_NUM_THREADS"), "['3', None, None]"),
    ] {
        let mut check = sandbox.command("check t.csv --test t.py:f");
        check
            .env_remove("OMP_NUM_THREADS")
            .env_remove("OPENBLAS_NUM_THREADS")
            .env_remove("MKL_NUM_THREADS");
        let output = Output::from(check.envs(given.map(|name| (name, "3"))).output().unwrap());
        assert!(output.err.contains(seen), "{given:?}: {}", output.err);
    }
}

#[test]
fn a_suspension_does_not_count_towards_the_timeout() {
    let sandbox = cases();
    // The test stops ganglab for longer than the timeout, and answers only after ganglab has woken.
    let source = "import os, signal, time\ndef f(tasks, m):\n    if len(tasks) == 1:\n        \
                  time.sleep(0.1)\n        os.kill(os.getppid(), signal.SIGSTOP)\n        \
                  time.sleep(4)\n        os.kill(os.getppid(), signal.SIGCONT)\n        \
                  time.sleep(0.2)\n    return True\n";
    sandbox.write("t.py", source);
    assert_eq!(
        printed(
            &sandbox
                .ok("check t.csv --test t.py:f --timeout 3 --format csv")
                .out
        ),
        ["schedulable"; 2]
    );
}

#[test]
fn a_test_inside_a_package_runs() {
    let sandbox = cases();
    sandbox.write("pkg/__init__.py", "");
    sandbox.write("pkg/sizes.py", "MOST = 1\n");
    sandbox.write("pkg/inner/__init__.py", "");
    sandbox.write("loose/sizes.py", "MOST = 1\n");
    for (file, import) in [
        ("pkg/relative.py", "from .sizes import MOST"),
        ("pkg/absolute.py", "from pkg.sizes import MOST"),
        ("pkg/sibling.py", "from sizes import MOST"),
        ("pkg/inner/deep.py", "from ..sizes import MOST"),
        ("pkg/inner/__init__.py", "from ..sizes import MOST"),
        ("loose/relative.py", "from .sizes import MOST"),
    ] {
        sandbox.write(
            file,
            format!("{import}\ndef f(tasks, m):\n    return len(tasks) <= MOST\n"),
        );
        let output = sandbox.ok(&format!("check t.csv --test {file}:f --format csv"));
        assert_eq!(printed(&output.out), ["schedulable", "unknown"], "{file}");
    }
}

#[test]
fn a_test_may_send_tasks_to_processes_that_it_spawns() {
    let sandbox = cases();
    let output = sandbox.ok("check t.csv --test mine.py:spawning --format csv");
    assert_eq!(printed(&output.out), ["schedulable", "unknown"]);
    let source = "import copy, multiprocessing\ndef wider(task):\n    return \
                  task._replace(width=9)\ndef f(tasks, m):\n    with \
                  multiprocessing.get_context('spawn').Pool(1) as pool:\n        back = \
                  pool.map(wider, copy.deepcopy(tasks))\n    return back == list(map(wider, \
                  tasks)) and type(back[0]) is type(tasks[0])\n";
    sandbox.write("t.py", source);
    assert_eq!(
        printed(&sandbox.ok("check t.csv --test t.py:f --format csv").out),
        ["schedulable"; 2]
    );
}
