"""The CEC suites on a platform without minionpy."""

import os
import shutil
import sys

import pytest

from suites import SUITES, get_problem, problem_ids
from suites.cec import data
from swarmstudy.errors import InputError


@pytest.fixture
def shifts():
    return data.shifts(2022, 1, 10)


@pytest.fixture
def fetched(shifts, tmp_path, monkeypatch):
    """The folder that the advised command makes, where minionpy is not installed."""
    files = tmp_path / "minionpy" / "cec_input_data" / "input_data_2022"
    shutil.copytree(data._folder(2022), files)
    monkeypatch.setitem(sys.modules, "minionpy", None)
    monkeypatch.setenv("SWARMSTUDY_CEC_DATA", "")
    return tmp_path


def test_only_the_cec_suites_ask_for_the_data_and_they_say_how_to_get_it(fetched):
    assert all(problem_ids(suite) for suite in SUITES if suite != "bbob")
    assert get_problem("classic/f1", 2).optimum == 0
    with pytest.raises(InputError, match=r"pip install .* minionpy==.* SWARMSTUDY_CEC_DATA="):
        data.shifts(2022, 1, 10)


@pytest.mark.parametrize(
    "name", ["~", ".", "minionpy/cec_input_data", "minionpy/cec_input_data/input_data_2022"]
)
def test_any_level_of_the_folder_may_be_named(fetched, shifts, monkeypatch, name):
    monkeypatch.chdir(fetched)
    monkeypatch.setenv("HOME", str(fetched))
    monkeypatch.setenv("SWARMSTUDY_CEC_DATA", name)
    assert (data.shifts(2022, 1, 10) == shifts).all()


def test_a_folder_without_that_years_files_is_named(fetched, monkeypatch):
    monkeypatch.setenv("SWARMSTUDY_CEC_DATA", str(fetched))
    with pytest.raises(InputError, match=r"cec_input_data on .* holds no cec2017 data"):
        data.shifts(2017, 1, 10)


def test_a_worker_reads_the_drivers_folder_if_it_has_it_and_none_of_its_own(fetched):
    del os.environ["SWARMSTUDY_CEC_DATA"]
    data.adopt(str(fetched / "only on the driver"))
    assert data.named_folder() is None
    data.adopt(str(fetched))
    data.adopt(str(fetched / "minionpy"))
    assert data.named_folder() == str(fetched)
