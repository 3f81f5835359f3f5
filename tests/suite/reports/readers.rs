//! Frames and the schema, read by other programs. Run by `make test-readers`.

use std::process::Command;

use crate::support::{Lab, Output, repository};

fn python(lab: &Lab, script: &str, arguments: &[&str]) {
    let mut command = Command::new("python");
    Output::of(command.args(["-c", script]).args(arguments).current_dir(lab.path(""))).exits(0);
}

#[test]
#[ignore = "needs PyArrow, DuckDB and Polars; `make test-readers` installs them and runs this"]
fn frames_filter_sort_join_and_unite() {
    let lab = Lab::new();
    lab.write("whole.toml", "case = 'shuttle.toml'\ngrid.price.fuel = [10, 11]");
    lab.write(
        "real.toml",
        "case = 'shuttle.toml'\ngrid.price.fuel = { from = 1, to = 2, step = 0.5 }",
    );
    lab.boiloff(&["run", "whole.toml", "real.toml"]).exits(0);
    let script = r#"
import duckdb, polars, pyarrow.compute as pc, pyarrow.parquet as pq
legs, points = (pq.read_table(f"results/whole/{name}.parquet") for name in ["legs", "points"])
laden = legs.filter(pc.field("kind") == "laden").sort_by("to")
assert laden.join(points.select(["point", "status", "hash"]), ["point", "status"]).num_rows == 2
both = "read_parquet(['results/whole/points.parquet', 'results/real/points.parquet'])"
assert duckdb.sql(f'select sum("price.fuel") from {both}').fetchall() == [(25.5,)]
assert polars.read_csv("results/real/points.csv", infer_schema_length=1)["price.fuel"][1] == 1.5
assert polars.read_parquet("results/real/legs.parquet")["kind"].to_list() == ["laden", "ballast"] * 3
"#;
    python(&lab, script, &[]);
}

#[test]
#[ignore = "needs jsonschema; `make test-readers` installs it and runs this"]
fn the_schema_accepts_every_experiment_and_refuses_a_misspelt_key() {
    let lab = Lab::new();
    lab.write("schema.json", lab.boiloff(&["schema", "experiment"]).exits(0).stdout);
    lab.sweep("grid.price.fuel = [1]");
    let script = r#"
import json, pathlib, sys, tomllib, jsonschema
schema = jsonschema.Draft7Validator(json.load(open("schema.json")))
files = [file for file in pathlib.Path(sys.argv[1]).glob("*/*.toml") if file.parent.name != "cases"]
assert len(files) > 15
for file in [*files, pathlib.Path("results/sweep/inputs.toml")]:
    schema.validate(tomllib.loads(file.read_text()))
assert not schema.is_valid({"case": "yamal", "gird": {}})
assert not schema.is_valid({"case": "yamal", "table": [{"name": "no columns"}]})
"#;
    python(&lab, script, &[repository("experiments").to_str().unwrap()]);
}
