"""The manual's examples run, its links lead somewhere, and its tables of keys are current."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from boiloff._program import program

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(toml|sh|python)\n(?:# (\S+\.toml)\n)?(.*?)^```", re.DOTALL | re.MULTILINE)


def shell(line):
    # Long runs are cut short, and nothing is sent to a cluster.
    line = re.sub(r"(boiloff run \S+)( --budget \w+)?", r"\1 --budget 15s", line)
    line = line.replace("boiloff submit", "boiloff submit --print")
    path = f"{Path(program()).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-o", "pipefail", "-c", line],
        env={**os.environ, "PATH": path},
        capture_output=True,
        text=True,
        check=False,
    )
    # In so short a run, a point of a study may not be reached.
    is_late = "experiments/studies" in line and "report.html" in done.stdout
    is_unsubmitted = line.startswith("boiloff status") and "missing" in done.stdout
    assert done.returncode == 0 or is_late or is_unsubmitted, f"{line}\n{done.stderr}"


# `test_sea.py` follows the start page, which also has the reader edit a file.
@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if page.name != "start.md" and BLOCK.search(page.read_text())],
    ids=lambda page: page.name,
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_examples_of_a_page_run(page):
    blocks = BLOCK.findall(page.read_text())
    names = [name for _, name, _ in blocks if name]
    for kind, name, text in blocks:
        if name:
            Path(name).write_text(text)
        elif kind == "toml":
            # A fragment continues the page's first file, or quotes a study's.
            if page.name.startswith("study-"):
                assert any(text in file.read_text() for file in ROOT.glob("experiments/**/*.toml"))
            else:
                Path(names[0]).write_text(f"{Path(names[0]).read_text()}\n{text}")
    for kind, _, text in blocks:
        if kind == "sh":
            for line in (line for line in text.splitlines() if line.startswith("boiloff ")):
                shell(line)
        elif kind == "python":
            exec(text, {})  # noqa: S102
    for name in names:
        shell(f"boiloff {'show' if page.name in ('case.md', 'timetable.md') else 'run'} {name}")


def test_every_link_leads_to_a_file_and_its_heading():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            file = page.parent / target if target else page
            assert file.exists(), f"{page.name}: {target}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", file.read_text(), re.MULTILINE)
                slugs = [re.sub(r"[^\w -]", "", it.lower()).replace(" ", "-") for it in headings]
                assert anchor in slugs, f"{page.name}: {target}#{anchor}"


def test_the_tables_of_keys_are_current():
    subprocess.run([sys.executable, ROOT / "scripts/keys.py", program(), "--check"], check=True)
