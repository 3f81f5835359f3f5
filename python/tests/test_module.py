"""The module, as a script and a notebook use it."""

import os
import select
import signal
import subprocess
import sys
import time
from pathlib import Path

import boiloff
import nbclient
import nbformat
import polars as pl
import pytest

PRICES = {"case": "yamal", "grid": {"price.lng": [4000, 6000]}}
FIGURE = {"name": "cost", "kind": "line", "x": "price.lng", "y": "total"}


def test_a_dictionary_gives_frames_that_open_again():
    result = boiloff.run(PRICES, out="results")
    assert result.points["price.lng"].to_list() == [4000, 6000]
    assert result.points["total"][0] < result.points["total"][1]
    assert isinstance(result.legs, pl.DataFrame) and result.stocks.height == 2 * 8 * 6
    assert boiloff.load(result.folder).points.equals(result.points)
    assert boiloff.load("results").folder == result.folder
    boiloff.run({"case": "yamal"}, name="other")
    with pytest.raises(boiloff.InputError, match="several results"):
        boiloff.load("results")


def test_paths_in_a_dictionary_start_from_the_working_folder():
    Path("dear.toml").write_text("extends = 'yamal'\nprice.lng = 6000")
    Path("sweep.toml").write_text("case = 'dear.toml'")
    totals = [boiloff.run(way).points["total"][0] for way in ({"case": "dear.toml"}, "sweep.toml")]
    assert totals == pytest.approx([boiloff.solve({"extends": "dear.toml"}).cost["total"]] * 2)


def test_a_solve_gives_its_status_with_or_without_a_plan():
    assert boiloff.solve("yamal", {"season": "summer"}).status == "optimal"
    slow = boiloff.solve("yamal", {"ships.arc7.max_speed": 18})
    assert (slow.status, slow.trips) == ("infeasible", [])
    assert "max_speed is 18" in slow.reason


def test_bad_input_raises_the_commands_own_message(command):
    printed = command("solve", "yamal", "--set", "price.lgn=1", code=2).stderr
    with pytest.raises(boiloff.InputError) as raised:
        boiloff.solve("yamal", {"price.lgn": 1})
    assert printed == f"error: {raised.value}\n"
    with pytest.raises(boiloff.InputError, match="did you mean `price.lng`"):
        boiloff.run({"case": "yamal", "grid": {"price.lgn": [1]}})
    assert not Path("results").exists()


def test_an_interrupt_stops_the_program_and_keeps_its_points():
    experiment = {"case": "yamal", "grid": {"price.lng": {"from": 1, "to": 9000, "step": 1}}}
    script = f"import boiloff; boiloff.run({experiment})"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], **pipes, text=True) as python:
        next(line for line in python.stdout if "/9000" in line and " 0/" not in line)
        child = int(Path(f"/proc/{python.pid}/task/{python.pid}/children").read_text())
        python.send_signal(signal.SIGINT)
        assert "KeyboardInterrupt" in python.communicate()[1]
    with pytest.raises(ProcessLookupError):
        os.kill(child, 0)
    assert any(path.is_file() for path in Path("results/.boiloff/points").rglob("*"))


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGHUP, signal.SIGKILL])
def test_the_program_stops_with_python_and_keeps_its_points(ending):
    # With no gap allowed, this would run for ever.
    script = "import boiloff; boiloff.run({'case': 'qatar-year', 'set': {'solver.gap': 0}})"
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as python:
        while python.poll() is None and not any(Path("results").rglob("*.jsonl")):
            time.sleep(0.05)
        child = int(Path(f"/proc/{python.pid}/task/{python.pid}/children").read_text())
        ended = os.pidfd_open(child)
        python.send_signal(ending)
    has_ended = select.select([ended], [], [], 60)[0]
    if not has_ended:
        os.kill(child, signal.SIGKILL)
    assert has_ended
    assert any('"objective":' in path.read_text() for path in Path("results").rglob("*.jsonl"))


def test_a_notebook_shows_progress_and_figures():
    experiment = {**PRICES, "figure": [FIGURE]}
    sources = [f"import boiloff\nr = boiloff.run({experiment})\nr", "r.figures['cost']"]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
    nbclient.execute(notebook)
    first, second = (cell.outputs for cell in notebook.cells)
    assert "2/2 points" in "".join(output.get("text", "") for output in first)
    assert '<img alt="cost"' in first[-1].data["text/html"]
    assert second[-1].data["image/png"].startswith("iVBOR")


def test_a_solution_has_the_measures_of_a_point():
    with pytest.warns(UserWarning, match="cannot be sailed"):
        solution, row = (
            boiloff.solve("yamal"),
            boiloff.run({"case": "yamal"}).points.row(0, named=True),
        )
    measures = {**solution.measures, "seconds": row["seconds"]}
    assert measures == pytest.approx({name: row[name] for name in measures})
    assert (solution.co2e, solution.hulls) == (pytest.approx(row["co2e"]), 6)
    assert len(solution.trips) == solution.measures["trips"] and "cost_per_mmbtu" in dir(solution)
    with pytest.raises(AttributeError, match="no measure `totl`"):
        _ = solution.totl


def test_a_long_solve_shows_its_progress_unless_told_not_to(capsys):
    settings = {"solver.gap": 0, "solver.time_limit": 2}
    for progress in (True, False):
        with pytest.warns(UserWarning):
            boiloff.solve("coast-24x12", settings, progress=progress)
        assert ("bound" in capsys.readouterr().out) == progress
