"""Scenario and sensitivity runner for LNG shipping.

Each function runs the `boiloff` program that comes with this module, and reads what it writes.
"""

import hashlib
import json
import os
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ._program import InputError, call
from ._results import Figure, Results, Solution, figures_in
from ._toml import document, value

__all__ = [
    "Figure",
    "InputError",
    "Results",
    "Solution",
    "load",
    "run",
    "sea_distances",
    "solve",
]

Source = str | os.PathLike[str] | Mapping[str, Any]


def run(
    experiment: Source,
    out: str | os.PathLike[str] = "results",
    *,
    name: str | None = None,
    jobs: int | None = None,
    budget: str | float | None = None,
    progress: bool = True,
) -> Results:
    """Solve an experiment: a file, or a dictionary with a file's keys.

    Results go to a folder under `out`, which is named after the file. That of a dictionary is
    `name`, or else is made from its contents. Solved points are kept, also after an interrupt.
    """
    if name is not None and not isinstance(experiment, Mapping):
        raise InputError("name: an experiment's file names its results\n  help: leave `name` out")
    options = {"out": os.fspath(out), "jobs": jobs, "budget": budget}
    flags = [f"--{flag}={given}" for flag, given in options.items() if given is not None]
    with tempfile.TemporaryDirectory() as scratch:
        path = _file(experiment, scratch, name)
        if path.is_dir():
            raise InputError(f"{path}: this is a folder\n  help: run each of its files")
        outcome = call(["run", *flags, "--", str(path)], scratch, progress=progress)
    # A point with no plan fails the command, but has its row in the results.
    if outcome.errors and " points: " not in outcome.stdout:
        raise RuntimeError(outcome.errors)
    outcome.warn_of_errors()
    return load(Path(out) / path.stem)


def load(folder: str | os.PathLike[str]) -> Results:
    """Open earlier results: an experiment's folder, or an `out` folder that holds only one."""
    path = Path(folder)
    if (path / "points.parquet").is_file():
        return Results(path)
    inner = sorted(points.parent for points in path.glob("*/points.parquet"))
    if len(inner) == 1:
        return Results(inner[0])
    if inner:
        choices = ", ".join(map(str, inner))
        raise InputError(f"{path}: holds several results\n  help: name one of {choices}")
    raise InputError(f"{path}: holds no results\n  help: give a folder that `run` has written")


def solve(
    case: Source, overrides: Mapping[str, Any] | None = None, *, plot: bool = False
) -> Solution:
    """Solve a case: a file, a built-in name or a dictionary. `plot` draws its `figures`.

    A case with no plan is no error: `status` and `reason` say why.
    """
    flags = [f"--set={key}={value(given)}" for key, given in (overrides or {}).items()]
    with tempfile.TemporaryDirectory() as scratch:
        drawn = Path(scratch, "figures")
        flags += [f"--plot={drawn}"] if plot else []
        outcome = call(
            ["solve", "--json", *flags, "--", str(_file(case, scratch, "case"))], scratch
        )
        if not outcome.stdout:
            raise RuntimeError(outcome.errors)
        return Solution.of(json.loads(outcome.stdout), figures_in(drawn))


def sea_distances(
    positions: Mapping[str, Sequence[float]],
    avoid: str | Iterable[str] = (),
    *,
    arctic: bool = False,
) -> dict[str, dict[str, float]]:
    """Give the nautical miles between ports, each at its (longitude, latitude).

    `avoid` names passages such as "suez". The result may serve as a case's `distances`. This needs
    the extra `boiloff[sea]`.
    """
    flags = [f"--port={port}={value(position)}" for port, position in positions.items()]
    flags += [f"--avoid={passage}" for passage in ([avoid] if isinstance(avoid, str) else avoid)]
    outcome = call(["sea", "--json", *flags, *(["--arctic"] if arctic else [])])
    if outcome.errors:
        raise RuntimeError(outcome.errors)
    miles = {port: {port: 0.0} for port in positions}
    for way in json.loads(outcome.stdout)["distances"]:
        miles[way["from"]][way["to"]] = miles[way["to"]][way["from"]] = way["miles"]
    return miles


def _file(source: Source, scratch: str, name: str | None) -> Path:
    if not isinstance(source, Mapping):
        return Path(source)
    text = document(source)
    name = name or f"sweep-{hashlib.sha256(text.encode()).hexdigest()[:8]}"
    if Path(name).name != name:
        raise InputError(f"name: `{name}` is a path\n  help: give a plain name, and use `out`")
    path = Path(scratch, f"{name}.toml")
    path.write_text(f"#:folder {Path.cwd()}\n{text}", encoding="utf-8")
    return path
