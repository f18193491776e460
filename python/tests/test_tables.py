"""A DataFrame reaches the command, and its labels come back, with nothing changed."""

import random
import sys
from fractions import Fraction

import ganglab
import numpy as np
import pandas as pd
import polars as pl
import pytest

PIECES = [
    *"#'\"=-+@,;|&\\ \t\n\ré0",
    "\0" if sys.version_info >= (3, 11) else "x",
    "1.1",
    "1.10",
    "007",
    "3",
    "3.0",
    "O2",
    "NaN",
    "null",
    "\ufeff",
    "set",
    "\\\\",
    "```",
]
NUMBERS = [[7, 3, -1, 10**15], [0.5, 1.0, 1e-7, 2.25], [4.0, 1.0, 2.0, 3.0], [True, False]]


def awkward(generator):
    return "".join(generator.choices(PIECES, k=generator.randint(1, 3)))


@pytest.mark.parametrize("kind", [pl.DataFrame, pd.DataFrame, list])
def test_awkward_names_and_labels_lose_no_row_and_join_back(kind):
    generator = random.Random(kind.__module__)
    for turn in range(40):
        texts = list(dict.fromkeys(awkward(generator) for _ in range(8)))
        labels = generator.choice([texts, texts, generator.choice(NUMBERS)])
        titles = generator.sample(["name", "set", "wcet", "period"], 4)
        rows = []
        for label in labels * 2:
            row = {"name": awkward(generator), "set": label, "wcet": generator.randint(3, 8), "period": 10}
            rows.append({title: row[title] for title in titles})
        generator.shuffle(rows)
        verdicts = ganglab.check(kind(rows), "gang/edf", processors=1, details=turn % 2 == 0)
        joined = pl.DataFrame(rows).join(verdicts, on="set")
        assert (len(verdicts), len(joined)) == (len(labels), len(rows))
        for label, verdict in verdicts.select("set", "verdict").rows():
            utilization = sum(Fraction(row["wcet"], 10) for row in rows if row["set"] == label)
            assert (verdict == "schedulable") == (utilization <= 1), rows


def test_a_name_like_a_comment_is_a_task_in_every_call(tmp_path):
    tasks = pl.DataFrame({"name": ["a", "#2"], "set": ["-O2"] * 2, "m": [1, 1], "wcet": [6, 6], "period": [10, 10]})
    assert ganglab.check(tasks, "gang/edf").rows() == [("-O2", "gang/edf", "unschedulable")]
    assert ganglab.simulate(tasks, "gang/edf").jobs["job"].to_list()[:2] == ["a[1]", "#2[1]"]
    assert ganglab.mine(tasks, "gang/edf").sets.select("set", "wcet_schedulable").rows() == [("-O2", False)]
    curves = ganglab.run({"tests": ["gang/edf"], "source": tasks}, tmp_path)
    assert curves["unschedulable"].to_list() == [1]
    assert ganglab.load(tmp_path)["set"].to_list() == ["-O2"]


def test_labels_keep_their_type_and_those_of_a_file_their_digits(tmp_path):
    for labels in (pl.Series([2, 1], dtype=pl.UInt8), pl.Series(["b", "a"], dtype=pl.Categorical), ["1", "2"]):
        tasks = pl.DataFrame({"Task Set": labels, "wcet": [1, 1], "period": [2, 2]})
        back = ganglab.check(tasks, "gang/dm", 1)["set"]
        assert (back.dtype, back.to_list()) == (tasks["Task Set"].dtype, list(labels))
    (tmp_path / "t.csv").write_text("set,wcet,period\n1.1,1,2\n1.10,1,2\n007,1,2\n")
    assert ganglab.check(tmp_path / "t.csv", "gang/dm", 1)["set"].to_list() == ["1.1", "1.10", "007"]


def test_numbered_columns_are_no_row():
    tasks = pd.DataFrame([["a", 6, 10]])
    assert ganglab.check(tasks, "gang/edf", 1, columns="name,wcet,period")["verdict"].to_list() == ["schedulable"]


def test_groups_of_an_index_without_a_name_are_refused():
    one = pd.DataFrame({"wcet": [6], "period": [10]})
    for frame in (one, one.assign(set=0)):
        with pytest.raises(ganglab.InputError, match="name that level `set`"):
            ganglab.check(pd.concat({"a": frame, "b": frame}), "gang/edf", 1)
    pair = {"a": one.assign(set=0), "b": one.assign(set=0)}
    for frame in (pd.concat(pair, names=["set"]), pd.concat({"a": one, "b": one}).swaplevel()):
        with pytest.raises(ganglab.InputError, match="would become one set"):
            ganglab.check(frame, "gang/edf", 1)
    named = pd.concat({"a": one, "b": one}, names=["set"])
    assert ganglab.check(named, "gang/edf", 1)["set"].to_list() == ["a", "b"]


@pytest.mark.parametrize(
    "loads", [np.arange(0.1, 0.35, 0.1), np.array([0.1, 0.2, 0.3], "float32"), [0.1, 0.2, 0.1 * 3]]
)
def test_loads_lose_the_noise_of_floats(loads, tmp_path):
    config = {"sets": 1, "tests": ["rta/dm"], "generate": {"processors": 2, "tasks": 3, "load": loads}}
    assert ganglab.run(config, tmp_path)["load"].to_list() == [0.1, 0.2, 0.3]


def test_details_are_the_keys_of_the_json_and_a_keyword_without_effect_is_refused():
    tasks = [{"width": 1, "wcet": 30, "period": 100}, {"width": 2, "wcet": 40, "period": 100}]
    tasks.append({"width": 1, "wcet": 20.5, "period": 100})
    first, second = ganglab.check(tasks, ["gang/file", "gang/best"], 2, details=True).to_dicts()
    assert (first["response_times"], first["response_bounds"]) == ([30, 70, 20.5], [30, 70, 90.5])
    assert sorted(second["order"]) == [1, 2, 3] and first["witness"] is None
    for keyword in ({"format": "json"}, {"test": "gang/dm"}):
        with pytest.raises(ganglab.InputError, match="has no effect"):
            ganglab.check(tasks, processors=2, **keyword)
