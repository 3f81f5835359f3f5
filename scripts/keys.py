"""Writes docs/keys.md from the JSON Schemas that the program prints. Usage: keys.py PROGRAM [--check]."""

import json
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Schema = dict[str, Any]
PAGE = Path(__file__).parents[1] / "docs/keys.md"
INTRODUCTION = """# Keys

These tables list every key of a [case](case.md) and of an [experiment](experiment.md). `make keys` writes them
from the program's own schemas. The keys say *voyage* for a period of the horizon. A key that is given "in each
period" takes a list with one value for each period, or one number for all. The case that `boiloff new`
writes has every key that a case requires.
"""
SAME_AS = {
    "supplies.NAME": "A further supply port takes the keys of `[supply]`, except `name`.",
    "port_defaults": "Any key of `[ports.NAME]` except `position`, for the ports that leave it out.",
}


def choices(schema: Schema, root: Schema) -> Iterator[Schema]:
    """The schema itself, and each that it refers to or offers as an alternative."""
    yield schema
    if "$ref" in schema:
        yield from choices(root["$defs"][schema["$ref"].split("/")[-1]], root)
    for kind in ("anyOf", "oneOf", "allOf"):
        for choice in schema.get(kind, []):
            yield from choices(choice, root)


def record(schema: Schema, root: Schema, path: str) -> tuple[str, Schema] | None:
    """The heading and the schema of the table that a key holds, if it holds one."""
    for choice in choices(schema, root):
        if choice.get("properties"):
            return path, choice
        for kind, inner in (("additionalProperties", f"{path}.NAME"), ("items", f"[{path}]")):
            if isinstance(choice.get(kind), dict) and (found := record(choice[kind], root, inner)):
                return found
    return None


def row(name: str, schema: Schema, is_required: bool) -> str:
    default = schema.get("default")
    shown = "" if default in (None, "", [], {}) else f"`{json.dumps(default)}`"
    meaning = " ".join(schema.get("description", "").split()).replace("|", r"\|")
    cells = (f"`{name}`", "required" if is_required else shown, schema.get("x-unit", ""), meaning)
    return f"| {' | '.join(cells)} |\n"


def tables(path: str, schema: Schema, root: Schema) -> Iterator[str]:
    heading = f"\n### `[{path}]`\n\n" if path else "\n"
    if path in SAME_AS:
        yield f"{heading}{SAME_AS[path]}\n"
        return
    rows, inner = [], []
    for name, key in schema["properties"].items():
        found = record(key, root, f"{path.strip('[]')}.{name}".lstrip("."))
        if found and not path:
            inner.append(found)
        else:
            rows.append(row(name, key, name in schema.get("required", [])))
    yield f"{heading}| Key | Default | Unit | Meaning |\n|---|---|---|---|\n{''.join(rows)}"
    for inner_path, inner_schema in inner:
        yield from tables(inner_path, inner_schema, root)


def page(program: str) -> str:
    parts = [INTRODUCTION]
    for kind, title in (("case", "A case"), ("experiment", "An experiment")):
        printed = subprocess.run([program, "schema", kind], check=True, capture_output=True)
        root = json.loads(printed.stdout)
        parts += [f"\n## {title}\n", *tables("", root, root)]
    return "".join(parts)


if __name__ == "__main__":
    text = page(sys.argv[1])
    if sys.argv[2:] != ["--check"]:
        PAGE.write_text(text)
    elif PAGE.read_text() != text:
        sys.exit("docs/keys.md is out of date; run `make keys`")
