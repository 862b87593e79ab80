import sys

import pytest

from study.commands.shared import run_request
from study.kinds import read_study

PROGRAM = {
    "name": "bracket",
    "command": [sys.executable, "{{width}}"],
    "variables": {"width": {"low": 1, "high": 2}},
    "minimize": "mass",
}


@pytest.mark.parametrize(
    ("problem", "kept"), [("classic/f1", "runs"), (PROGRAM, "runs and simulation calls")]
)
def test_an_interruption_says_what_is_kept(problem, kept, monkeypatch, capsys):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("study.runner.run_study", interrupted)
    request = read_study({"algorithms": "de", "problems": [problem], "budget": {"evaluations": 90}})
    with pytest.raises(KeyboardInterrupt):
        run_request(request, dry_run=False)
    assert f"Stopped. The finished {kept} are kept" in capsys.readouterr().out
