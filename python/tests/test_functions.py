"""A function that is passed runs as it is in memory, or is refused."""

import functools
import importlib
import shutil
import sys
from pathlib import Path

import ganglab
import pytest

CASES = Path(__file__).parents[2] / "tests/cases/own"
# `light` accepts it, and `narrow` does not.
WIDE = [{"width": 2, "wcet": 1, "period": 10}]
KINDS = """
import collections, dataclasses, enum, functools, logging, re, threading, typing
from fractions import Fraction
from random import randint, random
from sys import stderr
import limits, mine

class Mode(enum.Enum):
    ON = 1

@dataclasses.dataclass
class Rule:
    most: int = 2
    tags: typing.Optional[set] = None

    @property
    def limit(self):
        return self.most

    @staticmethod
    def floor():
        return 0

    def __call__(self, tasks, m):
        return self.floor() < tasks[0].width <= self.limit

Pair = collections.namedtuple("Pair", "a b")
TABLE = {"most": [2], "others": [{"a", "b", "c"}, Fraction(1, 3), re.compile("a"), Pair(1, 2), Mode.ON]}
LOCK, LOG = threading.Lock(), logging.getLogger("kinds")
UNUSED = 1

def at_most(most):
    return lambda tasks, m: tasks[0].width <= most

@functools.lru_cache
def cached():
    return limits.LIMIT

def through_cache(tasks, m):
    return cached() > 0

def tabled(tasks, m, slack=0):
    with LOCK:
        LOG.debug("asked")
        print(randint(1, 6), random(), file=stderr)
        return tasks[0].width <= TABLE["most"][0] - slack

def lazy(tasks, m):
    import late
    return tasks[0].width <= late.MOST

def reflective(tasks, m):
    return getattr(limits, "LIM" + str("IT")) > 0

closure, strict = at_most(2), at_most(1)
rule = Rule()
partial = functools.partial(tabled, slack=1)
renamed = mine.only_narrow(mine.light)
"""


@pytest.fixture
def modules(tmp_path, monkeypatch):
    shutil.copytree(CASES, tmp_path, dirs_exist_ok=True)
    (tmp_path / "kinds.py").write_text(KINDS)
    (tmp_path / "late.py").write_text("MOST = 2\n")
    (tmp_path / "pkg").mkdir()
    (tmp_path / "pkg/__init__.py").write_text("")
    (tmp_path / "pkg/sizes.py").write_text("MOST = 2\n")
    (tmp_path / "pkg/inner.py").write_text("from . import sizes\ndef f(tasks, m):\n    return m > sizes.MOST\n")
    monkeypatch.syspath_prepend(tmp_path)
    names = ["mine", "limits", "kinds", "late", "pkg", "pkg.inner", "pkg.sizes"]
    yield {name: importlib.import_module(name) for name in names}
    for name in names:
        del sys.modules[name]


def checked(function):
    return ganglab.check(WIDE, function, processors=4).select("test", "verdict").row(0)


@pytest.mark.parametrize(
    ("function", "verdict"),
    [
        ("mine.light", "schedulable"),
        ("mine.narrow", "unknown"),
        ("mine.spawning", "schedulable"),
        ("kinds.renamed", "unknown"),
        ("kinds.closure", "schedulable"),
        ("kinds.strict", "unknown"),
        ("kinds.rule", "schedulable"),
        ("kinds.partial", "unknown"),
        ("kinds.through_cache", "schedulable"),
        ("kinds.lazy", "schedulable"),
        ("kinds.reflective", "schedulable"),
        ("pkg.inner.f", "schedulable"),
    ],
)
def test_the_function_that_was_passed_runs(modules, function, verdict):
    assert checked(eval(function, dict(modules))) == (function.rpartition(".")[2], verdict)


@pytest.mark.parametrize(
    ("change", "function", "words"),
    [
        ("limits.LIMIT = 0", "mine.light", "`LIMIT` of .*limits.py"),
        ("limits.LIMIT = 0", "mine.narrow", "`LIMIT`"),
        ("limits.LIMIT = 0", "kinds.through_cache", "`LIMIT`"),
        ("limits.LIMIT = 0", "kinds.reflective", "`LIMIT`"),
        ("late.MOST = 0", "kinds.lazy", "`MOST`"),
        ("pkg.sizes.MOST = 9", "pkg.inner.f", "`MOST`"),
        ("kinds.TABLE['most'][0] = 0", "kinds.tabled", "`TABLE`"),
        ("kinds.tabled.__defaults__ = (5,)", "kinds.tabled", "the function"),
        ("kinds.rule.most = 0", "kinds.rule", "the function"),
        ("kinds.Rule.floor = staticmethod(lambda: 9)", "kinds.rule", "the function"),
        ("kinds.closure = kinds.at_most(0)", "kinds.closure", "the function"),
        ("mine.share = lambda task: 9", "mine.spawning", "`share`"),
        ("mine.light = mine.only_narrow(mine.light)", "mine.light", "the function"),
        ("mine.extra = kinds.at_most(0)", "mine.extra", "no function `extra`"),
        ("open(limits.__file__, 'w').write('LIMIT = 0.0')", "mine.light", "`LIMIT`"),
        ("late.MOST = 0", "lambda tasks, m: kinds.lazy(tasks, m)", "`MOST` of .*late.py"),
        ("kinds.TABLE['most'][0] = 0", "lambda tasks, m: kinds.tabled(tasks, m)", "`TABLE`"),
        ("", "lambda tasks, m, lock=kinds.LOCK: True", "cannot be sent there.*lock"),
    ],
)
def test_a_function_that_differs_from_its_file_is_refused(modules, change, function, words):
    scope = dict(modules)
    exec(change, scope)
    with pytest.raises(ganglab.InputError, match=words):
        checked(eval(function, scope))


@pytest.mark.parametrize(
    ("change", "function", "verdict"),
    [
        ("", "mine.only_narrow(mine.light)", "unknown"),
        ("", "lambda tasks, m: mine.light(tasks, m)", "schedulable"),
        ("limits.LIMIT = 0", "lambda tasks, m: mine.light(tasks, m)", "unknown"),
        ("limits.LIMIT = 0", "functools.partial(mine.light)", "unknown"),
        ("kinds.Rule.floor = staticmethod(lambda: 9)", "kinds.Rule(3)", "unknown"),
        ("", "kinds.Rule(3)", "schedulable"),
        ("", "functools.partial(kinds.tabled, slack=1)", "unknown"),
        ("", "lambda tasks, m: kinds.lazy(tasks, m)", "schedulable"),
    ],
)
def test_a_function_that_no_file_names_runs_as_it_is_in_memory(modules, change, function, verdict):
    scope = {**modules, "functools": functools}
    exec(change, scope)
    assert checked(eval(function, scope))[1] == verdict


def test_a_change_that_the_function_cannot_read_is_no_obstacle(modules):
    modules["kinds"].UNUSED = 2
    assert checked(modules["kinds"].tabled) == ("tabled", "schedulable")


def test_a_campaign_is_refused_too_but_generating_loads_nothing(modules, tmp_path):
    config = {"sets": 2, "tests": [modules["mine"].light], "generate": {"processors": 4, "tasks": 6, "load": 0.3}}
    (tmp_path / "limits.py").write_text("LIMIT = 0.25\n")
    with pytest.raises(ganglab.InputError, match="`LIMIT`"):
        ganglab.run(config, tmp_path / "out")
    (tmp_path / "limits.py").write_text("raise SystemExit\n")
    assert len(ganglab.generate(config)) == 12
