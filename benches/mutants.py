"""How many single slips in the analytical tests the audit finds."""

import json
import shutil
import sys
import tomllib
from pathlib import Path

from harness import GANGLAB, ROOT, Bench, note

CRATES = ("libm", "num-bigint", "num-integer", "num-rational", "num-traits", "rustc-hash", "strsim", "thiserror")
CLAIMS = {"rta-lp-limited": "sporadic-limited/{}", "one-gang": "optimal", "partitioned": "optimal"}


def crate(bench: Bench) -> Path:
    """A crate with just the model and the analytical tests, which rebuilds in seconds."""
    folder = bench.path()
    for part in ("model", "bounds"):
        shutil.copytree(ROOT / "src" / part, folder / "src" / part)
    shutil.copy(ROOT / "src" / "error.rs", folder / "src")
    shutil.copy(ROOT / "benches" / "mutant.rs", folder / "src" / "main.rs")
    shutil.copy(ROOT / "Cargo.lock", folder)
    needed = [line for line in (ROOT / "Cargo.toml").read_text().splitlines() if line.split(" ")[0] in CRATES]
    head = '[package]\nname = "mutant"\nedition = "2021"\n[profile.dev]\nopt-level = 1\ndebug = false\n[dependencies]\n'
    (folder / "Cargo.toml").write_text(head + "\n".join(line for line in needed if "opt-level" not in line))
    return folder


def audits(bench: Bench) -> None:
    folder, broken = crate(bench), 0
    slips = tomllib.loads((ROOT / "benches" / "slips.toml").read_text())["slip"]
    for slip in slips:
        file, (old, new), (name, order) = (
            folder / "src" / "bounds" / slip["file"],
            slip["edit"],
            slip["test"].split("/"),
        )
        source = file.read_text()
        if source.count(old) != 1:
            sys.exit(f"{slip['file']} must have `{old}` just once")
        file.write_text(source.replace(old, new))
        bench.run(["cargo", "build", "--manifest-path", folder / "Cargo.toml", "--target-dir", folder / "target"])
        file.write_text(source)
        command = json.dumps([str(folder / "target" / "debug" / "mutant"), slip["test"]])
        config = 'sets = 1\ntests = ["mutant"]\n[generate]\nprocessors = 2\ntasks = 3\nload = 0.5\n'
        config += f"[custom.mutant]\ncommand = {command}\n"
        claim = CLAIMS.get(name, "sporadic/{}").format(order)
        options = ["--covers", claim, "--seed", str(bench.seed), "--format", "json"]
        run = bench.run([GANGLAB, "audit", "mutant", "--config", bench.write(config, ".toml"), *options])
        example = json.loads(run.output.read_text())["counterexample"]
        broken += example is not None
        text = f"{slip['test']}, {slip['what']}: "
        if example:
            note(f"{text}broken with {len(example['tasks'])} tasks in {run.seconds:.1f} s")
        else:
            bench.target(f"{text}survives. {slip.get('survives', '')}", "survives" in slip)
    bench.target(f"{broken} of {len(slips)} slips are broken, at least 20", broken >= 20)
