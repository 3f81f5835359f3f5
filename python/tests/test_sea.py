"""Sea distances, and the manual's way from a new case to a figure."""

import json
import re
import shlex
from pathlib import Path

import boiloff
import pytest
import searoute

ARZEW, FOS, RAS_LAFFAN = (-0.25, 35.81), (4.85, 43.42), (51.6, 25.93)


@pytest.mark.filterwarnings("ignore:.*from the network")
def test_distances_are_searoutes_from_port_to_port():
    ports = {"Arzew": ARZEW, "Fos": FOS, "Ras Laffan": RAS_LAFFAN}
    miles = boiloff.sea_distances(ports)
    for name, position in (("Arzew", ARZEW), ("Ras Laffan", RAS_LAFFAN)):
        route = searoute.searoute([*position], [*FOS], units="naut", append_orig_dest=True)
        assert miles[name]["Fos"] == miles["Fos"][name]
        assert miles[name]["Fos"] == pytest.approx(route.properties["length"], abs=1)
    by_the_cape = boiloff.sea_distances(ports, avoid="suez")
    assert by_the_cape["Ras Laffan"]["Fos"] > 2 * miles["Ras Laffan"]["Fos"]
    with pytest.raises(RuntimeError, match="no way by sea from Arzew to Ras Laffan"):
        boiloff.sea_distances(ports, avoid=["suez", "gibraltar"])


def test_a_port_far_from_the_lanes_draws_a_warning():
    with pytest.warns(UserWarning, match=r"Madrid is \d+ miles from the network"):
        boiloff.sea_distances({"Madrid": (-3.7, 40.4), "Fos": FOS})
    with pytest.raises(boiloff.InputError, match="longitude, latitude"):
        boiloff.sea_distances({"Futtsu": (35.34, 139.82), "Fos": FOS})


def test_the_command_keeps_a_cases_comments_and_its_own_distances(command):
    command("new", "trade.toml")
    case = Path("trade.toml")
    starter = case.read_text()
    command("sea", "trade.toml")
    assert case.read_text().replace('\n[files]\nlanes = "trade.lanes.geojson"\n', "") == starter
    own = starter.replace("Fos = 552", "Fos = 540")
    case.write_text(own)
    command("sea", "trade.toml")
    assert Path("trade.toml.bak").read_text() == own
    lane = json.loads(Path("trade.lanes.geojson").read_text())["features"][0]["geometry"]
    assert (tuple(lane["coordinates"][0]), tuple(lane["coordinates"][-1])) == (ARZEW, FOS)


def test_the_first_page_can_be_followed(command, checkout):
    page = (checkout / "docs/start.md").read_text()
    for kind, name, text in re.findall(r"```(\w+)\n(?:# (\S+\.\w+)\n)?(.*?)```", page, re.DOTALL):
        if name:
            Path(name).write_text(text)
        elif kind == "toml":
            case = Path("trade.toml")
            without_ports = re.sub(r"\[ports\..*?\n\n", "", case.read_text(), flags=re.DOTALL)
            case.write_text(f"{without_ports}\n{text}")
        elif kind == "sh":
            lines = (shlex.split(line, comments=True) for line in text.splitlines())
            for words in (words for words in lines if words[0] == "boiloff"):
                command(*words[1:])
        else:
            exec(text, {})  # noqa: S102
    result = boiloff.load("results/price")
    assert set(result.points["status"]) == {"optimal"}
    assert "Revithoussa" in result.figures["map"].svg
    assert "searoute 1.6.0" in (result.folder / "inputs.toml").read_text()
