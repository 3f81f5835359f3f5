"""Other programs read what boiloff writes. `make test-readers` obtains them."""

import json
import re
import subprocess
from pathlib import Path

import highspy
import jsonschema
import pyscipopt
import pytest
import tomllib


def printed(pattern, *command):
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return float(re.findall(pattern, output)[-1])


def by_cbc(path):
    return printed(r"Objective value: +(\S+)", "cbc", path, "solve")


def by_glpk(path):
    form = "--lp" if path.endswith(".lp") else "--freemps"
    return printed(r"mip = +(\S+)", "glpsol", form, path)


def by_scip(path):
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(path)
    model.optimize()
    return model.getObjVal()


def by_highs(path):
    model = highspy.Highs()
    model.setOptionValue("output_flag", False)
    model.setOptionValue("mip_rel_gap", 0)
    model.readModel(path)
    model.run()
    return model.getObjectiveValue()


@pytest.mark.parametrize("path", ["model.lp", "model.mps"])
@pytest.mark.parametrize("solver", [by_cbc, by_glpk, by_scip, by_highs])
def test_an_export_has_one_optimum(command, checkout, solver, path):
    command("export", checkout / "tests/reference/small-1.toml", path, "--set", "model.segments=4")
    assert solver(path) == pytest.approx(9_553_930, abs=1)


def test_the_schema_accepts_every_case_that_the_program_does(command, checkout):
    validator = jsonschema.Draft7Validator(json.loads(command("schema", "case").stdout))
    command("new", "starter.toml")
    Path("loose.toml").write_text(
        "extends = 'yamal'\nboil_off.model = 'Fixed'\nschedule.voyages = 2.0\n"
        "price = { lng = ['80 per MMBtu', 5000], fuel = '¥4000/t' }\nshift.seasons = '2 K'"
    )
    command("keys", "loose.toml")
    folders = ["experiments/cases", "experiments/examples/data", "tests/reference"]
    cases = [path for folder in folders for path in (checkout / folder).rglob("*.toml")]
    for path in [*cases, *Path().glob("*.toml")]:
        validator.validate(tomllib.loads(path.read_text()))
    for wrong in [{"price": {"lgn": 1}}, {"price": {"lng": "dear"}}, {"risk": {"epsilon": 2}}]:
        assert not validator.is_valid(wrong)
