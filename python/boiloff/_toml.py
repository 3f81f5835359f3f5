"""Python values as TOML. What a value means can depend on the key that it stands under."""

import hashlib
import json
import os
from collections.abc import Iterable, Mapping
from datetime import timedelta
from decimal import Decimal
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from . import _frames, _quantities
from ._program import InputError

Keys = tuple[str, ...]


class Writer:
    """Writes TOML. A case or a data frame within it becomes a file in `folder`."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def document(self, table: Mapping[str, Any]) -> str:
        return "".join(f"{entry}\n" for entry in self._entries(table, ()))

    def value(self, given: Any, key: str) -> str:
        return self._value(given, tuple(str(key).split(".")))

    def _entries(self, table: Mapping[Any, Any], keys: Keys) -> list[str]:
        return [
            f"{_text(str(key))} = {self._value(given, (*keys, *str(key).split('.')))}"
            for key, given in table.items()
        ]

    def _value(self, given: Any, keys: Keys) -> str:
        if isinstance(given, Mapping) and keys[-1:] in (("case",), ("extends",)):
            text = f"#:folder {Path.cwd()}\n{self.document(given)}"
            return self._stored("case", "toml", text)
        if _frames.is_frame(given) and keys[-2:-1] == ("files",):
            return self._stored(keys[-1], "csv", _frames.as_csv(given, keys))
        given = _frames.plain(_quantities.plain(given, keys), keys)
        if isinstance(given, bool):
            return str(given).lower()
        if isinstance(given, Integral):
            return str(int(given))
        if isinstance(given, Real | Decimal):
            return repr(float(given))
        if isinstance(given, timedelta):
            return _text(f"{given.total_seconds()!r} s")
        if isinstance(given, str | os.PathLike):
            return _text(os.fspath(given))
        if isinstance(given, Mapping):
            return f"{{ {', '.join(self._entries(given, keys))} }}"
        if isinstance(given, Iterable) and not isinstance(given, bytes):
            return f"[{', '.join(self._value(item, keys) for item in given)}]"
        raise InputError(
            f"{'.'.join(keys)}: {given!r} cannot be a value\n"
            "  help: give a number, text, a list or a dictionary"
        )

    def _stored(self, stem: str, extension: str, text: str) -> str:
        """Name a file by its contents, so that equal inputs make equal experiments."""
        digest = hashlib.sha256(text.encode()).hexdigest()[:12]
        path = self.folder / f"{stem if stem.isalpha() else 'table'}-{digest}.{extension}"
        self.folder.mkdir(parents=True, exist_ok=True)
        # Another run may be reading it.
        staged = path.with_name(f".{os.urandom(8).hex()}")
        staged.write_text(text, encoding="utf-8")
        staged.replace(path)
        return _text(str(path))


def _text(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
