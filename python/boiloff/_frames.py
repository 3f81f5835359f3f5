"""Data frames and series of pandas and Polars, read by what their labels mean."""

import csv
import io
import math
import re
from datetime import date, timedelta
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

from . import _quantities
from ._program import InputError

Keys = tuple[str, ...]

# Where a series is a list of the values to try, whatever its labels.
DESIGNS = {"grid", "zip", "one_at_a_time", "between", "values"}
# The keys that take a table by name, and never a list.
BY_NAME = {"call_fee", "handling_cost", "distances"}
# The tables of a case that have a row for each name.
RECORDS = {"distances", "ports", "ships", "supplies"}
MONTH = re.compile(
    r"\d|^(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(u?a?r?y|ruary|ch|il|e|ust|t|(t?em|o)ber)?$",
    re.IGNORECASE,
)
PLACES = {"port", "place", "terminal", "ship", "class", "vessel", "name", "from"}
PERIODS = {"voyage", "period", "date", "start", "week", "month", "quarter", "year"}


def is_frame(given: Any) -> bool:
    return hasattr(type(given), "columns") and type(given).__name__.endswith("DataFrame")


def plain(given: Any, keys: Keys) -> Any:
    """Give a frame, series or array as lists and dictionaries. Anything else comes back as it is."""
    if is_frame(given):
        return _records(given, keys)
    if hasattr(type(given), "to_frame") and hasattr(type(given), "index"):
        return _series(given, keys)
    if getattr(getattr(given, "dtype", None), "kind", "") == "m":
        # In nanoseconds, NumPy would give bare integers.
        return given.astype("timedelta64[us]").tolist()
    if hasattr(given, "tolist"):
        return given.tolist()
    return given


def _refusal(keys: Keys, cause: str, remedy: str) -> InputError:
    return InputError(f"{'.'.join(keys)}: {cause}\n  help: {remedy}")


def _series(series: Any, keys: Keys) -> Any:
    index, labels = series.index, list(series.index)
    if index.nlevels > 1:
        raise _refusal(keys, "the series has several levels of labels", "select one list from it")
    is_named = bool(labels) and all(isinstance(label, str) for label in labels)
    if keys[-1] == "position":
        if is_named and labels[0].lower().startswith(("lat", "y")):
            raise _refusal(keys, "the latitude comes first", "give [longitude, latitude]")
    elif DESIGNS & set(keys):
        pass
    elif is_named and (BY_NAME & set(keys) or not all(map(MONTH.search, labels))):
        return _by_label(labels, list(series), keys)
    elif not is_named and not index.is_monotonic_increasing:
        if index.name is not None or not isinstance(labels[0], Integral):
            return list(series.sort_index())
        if sorted(labels) == list(range(1, len(labels) + 1)):
            remedy = "call sort_index() if they are periods, or else tolist()"
            raise _refusal(keys, "the labels of the series are out of order", remedy)
    return list(series)


def _by_label(labels: list[Any], values: list[Any], keys: Keys) -> dict[Any, Any]:
    if len(set(labels)) < len(labels):
        raise _refusal(keys, "a label is repeated", "give each name once")
    pairs = zip(labels, values, strict=True)
    return {label: value for label, value in pairs if not _is_missing(value)}


def _records(frame: Any, keys: Keys) -> dict[Any, Any]:
    names = list(getattr(frame, "index", []))
    if keys[-1] not in RECORDS or not names or not all(isinstance(name, str) for name in names):
        remedy = "give one of its columns, or give it in place of a sheet, as files.demand"
        raise _refusal(keys, "a data frame cannot be the value of this key", remedy)
    columns = list(frame.columns)
    rows = [_by_label(columns, list(row), keys) for row in frame.itertuples(index=False)]
    return _by_label(names, rows, keys)


def as_csv(frame: Any, keys: Keys) -> str:
    """Write a frame as the sheet that the last of `keys` names."""
    if getattr(frame.columns, "nlevels", 1) > 1:
        raise _refusal(keys, "the frame has several rows of headings", "give it one")
    header = list(frame.columns)
    is_pandas = hasattr(frame, "itertuples")
    rows = list(map(list, frame.itertuples(index=False) if is_pandas else frame.iter_rows()))
    words = {str(heading).lower().split("(")[0].strip() for heading in header}
    if is_pandas and _has_labels(frame.index, words):
        levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
        header[:0] = [_heading(level, keys[-1]) for level in levels]
        rows = [[*labels, *row] for *labels, row in zip(*levels, rows, strict=True)]
    elif keys[-1] == "demand" and not words & (PLACES | PERIODS):
        header.insert(0, "voyage")
        rows = [[number, *row] for number, row in enumerate(rows, start=1)]
    text = io.StringIO()
    lines = ([_cell(value, keys) for value in row] for row in [header, *rows])
    csv.writer(text, lineterminator="\n").writerows(lines)
    return text.getvalue()


def _has_labels(index: Any, headings: set[str]) -> bool:
    """Tell an index that says what rows are from one that only counts them."""
    if any(name is not None for name in index.names):
        return not all(str(name).lower() in headings for name in index.names)
    if all(isinstance(label, Integral) for label in index):
        return not headings & (PLACES | PERIODS) and list(index) != list(range(len(index)))
    return True


def _heading(level: Any, kind: str) -> str:
    if level.name is not None:
        return str(level.name)
    if all(isinstance(label, str) and not MONTH.fullmatch(label) for label in level):
        return {"ships": "ship", "distances": ""}.get(kind, "port")
    return "voyage"


def _is_missing(value: Any) -> bool:
    is_nan = isinstance(value, float) and math.isnan(value)
    return value is None or is_nan or type(value).__name__ in ("NAType", "NaTType")


def _cell(value: Any, keys: Keys) -> str:
    if _is_missing(value):
        return ""
    value = plain(_quantities.plain(value, keys), keys)
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(repr, value))}]"
    if isinstance(value, timedelta):
        return f"{_cell(value.total_seconds(), keys)} s"
    if isinstance(value, date):
        return f"{value:%Y-%m-%d}"
    if isinstance(value, bool | Integral) or not isinstance(value, Real | Decimal):
        return str(value)
    number = Decimal(repr(float(value)))
    if not number.is_finite() or number == int(number):
        return f"{number:.0f}"
    # With no decimal mark, it reads the same whatever files.decimal_mark is.
    sign, digits, exponent = number.as_tuple()
    return f"{'-' * sign}{''.join(map(str, digits))}e{exponent}"
