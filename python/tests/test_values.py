"""Data frames, series and quantities, which must mean what they say."""

from datetime import timedelta
from pathlib import Path

import boiloff
import numpy as np
import pandas as pd
import pint
import polars as pl
import pytest
import unyt

UNITS = pint.UnitRegistry()


@pytest.fixture
def two_ports(command):
    command("new", "trade.toml")
    return {"extends": "trade.toml", "schedule": {"voyages": 2}}


def total(case, overrides=None):
    return boiloff.solve(case, overrides).cost["total"]


WIDE = pd.DataFrame({"Fos": [90000.5, 120000], "Barcelona": [70000, 150000]})
LONG = pd.DataFrame(
    {
        "port": ["Fos", "Fos", "Barcelona", "Barcelona"],
        "voyage": [1, 2, 1, 2],
        "demand": [90000.5, 120000, 70000, 150000],
    }
)
FRAMES = {
    "wide": WIDE,
    "dated": WIDE.set_axis(pd.date_range("2027-01-01", periods=2, freq="14D")),
    "numbered backwards": WIDE.set_axis([1, 2]).iloc[::-1],
    "by port": WIDE.set_axis([1, 2]).T,
    "long": LONG.sample(frac=1, random_state=1),
    "indexed": LONG.set_index(["port", "voyage"]),
    "polars": pl.DataFrame(LONG.to_dict("list")),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", FRAMES)
def test_a_frame_stands_for_a_sheet(two_ports, name):
    expected = total(two_ports, {f"ports.{port}.demand_mean": WIDE[port] for port in WIDE})
    files = {"demand": FRAMES[name], "decimal_mark": ","}
    assert total({**two_ports, "files": files}) == expected
    assert total(two_ports, {"files.demand": FRAMES[name]}) == expected


def test_a_run_takes_a_case_and_frames_and_repeats(two_ports):
    ports = [pd.DataFrame({"call_fee": [fee, np.nan]}, ["Fos", "Barcelona"]) for fee in (1e5, 2e5)]
    experiment = {"case": {**two_ports, "files": {"demand": WIDE}}, "grid": {"files.ports": ports}}
    first, second = (boiloff.run(experiment, budget=budget) for budget in (20, timedelta(hours=1)))
    assert first.folder == second.folder and first.points.equals(second.points)
    assert first.points["total"][0] == total(experiment["case"])
    assert first.points["total"][1] > first.points["total"][0]
    assert boiloff.run(two_ports).points["total"][0] == total(two_ports)


def test_labels_are_used_or_refused(two_ports):
    fees = pd.DataFrame({"call_fee": [3e5, 4e5]}, index=["Barcelona", "Fos"])
    settings = {"ports.Fos.call_fee": 4e5, "ports.Barcelona.call_fee": 3e5}
    expected = total(two_ports, settings)
    assert total({**two_ports, "ports": fees}) == total(two_ports, pd.Series(settings)) == expected

    prices = pd.Series([300, 200], pd.Index([2, 1], name="voyage"))
    assert total(two_ports, {"price.lng": prices}) == total(two_ports, {"price.lng": [200, 300]})
    by_port = pd.Series({"Fos": 9e4, "Barcelona": 7e4})
    for value in (pd.DataFrame({1: [9e4], 2: [7e4]}), by_port, pd.Series([9e4, 7e4], [2, 1])):
        with pytest.raises(boiloff.InputError, match="ports.Fos.demand_mean"):
            boiloff.solve(two_ports, {"ports.Fos.demand_mean": value})


@pytest.mark.parametrize(
    ("key", "quantity", "number"),
    [
        ("distances.Arzew.Fos", 1000 * UNITS.km, 1000 / 1.852),
        ("distances.Arzew.Fos", 1000 * unyt.km, 1000 / 1.852),
        ("distances.Arzew.Fos", 1000 * UNITS.mile, 1609.344 / 1.852),
        ("ports.Fos.demand_mean", np.array([45, 54]) * UNITS.kilotonne, [100000, 120000]),
        ("ports.Fos.demand_mean", [45e6, 54e6] * unyt.kg, [100000, 120000]),
        ("ships.carrier.min_speed", 15 * UNITS.knot, 15),
        ("ships.carrier.boil_off_per_day", 0.2 * UNITS.percent, 0.002),
        ("price.lng", 10 / (1e6 * UNITS.Btu_it), 230),
        ("shift.seasons", UNITS.Quantity(9, "degF"), 5),
        ("ports.Fos.call_hours", np.timedelta64(36 * 3600 * 10**9, "ns"), 36),
    ],
)
def test_a_quantity_is_converted(two_ports, key, quantity, number):
    assert total(two_ports, {key: quantity}) == pytest.approx(total(two_ports, {key: number}))


def test_a_quantity_of_another_kind_is_refused(two_ports):
    for quantity in (3 * UNITS.kg, 3 * unyt.V):
        with pytest.raises(boiloff.InputError, match="distances.Arzew.Fos"):
            boiloff.solve(two_ports, {"distances.Arzew.Fos": quantity})
    assert not Path("results").exists()
