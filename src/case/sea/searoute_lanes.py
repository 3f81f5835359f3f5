"""Ask searoute for lanes. The program sends this script a request as JSON, and reads its answer."""

import json
import sys
import warnings
from importlib.metadata import version

import searoute


def lane(start: list[float], end: list[float], avoid: list[str]) -> list[list[float]]:
    """Return the network's nodes on the shortest way, or none if there is no way."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        feature = searoute.searoute(start, end, units="naut", restrictions=avoid)
    return [list(point) for point in feature.geometry.coordinates]


def main() -> None:
    """Answer the request on standard input."""
    request = json.load(sys.stdin)
    lanes = [lane(start, end, request["avoid"]) for start, end in request["pairs"]]
    json.dump({"version": version("searoute"), "lanes": lanes}, sys.stdout)


if __name__ == "__main__":
    main()
