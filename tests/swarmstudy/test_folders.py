import os
import resource
import subprocess
import sys
import tempfile

import pytest

from swarmstudy import folders

cache_folder = folders.cache_folder.__wrapped__


@pytest.fixture(autouse=True)
def _own_places(monkeypatch, tmp_path):
    (tmp_path / "temporary").mkdir()
    (tmp_path / "file").touch()  # Not even root can make a folder in it.
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("SWARMSTUDY_CACHE", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))


def test_the_chosen_folder_is_used_wherever_the_process_goes_later(monkeypatch, tmp_path):
    monkeypatch.setenv("SWARMSTUDY_CACHE", "chosen")
    assert cache_folder() == tmp_path / "chosen"


def test_a_folder_that_cannot_be_made_is_passed_over(monkeypatch, tmp_path):
    monkeypatch.setenv("SWARMSTUDY_CACHE", str(tmp_path / "file" / "cache"))
    assert cache_folder() == tmp_path / "home" / "swarmstudy"


@pytest.mark.parametrize("named", [True, False])
def test_without_a_home_all_of_a_users_processes_share_one_folder(monkeypatch, tmp_path, named):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "file"))
    if not named:
        monkeypatch.setattr(folders.getpass, "getuser", lambda: {}["uid not found"])
    assert cache_folder() == cache_folder()
    assert cache_folder().parent == tmp_path / "temporary"


def test_somebody_elses_folder_is_not_trusted(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "file"))
    theirs = cache_folder()
    monkeypatch.setattr(os, "getuid", lambda: theirs.stat().st_uid + 1)
    monkeypatch.setenv("SWARMSTUDY_CACHE", str(tmp_path / "file" / "cache"))
    assert cache_folder() != theirs


def test_a_folder_that_takes_no_more_bytes_is_not_writable(tmp_path):
    code = "from swarmstudy.folders import *; print(is_writable(Path()))"
    said = subprocess.check_output(
        [sys.executable, "-Bc", code],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0)),
        text=True,
    )
    assert (said, folders.is_writable(tmp_path)) == ("False\n", True)
