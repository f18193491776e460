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

#[test]
fn mining_says_what_a_budget_or_a_scheduler_keeps_it_from() {
    let sandbox = sandbox();
    sandbox.write(
        "odd.py",
        "from paper import plain_gang\n\
         def ticks(jobs, m): return {'run': plain_gang(jobs, m), 'wake': 1}\n\
         def drops(jobs, m): return ticks([job for job in jobs if job.deadline > 0], m)\n\
         def picky(jobs, m, tasks): return plain_gang(jobs, m) if tasks[2].period == 4 else []\n",
    );
    let flags = super::flags("odd.py", "ticks drops picky");
    sandbox.write(
        "long.csv",
        "m,release,wcet,deadline\n1,0,1,1\n1,9000,2,9002\n1,9000,2,9002\n",
    );
    let output = sandbox.ok(&format!(
        "mine long.csv{flags} --test ticks/file --budget-jobs 1000 --format csv"
    ));
    assert!(
        output.out.ends_with("0,ticks/file,,false,\n"),
        "{}",
        output.out
    );

    sandbox.write(
        "jobs.csv",
        "m,release,width,wcet,deadline,actual\n2,0,1,3,3,1\n2,0,2,1,4,1\n2,0,1,2,2,2\n",
    );
    assert!(sandbox
        .ok(&format!("mine jobs.csv{flags} --test drops/file"))
        .out
        .contains("deadline-miss"));
    assert!(sandbox
        .ok(&format!("simulate jobs.csv{flags} --test drops/file"))
        .err
        .contains("as plain Gang would finish them"));

    sandbox.ok(&format!(
        "mine anomaly.csv{flags} --test picky/file --out found"
    ));
    let note = sandbox.read("found/picky-file-deadline-miss-set-0.txt");
    let replay = last_command(&note).replace("origin/", "found/origin/");
    assert!(sandbox
        .ok(&format!("{replay} --format json"))
        .out
        .contains("\"missed\":true"));
}
