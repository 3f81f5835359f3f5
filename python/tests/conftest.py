import subprocess
from pathlib import Path

import pytest
from boiloff._program import program

CHECKOUT = Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def checkout():
    return CHECKOUT


@pytest.fixture
def command():
    def run(*arguments, code=0):
        done = subprocess.run([program(), *arguments], capture_output=True, text=True, check=False)
        assert done.returncode == code, done.stderr
        return done

    return run
