"""Scenario and sensitivity runner for LNG shipping.

Each function runs the `boiloff` program that comes with this module, and reads what it writes.
"""

import hashlib
import json
import os
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from pathlib import Path
from typing import Any

from ._program import InputError, call
from ._results import Figure, Results, Solution, figures_in
from ._toml import Writer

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
# A dictionary with one of these at its top is a case, and no experiment.
CASE_KEYS = {"schedule", "price", "ships", "ports", "supply", "files"}


def run(
    experiment: Source,
    out: str | os.PathLike[str] = "results",
    *,
    name: str | None = None,
    jobs: int | None = None,
    budget: str | float | timedelta | None = None,
    progress: bool = True,
) -> Results:
    """Solve an experiment: a file, or a dictionary with a file's keys.

    Its `case` may be a dictionary too, and any of its `files` a data frame. A `budget` that is a
    number is in seconds.

    Results go to a folder under `out`, which is named after the file. That of a dictionary is
    `name`, or else is made from its contents. Solved points are kept, also after an interrupt.
    """
    if name is not None and not isinstance(experiment, Mapping):
        raise InputError("name: an experiment's file names its results\n  help: leave `name` out")
    if isinstance(experiment, Mapping) and "case" not in experiment and CASE_KEYS & {*experiment}:
        experiment = {"case": experiment}
    if isinstance(budget, timedelta):
        budget = budget.total_seconds()
    if budget is not None and not isinstance(budget, str):
        budget = f"{float(budget):f}s"
    options = {"out": os.fspath(out), "jobs": jobs, "budget": budget}
    flags = [f"--{flag}={given}" for flag, given in options.items() if given is not None]
    with tempfile.TemporaryDirectory() as scratch:
        # Results name the files that they came from, so those stay with the store.
        path = _file(experiment, scratch, name, Writer(Path(out, ".boiloff", "inputs")))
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
    case: Source,
    overrides: Mapping[str, Any] | None = None,
    *,
    plot: bool = False,
    progress: bool = True,
) -> Solution:
    """Solve a case: a file, a built-in name or a dictionary. `plot` draws its `figures`.

    A solve that takes over a second shows its `progress`.
    A case with no plan is no error: `status` and `reason` say why.
    """
    with tempfile.TemporaryDirectory() as scratch:
        writer, drawn = Writer(Path(scratch)), Path(scratch, "figures")
        settings = () if overrides is None else overrides.items()
        flags = [f"--set={key}={writer.value(given, key)}" for key, given in settings]
        flags += [f"--plot={drawn}"] if plot else []
        path = _file(case, scratch, "case", writer)
        outcome = call(["solve", "--json", *flags, "--", str(path)], scratch, progress=progress)
        if not outcome.stdout:
            raise RuntimeError(outcome.errors)
        return Solution.of(json.loads(outcome.stdout), figures_in(drawn))


def sea_distances(
    positions: Mapping[str, Sequence[float]],
    avoid: str | Iterable[str] = (),
    *,
    arctic: bool = False,
    allow: str | Iterable[str] = (),
) -> dict[str, dict[str, float]]:
    """Give the nautical miles between ports, each at its (longitude, latitude).

    `avoid` names passages such as "suez", and `allow` those for small ships, such as "corinth". The
    result may serve as a case's `distances`. This needs the extra `boiloff[sea]`.
    """
    writer = Writer(Path())
    flags = [f"--port={port}={writer.value(at, 'position')}" for port, at in positions.items()]
    for flag, names in (("avoid", avoid), ("allow", allow)):
        flags += [f"--{flag}={name}" for name in ([names] if isinstance(names, str) else names)]
    outcome = call(["sea", "--json", *flags, *(["--arctic"] if arctic else [])])
    if outcome.errors:
        raise RuntimeError(outcome.errors)
    miles = {port: {port: 0.0} for port in positions}
    for way in json.loads(outcome.stdout)["distances"]:
        miles[way["from"]][way["to"]] = miles[way["to"]][way["from"]] = way["miles"]
    return miles


def _file(source: Source, scratch: str, name: str | None, writer: Writer) -> Path:
    if isinstance(source, str | os.PathLike):
        return Path(source)
    if not isinstance(source, Mapping):
        kind = type(source).__name__
        raise InputError(f"a {kind} is no case or experiment\n  help: give a path or a dictionary")
    text = writer.document(source)
    name = name or f"sweep-{hashlib.sha256(text.encode()).hexdigest()[:8]}"
    if Path(name).name != name:
        raise InputError(f"name: `{name}` is a path\n  help: give a plain name, and use `out`")
    path = Path(scratch, f"{name}.toml")
    path.write_text(f"#:folder {Path.cwd()}\n{text}", encoding="utf-8")
    return path
