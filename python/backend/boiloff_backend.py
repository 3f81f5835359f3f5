"""maturin's build backend, with cmake and libclang found or obtained as `make` does."""

import json
import os
import subprocess
import sys
from collections.abc import Mapping
from typing import Any

import maturin
from maturin import build_sdist, get_requires_for_build_wheel, prepare_metadata_for_build_wheel

__all__ = [
    "build_sdist",
    "build_wheel",
    "get_requires_for_build_wheel",
    "prepare_metadata_for_build_wheel",
]

TOOL_VARIABLES = ("PATH", "LIBCLANG_PATH", "BINDGEN_EXTRA_CLANG_ARGS")


def build_wheel(
    wheel_directory: str,
    config_settings: Mapping[str, Any] | None = None,
    metadata_directory: str | None = None,
) -> str:
    """Build the wheel. Nothing is installed on the system."""
    # pip hides itself from the build through PYTHONPATH, and the script may need it.
    outside = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    report = "import json, os; print(json.dumps(dict(os.environ)))"
    probed = subprocess.run(
        ["sh", "scripts/with", "build", sys.executable, "-c", report],
        env={**outside, "BOILOFF_NO_APT": "1"},
        stdout=subprocess.PIPE,
        check=False,
    )
    if probed.returncode:
        sys.exit(probed.returncode)
    found = json.loads(probed.stdout)
    os.environ.update({name: found[name] for name in TOOL_VARIABLES if name in found})
    return str(maturin.build_wheel(wheel_directory, config_settings, metadata_directory))
