import pickle
import re
import sys
import tomllib
from pathlib import Path

import pytest

from study.kinds import read_study
from suites import get_problem, problem_ids
from swarmstudy.errors import InputError
from tests.study.in_process import compute

pytest.importorskip("ioh")

# Instance 7 at POINT, and its optimum, by COCO's own C code (coco-experiment 2.8.2).
POINT = [1, -2, 3, -4, 0.5]
VALUES = (
    -958.3369664, 6316649.92613, 138.16512193, 2866.79858026, 21.7401128176, 566203.674176,
    975.313940512, 193075.782129, 31718.5106662, 700516.271007, 8226567.69307, 419134890.952,
    900.305501057, -112.269036105, 1194.73379235, 24.248422478, 169.907155909, 407.385470852,
    51.6108128157, 65044.7320167, 189.129611173, 209.296444428, -972.438022717, -196.555992538,
)  # fmt: skip
OPTIMA = (
    -1000.0, 20.7, -36.54, -36.54, -101.53, -144.54, -91.52, -220.9, 25.1, -385.69, -85.42, -161.43,
    44.71, -124.4, 208.56, -48.71, 119.54, 119.54, 37.47, 71.29, 124.08, 132.29, -987.29, -288.33,
)  # fmt: skip


def test_a_named_instance_has_cocos_values():
    problems = [pickle.loads(pickle.dumps(get_problem(id, 5))) for id in problem_ids("bbob/i7")]
    assert [problem(POINT) for problem in problems] == pytest.approx(VALUES, rel=1e-10)
    assert tuple(problem.optimum for problem in problems) == OPTIMA


def test_a_runs_index_chooses_its_instance(tmp_path):
    plan = {"algorithms": "random", "problems": ["bbob/f3", "bbob/f3-i9"], "dims": 4, "runs": 3}
    results = compute(read_study(plan | {"budget": {"evaluations": 20}}).study, tmp_path)
    for record in results.records():
        instance = get_problem(
            f"bbob/f3-i{record.run + 1 if record.problem == 'bbob/f3' else 9}", 4
        )
        assert record.error == pytest.approx(instance(record.x) - instance.optimum, abs=1e-11)
    assert len(results.runs) == 6


def test_instances_are_named_singly_or_by_range():
    assert problem_ids("bbob") == [f"bbob/f{number}" for number in range(1, 25)]
    assert problem_ids("BBOB/f3-i101-102") == ["bbob/f3-i101", "bbob/f3-i102"]
    assert len(problem_ids("bbob/i101-105")) == 120


@pytest.mark.parametrize(
    ("id", "dim", "message"),
    [
        ("bbob/f25", 5, "bbob has f1 to f24"),
        ("bbob/f1-i0", 5, "Instances go from 1"),
        ("bbob/i5-2", 5, "a range rises"),
        ("bbob/i5", 5, "is several problems"),
        ("bbob/f1", 1, "Use 2 or more"),
    ],
)
def test_bad_input_is_refused(id, dim, message):
    with pytest.raises(InputError, match=message):
        get_problem(id, dim)


def test_without_the_extra_the_message_names_its_package_since_no_index_has_ours(monkeypatch):
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    (requirement,) = project["optional-dependencies"]["bbob"]
    monkeypatch.setitem(sys.modules, "ioh", None)
    with pytest.raises(InputError, match=re.escape(f"pip install '{requirement}'")):
        read_study({"algorithms": "de", "problems": "bbob", "budget": {"evaluations": 9}})
