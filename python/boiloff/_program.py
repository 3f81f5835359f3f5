"""Finds and runs the program."""

import os
import re
import signal
import subprocess
import sys
import tempfile
import warnings
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

BAD_INPUT = 2
# The program needs this long to store what it has, once it is interrupted.
GRACE_SECONDS = 15


class InputError(ValueError):
    """Bad input. Its text names the file, key, cause and remedy of each fault."""


@dataclass(frozen=True)
class Outcome:
    stdout: str
    errors: str

    def warn_of_errors(self) -> None:
        if self.errors:
            warnings.warn(self.errors, stacklevel=3)


def program() -> str:
    if named := os.environ.get("BOILOFF_PROGRAM"):
        return named
    for file in metadata.files("boiloff") or []:
        # `pip install --target` moves the program after it has recorded its place.
        if file.stem == "boiloff" and file.parent.name in ("bin", "Scripts"):
            for path in (Path(str(file.locate())), Path(__file__).parents[1] / "bin" / file.name):
                if path.is_file():
                    return str(path)
    raise RuntimeError("the program is missing; install boiloff again, or set BOILOFF_PROGRAM")


def call(arguments: list[str], scratch: str | None = None, *, progress: bool = False) -> Outcome:
    """Run the program. `scratch` is a folder that messages need not mention."""
    environment = {"BOILOFF_PYTHON": sys.executable, **os.environ, "BOILOFF_PROGRESS": "lines"}
    # However Python ends, the pipe closes, and the program stores what it has and stops.
    environment["BOILOFF_STOP_WITH_INPUT"] = "1"
    with tempfile.TemporaryFile() as stdout:
        # In a session of its own, it gets one interrupt from us, and no second from the terminal.
        with subprocess.Popen(
            [program(), *arguments],
            stdin=subprocess.PIPE,
            stdout=stdout,
            stderr=subprocess.PIPE,
            env=environment,
            encoding="utf-8",
            errors="replace",
            start_new_session=True,
        ) as process:
            try:
                stderr = _follow(process, progress)
                process.wait()
            except BaseException:
                _stop(process)
                raise
        stdout.seek(0)
        printed = stdout.read().decode()
    if scratch:
        stderr = stderr.replace(scratch + os.sep, "")
    messages = re.findall(r"^(error|warning): (.*(?:\n .*)*)", stderr, re.MULTILINE)
    for text in (text for kind, text in messages if kind == "warning"):
        warnings.warn(text, stacklevel=3)
    errors = "\n".join(text for kind, text in messages if kind == "error")
    if process.returncode == BAD_INPUT:
        raise InputError(errors)
    if process.returncode not in (0, 1):
        raise RuntimeError(f"boiloff ended with status {process.returncode}\n{stderr}")
    return Outcome(printed, errors)


def _follow(process: "subprocess.Popen[str]", progress: bool) -> str:
    kept, shown = [], False
    for line in process.stderr or []:
        kind, _, text = line.rstrip().partition(": ")
        if kind == "note":
            # It says why the program goes on, so it cannot wait for the end.
            print("\n" * shown + text, file=sys.stderr, flush=True)
            shown = False
        elif kind not in ("progress", "solving"):
            kept.append(line)
        elif progress:
            print(f"\r{_bar(text) if kind == 'progress' else text.ljust(72)}", end="", flush=True)
            shown = True
    if shown:
        print()
    return "".join(kept)


def _bar(counts: str) -> str:
    done, total = map(int, counts.split())
    return f"[{'=' * (30 * done // max(total, 1)):30}] {done}/{total} points"


def _stop(process: "subprocess.Popen[str]") -> None:
    process.send_signal(signal.SIGINT)
    try:
        process.communicate(timeout=GRACE_SECONDS)
    except (subprocess.TimeoutExpired, KeyboardInterrupt):
        process.kill()
