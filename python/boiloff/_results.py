"""What the program writes, as Python objects."""

import base64
import html
import json
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import polars as pl


@dataclass(frozen=True)
class Figure:
    """A figure, which a notebook shows."""

    name: str
    png: bytes = field(repr=False)
    svg: str = field(repr=False)

    def _repr_png_(self) -> bytes:
        return self.png


def figures_in(folder: Path) -> dict[str, Figure]:
    pairs = ((png, png.with_suffix(".svg")) for png in sorted(folder.glob("*.png")))
    return {
        png.stem: Figure(png.stem, png.read_bytes(), svg.read_text(encoding="utf-8"))
        for png, svg in pairs
        if svg.is_file()
    }


def _pictures(figures: dict[str, Figure]) -> str:
    return "".join(
        f'<img alt="{html.escape(name)}" style="max-width: min(100%, 48em)" '
        f'src="data:image/png;base64,{base64.b64encode(figure.png).decode()}">'
        for name, figure in figures.items()
    )


class Results:
    """An experiment's results, as they were when opened. Each frame is also an attribute."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.absolute()
        self.frames: dict[str, pl.DataFrame] = {
            path.stem: pl.read_parquet(path.read_bytes())
            for path in sorted(folder.glob("*.parquet"))
        }
        self.figures: dict[str, Figure] = figures_in(folder)
        self.manifest: dict[str, Any] = json.loads((folder / "manifest.json").read_bytes())

    @property
    def points(self) -> pl.DataFrame:
        """A row for each point, with its keys, status, costs and bound."""
        return self.frames["points"]

    @property
    def report(self) -> Path:
        """The page to open in a browser."""
        return self.folder / "report.html"

    def __getattr__(self, name: str) -> pl.DataFrame:
        frames: dict[str, pl.DataFrame] = self.__dict__.get("frames", {})
        if name not in frames:
            raise AttributeError(f"there is no frame `{name}`; there are {', '.join(frames)}")
        return frames[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.frames]

    def __repr__(self) -> str:
        return f"<{self.points.height} points in {self.folder}: {', '.join(self.frames)}>"

    def _repr_html_(self) -> str:
        return (
            f"<p>{html.escape(repr(self))}</p>{_pictures(self.figures)}{self.points._repr_html_()}"
        )


@dataclass(frozen=True)
class Solution:
    """One solve. `json` holds all that `boiloff solve --json` prints.

    Each of its `measures` is also an attribute, but for `trips`, which lists the trips.
    """

    status: str
    reason: str | None
    objective: float | None
    lower_bound: float | None
    gap: float | None
    cost: dict[str, float] | None
    trips: list[dict[str, Any]] = field(repr=False)
    json: dict[str, Any] = field(repr=False)
    figures: dict[str, Figure] = field(repr=False)

    @classmethod
    def of(cls, printed: dict[str, Any], figures: dict[str, Figure]) -> "Solution":
        known: dict[str, Any] = {each.name: printed.get(each.name) for each in fields(cls)}
        known.update(trips=printed.get("trips") or [], json=printed, figures=figures)
        return cls(**known)

    @property
    def measures(self) -> dict[str, float | None]:
        """What a row of `points` would hold, such as `total`, `co2e` and `cost_per_mmbtu`."""
        return dict(self.json.get("measures", {}))

    def __getattr__(self, name: str) -> float | None:
        measures: dict[str, float | None] = self.__dict__.get("json", {}).get("measures", {})
        if name not in measures:
            raise AttributeError(f"there is no measure `{name}`; there are {', '.join(measures)}")
        return measures[name]

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self.measures})

    def _repr_html_(self) -> str:
        return f"<p>{html.escape(repr(self))}</p>{_pictures(self.figures)}"
