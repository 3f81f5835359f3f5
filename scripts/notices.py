"""Write the licence notices of all that the program links, and the wheel's licence expression.

With --check, change nothing, and fail if either is out of date.
"""

import json
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[1]
NOTICES = ROOT / "assets" / "THIRD-PARTY-NOTICES.txt"
PROJECT = ROOT / "pyproject.toml"
NOTICE_FILE = re.compile(r"(licen[cs]e|copying|copyright|notice|unlicense)", re.IGNORECASE)
# Where a package offers a choice of licences, the earliest of these is taken.
PREFERRED = ["MIT", "Apache-2.0", "BSD-3-Clause", "BSD-2-Clause", "Zlib"]
# What the sources that highs-sys bundles are under, which its own manifest does not say.
BUNDLED = {"highs-sys": ["MIT", "Apache-2.0", "BSD-3-Clause", "Zlib"], "lz4-sys": ["BSD-2-Clause"]}
# Folders of bundled sources that are not compiled in.
UNUSED = {"catch", "contrib", "docs", "examples", "highspy-extras", "programs", "tests"}
HEADER = """\
The boiloff program holds code of the packages below, and of Rust's standard library (MIT OR
Apache-2.0, copyright The Rust Project Contributors). HiGHS comes with highs-sys.
`make notices` writes this file.
"""


def cargo(*arguments: str) -> str:
    """Run cargo on the locked dependencies, and return what it prints."""
    command = ["cargo", *arguments, "--locked"]
    return subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True).stdout


def linked_packages() -> list[dict[str, Any]]:
    """Give the packages in the program, on either kind of Linux machine. Macros are not in it."""
    targets = [f"--target={cpu}-unknown-linux-gnu" for cpu in ("x86_64", "aarch64")]
    tree = cargo("tree", "--edges=normal,no-proc-macro", "--prefix=none", *targets)
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    platforms = [target.replace("--target", "--filter-platform") for target in targets]
    packages = json.loads(cargo("metadata", "--format-version=1", *platforms))["packages"]
    found = [it for it in packages if (it["name"], f"v{it['version']}") in linked and it["source"]]
    return sorted(found, key=lambda package: (package["name"], package["version"]))


def licences(expression: str) -> list[str]:
    """Choose one licence from each part of an SPDX expression that has to be kept."""
    chosen = []
    for part in expression.replace("/", " OR ").split(" AND "):
        choices = [choice.strip("() ") for choice in part.split(" OR ")]
        chosen.append(next((name for name in PREFERRED if name in choices), choices[0]))
    return chosen


def notice_files(package: dict[str, Any]) -> list[tuple[str, str]]:
    """Give the name and text of each notice. Bundled C sources have their own, further down."""
    folder = Path(package["manifest_path"]).parent
    paths = folder.rglob("*") if package["name"].endswith("-sys") else folder.iterdir()
    used = (path for path in paths if not UNUSED & set(path.relative_to(folder).parts))
    found = sorted(path for path in used if NOTICE_FILE.search(path.name) and path.is_file())
    return [(str(path.relative_to(folder)), path.read_text(errors="replace")) for path in found]


def notices(packages: list[dict[str, Any]]) -> str:
    """List the packages, and then each distinct text once, under all that have it."""
    texts: dict[str, tuple[str, list[str]]] = {}
    listed = []
    for package in packages:
        name, files = f"{package['name']} {package['version']}", notice_files(package)
        authors = [re.sub(r"\s*<.*>", "", author) for author in package["authors"]]
        credit = f", by {', '.join(authors)}" if authors else ""
        lack = "" if files else "; it has no notice of its own, and the standard text applies"
        listed.append(f"{name}: {package['license']}{credit}{lack}\n")
        for file, text in files:
            tidy = "\n".join(line.rstrip() for line in text.strip("\n").splitlines())
            texts.setdefault(" ".join(text.split()), (tidy, []))[1].append(f"{name}: {file}")
    rule = "=" * 80
    parts = ["\n".join(["", rule, *owners, rule, text, ""]) for text, owners in texts.values()]
    return "".join([HEADER, "\n", *listed, *parts])


def main() -> None:
    """Write both files, or check them."""
    packages = linked_packages()
    names = {name for it in packages for name in licences(it["license"])}
    names |= {name for it in packages for name in BUNDLED.get(it["name"], [])}
    expression = " AND ".join(["MIT", *sorted((names | {"OFL-1.1"}) - {"MIT"})])
    project = re.sub(r"(?m)^license = .*", f'license = "{expression}"', PROJECT.read_text())
    for path, text in ((NOTICES, notices(packages)), (PROJECT, project)):
        if "--check" not in sys.argv:
            path.write_text(text, encoding="utf-8")
        elif not path.is_file() or path.read_text(encoding="utf-8") != text:
            sys.exit(f"{path.relative_to(ROOT)} is out of date; run `make notices`")


if __name__ == "__main__":
    main()
