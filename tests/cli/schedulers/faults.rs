use super::{last_command, sandbox};

const WRONG: &str = r#"
import itertools, os, time
calls = itertools.count()
def all_of_them(jobs, m): return jobs
def inactive(jobs, m): return [jobs[0]._replace(task=9)]
def twice(jobs, m): return jobs[:1] * 2
def nothing(jobs, m): pass
def at_once(jobs, m): return {"run": [], "wake": 0}
def fraction(jobs, m): return {"run": [], "wake": 1.5}
def misspelt(jobs, m): return {"run": [], "wakeup": 1}
def a_set(jobs, m, memory): return {"run": [], "memory": {1}}
def number_keys(jobs, m, memory): return {"run": [], "memory": [{1: 2}]}
def forgetful(jobs, m): return {"run": [], "memory": 1}
def raises(jobs, m): return 1 / 0
def hangs(jobs, m): time.sleep(60)
def exits(jobs, m): os._exit(3)
def hidden_state(jobs, m): return jobs[:next(calls) % 2]
"#;

#[test]
fn a_wrong_answer_shows_its_call_and_replays() {
    let sandbox = sandbox();
    sandbox.write("wrong.py", WRONG);
    for (function, words) in [
        ("all_of_them", "they need 4 processors, and there are 2"),
        ("inactive", "not one of the active jobs"),
        ("twice", "the job of task 0 twice"),
        ("nothing", "it returned None"),
        ("at_once", "`wake` is 0"),
        ("fraction", "`wake` is 1.5"),
        ("misspelt", "did you mean `wake`"),
        ("a_set", "a value that JSON can hold"),
        ("number_keys", "JSON needs strings"),
        ("forgetful", "no parameter of that name"),
        ("raises", "ZeroDivisionError"),
        ("hangs", "within its timeout of 0.5 s"),
        ("exits", "without an answer"),
        ("hidden_state", "two different answers"),
    ] {
        let timeout = if function == "hangs" {
            " --timeout 0.5"
        } else {
            ""
        };
        let fails = |arguments: &str| {
            let mut command = sandbox.command(&format!("{arguments}{timeout}"));
            let output = command.env("TMPDIR", sandbox.path("")).output().unwrap();
            let message = String::from_utf8(output.stderr).unwrap();
            assert!(
                output.status.code() == Some(1) && output.stdout.is_empty(),
                "{arguments}: {message}"
            );
            assert!(
                message.contains(words) && message.contains("task=2 width=1 wcet=2"),
                "{message}"
            );
            message
        };
        let arguments =
            format!("anomaly.csv --scheduler wrong.py:{function} --test {function}/file");
        fails(&last_command(&fails(&format!("check {arguments}"))));
        if function == "all_of_them" {
            fails(&format!("simulate {arguments}"));
            fails(&format!("mine {arguments}"));
        }
    }
}

#[test]
fn a_command_that_prints_too_much_gives_no_verdict() {
    let sandbox = sandbox();
    sandbox.write("command.py", sandbox.read("command.py") + "print('[]')\n");
    sandbox.write(
        "own.toml",
        "[scheduler.ours]\ncommand = [\"python3\", \"command.py\"]\n",
    );
    let output = sandbox.run("check anomaly.csv --config own.toml --test ours/file");
    assert!(
        output.code == Some(1)
            && output.out.is_empty()
            && output.err.contains("more than one line"),
        "{}",
        output.err
    );
}

#[test]
fn what_a_scheduler_cannot_take_is_refused() {
    let sandbox = sandbox();
    sandbox.write("jitter.csv", "m,wcet,period,jitter\n1,1,4,1\n");
    sandbox.write("own.toml", "[scheduler.ours]\npredictable = true\n");
    let skip = "--scheduler schedulers.py:skip";
    for (arguments, words) in [
        (
            format!("check jitter.csv {skip} --test skip/dm"),
            "takes no release jitter",
        ),
        (
            format!("check anomaly.csv {skip} --test skip/dm/fit-fastest"),
            "needs one width for each task",
        ),
        (
            format!("check anomaly.csv {skip} --test skipp/dm"),
            "did you mean `skip`",
        ),
        (
            format!("check anomaly.csv {skip}"),
            "no test names the scheduler `skip`",
        ),
        (
            "check anomaly.csv --scheduler gang=schedulers.py:skip --test gang/dm".into(),
            "the name is taken",
        ),
        (
            "check anomaly.csv --scheduler schedulers.py:other --test other/dm".into(),
            "has no function `other`",
        ),
        (
            "check anomaly.csv --config own.toml --test ours/dm".into(),
            "line 1: [scheduler.ours] needs `python` or `command`",
        ),
    ] {
        sandbox.refuses(&arguments, words);
    }
}
