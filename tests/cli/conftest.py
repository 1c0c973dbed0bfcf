"""The program is tested as people use it, and its files are read with tools that are not ours."""

import pytest
from harness import SHARED


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def shared():
    if not SHARED.exists():
        pytest.skip(f"{SHARED} is not there")
    return SHARED
