"""Python values as TOML."""

import json
import os
from collections.abc import Iterable, Mapping
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

from ._program import InputError


def document(table: Mapping[str, Any]) -> str:
    return "".join(f"{entry}\n" for entry in _entries(table))


def value(given: Any) -> str:
    if hasattr(given, "tolist"):  # NumPy's arrays and scalars
        given = given.tolist()
    if isinstance(given, bool):
        return str(given).lower()
    if isinstance(given, Integral):
        return str(int(given))
    if isinstance(given, Real | Decimal):
        return repr(float(given))
    if isinstance(given, str | os.PathLike):
        return json.dumps(os.fspath(given), ensure_ascii=False)
    if isinstance(given, Mapping):
        return f"{{ {', '.join(_entries(given))} }}"
    if isinstance(given, Iterable):
        return f"[{', '.join(map(value, given))}]"
    raise InputError(
        f"{given!r} cannot be a value\n  help: give a number, text, a list or a dictionary"
    )


def _entries(table: Mapping[Any, Any]) -> list[str]:
    return [f"{value(str(key))} = {value(given)}" for key, given in table.items()]
