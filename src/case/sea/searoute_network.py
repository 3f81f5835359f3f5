"""Print searoute's version and its network of lanes, as JSON for the program to read."""

import json
import sys
from importlib.metadata import version

import searoute

# Other versions have other lanes, or give them in another form.
SUPPORTED = ((1, 6), (2, 0))


def main() -> None:
    """Print the version, with no edges if it is not supported."""
    found = version("searoute")
    edges = None
    if SUPPORTED[0] <= tuple(int(part) for part in found.split(".")[:2]) < SUPPORTED[1]:
        edges = [
            # searoute has one name for the Northern Sea Route and the Northwest Passage.
            {"ends": ends, "km": data["weight"], "is_arctic": data.get("passage") == "northwest"}
            for *ends, data in searoute.setup_M("networkx").edges(data=True)
        ]
    json.dump({"version": found, "edges": edges}, sys.stdout)


if __name__ == "__main__":
    main()
