"""How many single slips in the analytical tests the audit finds."""

import json
import shutil
import sys
import tomllib
from pathlib import Path

from harness import GANGLAB, ROOT, Bench, note

MANIFEST = """
[package]
name = "mutant"
edition = "2021"

[dependencies]
ganglab-bounds.workspace = true
ganglab-model.workspace = true
serde_json.workspace = true

[profile.dev]
opt-level = 1
debug = false
"""
OWN_SCHEDULERS = ("one-gang", "partitioned", "stationary", "recursive", "npg-star")
SURVIVES = "SURVIVES"
# What the audit says of an answer that names a processor which the platform lacks.
MALFORMED = "is malformed"


def claim(test: str) -> list[str]:
    """The flags that say what a built-in test claims."""
    name, order = test.split("/")
    model = "np-" if name.startswith("np") else ""
    scheduler = "own-scheduler" if name.removeprefix("np-") in OWN_SCHEDULERS else "sporadic"
    limited = "-limited" if name.endswith("-limited") else ""
    return ["--implies", f"{model}{scheduler}{limited}/{order}", *(["--supports=jitter"] * name.startswith("np-rta"))]


def crate(bench: Bench) -> Path:
    """A copy of the workspace whose root has just the analytical tests, and so rebuilds in seconds."""
    folder = bench.path()
    shutil.copytree(ROOT / "src", folder / "src", ignore=shutil.ignore_patterns("main.rs"))
    (folder / "src" / "lib.rs").unlink()
    shutil.copy(ROOT / "benches" / "mutant.rs", folder / "src" / "main.rs")
    shutil.copy(ROOT / "Cargo.lock", folder)
    manifest = (ROOT / "Cargo.toml").read_text()
    workspace = manifest[manifest.index("[workspace]") : manifest.index("[profile.release]")]
    (folder / "Cargo.toml").write_text(MANIFEST + workspace.replace('[".", "src/*"]', '["."]'))
    return folder


def audit(bench: Bench, folder: Path, test: str, effort: float) -> tuple[str, float]:
    """Builds the crate and audits one of its tests: what became of it, and the seconds."""
    bench.run(["cargo", "build", "--manifest-path", folder / "Cargo.toml", "--target-dir", folder / "target"])
    command = json.dumps([str(folder / "target" / "debug" / "mutant"), test])
    config = 'sets = 1\ntests = ["mutant"]\n[generate]\nprocessors = 2\ntasks = 3\nload = 0.5\n'
    config += f"[custom.mutant]\ncommand = {command}\n"
    options = [*claim(test), "--seed", str(bench.seed), "--effort", str(effort), "--format", "json"]
    run = bench.run([GANGLAB, "audit", "mutant", "--config", bench.write(config, ".toml"), *options], MALFORMED)
    if MALFORMED in run.errors:
        return "refused for an impossible answer", run.seconds
    example = json.loads(run.output.read_text())["counterexample"]
    return f"broken with {len(example['tasks'])} tasks" if example else SURVIVES, run.seconds


def audits(bench: Bench) -> None:
    folder, caught = crate(bench), 0
    slips = tomllib.loads((ROOT / "benches" / "slips.toml").read_text())["slip"]
    tests = sorted({slip["test"] for slip in slips})
    outcomes = {audit(bench, folder, test, 0.01)[0] for test in tests}
    bench.target("without a slip, each test survives", outcomes == {SURVIVES})
    for slip in slips:
        file, (old, new) = folder / "src" / "bounds" / slip["file"], slip["edit"]
        source = file.read_text()
        if source.count(old) != 1:
            sys.exit(f"{slip['file']} must have `{old}` just once")
        file.write_text(source.replace(old, new))
        outcome, seconds = audit(bench, folder, slip["test"], 1)
        file.write_text(source)
        caught += outcome != SURVIVES
        note(f"{slip['test']}, {slip['what']}: {outcome}, {seconds:.1f} s")
    bench.target(f"{caught} of {len(slips)} slips are caught", caught == len(slips))
