"""Sea distances, and the manual's way from a new case to a figure."""

import json
import re
import shlex
from pathlib import Path

import boiloff
import pytest
import searoute

ARZEW, FOS, RAS_LAFFAN = (-0.25, 35.81), (4.85, 43.42), (51.6, 25.93)
REVITHOUSSA, ROVIGO = (23.40, 37.96), (12.59, 45.09)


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


def distance(start, end, **options):
    return boiloff.sea_distances({"A": start, "B": end}, **options)["A"]["B"]


@pytest.mark.filterwarnings("ignore:.*from the network")
@pytest.mark.parametrize(
    ("passage", "start", "end"),
    [
        ("corinth", REVITHOUSSA, ROVIGO),
        ("cape_cod", (-71.05, 42.39), (-71.39, 41.80)),
        ("oresund", (14.30, 53.91), (11.83, 57.69)),
    ],
)
def test_only_a_small_ship_takes_a_narrow_passage(passage, start, end):
    through = searoute.searoute([*start], [*end], units="naut", append_orig_dest=True)
    assert distance(start, end, allow=passage) == pytest.approx(through.properties["length"], abs=1)
    assert distance(start, end) > 1.2 * through.properties["length"]
    assert distance(REVITHOUSSA, ROVIGO) == pytest.approx(875, rel=0.02)


ROTTERDAM, FUTTSU, SABETTA = (4.08, 51.97), (139.82, 35.34), (72.1, 71.27)


@pytest.mark.filterwarnings("ignore:.*from the network")
@pytest.mark.parametrize(
    ("passage", "start", "end"),
    [
        ("suez", RAS_LAFFAN, FOS),
        ("babalmandab", RAS_LAFFAN, FOS),
        ("gibraltar", ROTTERDAM, FOS),
        ("panama", (-93.87, 29.75), FUTTSU),
        ("malacca", RAS_LAFFAN, (103.67, 1.23)),
        ("sunda", (106.8, -5.9), (100.0, -12.0)),
        ("south_africa", (7.15, 4.42), (32.6, -26.0)),
        ("chili", (-62.3, -38.8), (-73.1, -36.8)),
        ("ormuz", RAS_LAFFAN, FOS),
        ("bosporus", (30.7, 46.5), FOS),
    ],
)
def test_each_passage_can_be_avoided(passage, start, end):
    if passage in ("ormuz", "bosporus"):
        with pytest.raises(RuntimeError, match="no way by sea"):
            distance(start, end, avoid=passage)
    else:
        assert distance(start, end, avoid=passage) > 1.1 * distance(start, end)


@pytest.mark.filterwarnings("ignore:.*from the network")
def test_avoiding_closes_the_passage_alone_and_all_of_it():
    for passage, start, end in [
        ("suez", RAS_LAFFAN, (32.36, 29.65)),
        ("gibraltar", FOS, (-5.43, 36.13)),
        ("panama", (-93.87, 29.75), (-79.91, 9.34)),
    ]:
        assert distance(start, end, avoid=passage) == distance(start, end)
    # By the Pacific and Panama, where the Cape would take some 11,000 miles.
    assert distance(RAS_LAFFAN, ROTTERDAM, avoid=["suez", "south_africa"]) > 17000
    by_the_north = distance(SABETTA, FUTTSU, arctic=True)
    assert distance(SABETTA, FUTTSU, arctic=True, avoid="bering") > 2 * by_the_north


def test_the_working_folder_is_not_imported_and_an_old_searoute_is_refused(monkeypatch):
    Path("random.py").write_text("raise SystemExit('it was run')")
    assert distance(ARZEW, FOS) == 552
    Path("old/searoute-1.4.3.dist-info").mkdir(parents=True)
    Path("old/searoute-1.4.3.dist-info/METADATA").write_text("Name: searoute\nVersion: 1.4.3")
    Path("old/searoute.py").touch()
    monkeypatch.setenv("PYTHONPATH", "old")
    with pytest.raises(RuntimeError, match="has version 1.4.3"):
        distance(ARZEW, FOS)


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
    result = boiloff.load("results/carbon")
    assert result.points["hulls"].min() >= result.points["least_hulls"].max() >= 1
    assert "Revithoussa" in result.figures["map"].svg
    assert "searoute 1.6.0" in (result.folder / "inputs.toml").read_text()


def test_a_run_that_leaves_out_an_earlier_option_says_so(command):
    command("new", "trade.toml")
    for _ in range(2):
        assert "warning" not in command("sea", "trade.toml", "--avoid", "suez").stderr
    assert "run again with --avoid suez" in command("sea", "trade.toml").stderr


@pytest.mark.filterwarnings("ignore:.*cannot be sailed")
def test_a_canal_becomes_a_way_of_its_own_and_the_open_way_goes_round(command):
    command("new", "trade.toml")
    case = Path("trade.toml")
    case.write_text(case.read_text().replace("[-0.25, 35.81]", str([*RAS_LAFFAN])))
    printed = json.loads(command("sea", "trade.toml", "--via", "suez,panama", "--json").stdout)
    through = searoute.searoute([*RAS_LAFFAN], [*FOS], units="naut", append_orig_dest=True)
    assert [*printed["via"]] == ["suez"]
    assert printed["via"]["suez"][0]["miles"] == pytest.approx(through.properties["length"], abs=1)
    assert printed["distances"][0]["miles"] > 2 * through.properties["length"]

    # The way and its own keys outlast a run that does not name it.
    case.write_text(case.read_text().replace("[via.suez]", "[via.suez]\ntoll = 5  # assumed"))
    before = case.read_text().replace("panama, ", "").replace(", panama", "")
    said = command("sea", "trade.toml").stderr
    assert case.read_text() == before
    assert "--avoid suez" not in said
    assert "slots = 0" in command("sea", "trade.toml", "--avoid", "suez", code=2).stderr

    overrides = {"schedule.round_trip_days": 70, "solver.gap": 0.05}
    solution = boiloff.solve("trade.toml", overrides, plot=True)
    assert {trip["via"] for trip in solution.trips} == {"suez"}
    assert "Via suez" in solution.figures["map_all"].svg
    assert "Straight lines" not in solution.figures["map_all"].svg
