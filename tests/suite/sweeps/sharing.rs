//! Points that differ only in money share their bounds and plans.

use std::fmt::Write;

use sha2::{Digest, Sha256};

use crate::support::{Lab, Row, numbers, repository, texts};

const KEYS: [(&str, f64); 9] = [
    ("scale.price.lng", 2.0),
    ("scale.price.fuel", 2.0),
    ("price.carbon", 200.0),
    ("ships.*.hire", 9e4),
    ("supply.toll", 3e5),
    ("ports.*.call_fee", 2e5),
    ("ports.*.handling_cost", 5.0),
    ("ports.*.holding_cost", 9.0),
    ("ports.*.tank_cost", 2.0),
];

/// Three keys at their eight corners, and then at `draws` points within, some at zero.
fn sweep(case: &str, seed: u64, draws: usize) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut text = format!("case = {:?}\nset.solver.gap = 1e-6\n", repository(case));
    for (axis, (key, most)) in random.choose_multiple(KEYS, 3).into_iter().enumerate() {
        let (mut random, least) =
            (random.fork(), if axis == 0 && !key.starts_with("scale") { 0.0 } else { 0.4 });
        let corners = (0..8).map(|corner| f64::from(corner >> axis & 1));
        let shares = corners.chain((0..draws).map(|_| (random.f64() - 0.1).max(0.0)));
        let values: Vec<f64> = shares.map(|share| most * (least + (1.0 - least) * share)).collect();
        writeln!(text, "zip.'{key}' = {values:?}").unwrap();
    }
    text
}

/// With no time, the points within have only what the stored corners prove.
fn share(lab: &Lab, text: &str) -> Vec<Row> {
    lab.write("sweep.toml", format!("{text}set.solver.time_limit = 1e-9"));
    lab.boiloff(&["run", "sweep.toml"]);
    lab.points()
}

fn solve(lab: &Lab, text: &str) -> Vec<Row> {
    lab.write("sweep.toml", text);
    lab.boiloff(&["run", "sweep.toml"]).exits(0);
    lab.points()
}

#[test]
fn no_shared_bound_exceeds_an_optimum_that_was_proven_alone() {
    let mut cases: Vec<String> = repository("tests/reference/via")
        .read_dir()
        .unwrap()
        .map(|file| file.unwrap().path().display().to_string())
        .collect();
    cases.retain(|name| name.ends_with(".toml"));
    cases.sort();
    for (seed, case) in (0..).zip(&cases) {
        let (lab, whole) = (Lab::new(), sweep(case, seed, 16));
        let alone = solve(&Lab::new(), &whole);
        solve(&lab, &sweep(case, seed, 0));
        let shared = share(&lab, &whole);
        for (bound, optimum) in
            numbers(&shared, "lower_bound").into_iter().zip(numbers(&alone, "objective"))
        {
            assert!(
                (0.8 * optimum..=optimum * (1.0 + 1e-8)).contains(&bound),
                "{case}: {bound} for {optimum}"
            );
        }
    }
}

#[test]
fn a_shared_bound_names_its_sources_and_falls_with_them() {
    let (lab, case) = (Lab::new(), "experiments/cases/yamal.toml");
    let corners = solve(&lab, &sweep(case, 1, 0));
    let before = numbers(&share(&lab, &sweep(case, 1, 16)), "lower_bound")[8];
    let hash = lab.points()[8]["hash"].clone();
    let body = |path: &std::path::Path| -> serde_json::Value {
        serde_json::from_str(std::fs::read_to_string(path).unwrap().lines().nth(1).unwrap())
            .unwrap()
    };
    let revisions = lab.path(&format!("results/.boiloff/revisions/{}/{hash}", &hash[..2]));
    let stored = body(&revisions.read_dir().unwrap().next().unwrap().unwrap().path());
    let sources = stored["bound_from"].as_array().unwrap();
    let part = |source: &serde_json::Value| {
        source["weight"].as_f64().unwrap() * source["bound"].as_f64().unwrap()
    };
    assert_eq!(sources.iter().map(part).sum::<f64>(), before);
    assert!(
        sources
            .iter()
            .all(|source| texts(&corners, "hash").contains(&source["point"].as_str().unwrap()))
    );

    for hash in texts(&corners, "hash") {
        let name = format!("results/.boiloff/points/{}/{hash}.jsonl", &hash[..2]);
        let mut entry = body(&lab.path(&name));
        (entry["solution"]["lower_bound"], entry["solution"]["gap"], entry["withdrawals"]) =
            (0.into(), 1.into(), 1.into());
        let checksum = format!("{:x}", Sha256::digest(entry.to_string()));
        lab.write(
            &name,
            format!(
                "{}\n{entry}\n",
                serde_json::json!({ "format": 4, "point": hash, "checksum": checksum })
            ),
        );
    }
    assert!(numbers(&share(&lab, &sweep(case, 1, 16)), "lower_bound")[8] < 0.9 * before);
}

#[test]
fn a_few_leaders_prove_a_hard_family_whatever_the_jobs() {
    let text = format!(
        "case = {:?}\nset.solver.gap = 0.025\ngrid.'scale.price.fuel' = {{ from = 0.7, to = 1.3, count = 12 }}",
        repository("benches/cases/caribbean.toml")
    );
    let [one, three] = ["--jobs=1", "--jobs=3"].map(|jobs| {
        let lab = Lab::new();
        lab.write("sweep.toml", &text);
        assert_eq!(
            lab.boiloff(&["run", "sweep.toml", jobs]).exits(0).summary(),
            "12 points: 12 solved, 0 cached, 0 failed"
        );
        assert!(
            numbers(&lab.points(), "seconds").into_iter().filter(|&seconds| seconds > 0.0).count()
                <= 4
        );
        assert_eq!(
            lab.boiloff(&["run", "sweep.toml"]).summary(),
            "12 points: 0 solved, 12 cached, 0 failed"
        );
        lab.untimed("results/sweep/points.csv")
    });
    assert_eq!(texts(&one, "status"), ["optimal"; 12]);
    assert_eq!(one, three);
}

#[test]
fn timetables_share_their_bounds_and_their_fleet() {
    let (lab, case) = (Lab::new(), "tests/formats/3/canal.toml");
    let text = |charters: &str| {
        format!(
            "case = {:?}\nset.solver.gap = 1e-3\ngrid.ships.boat.charter = {charters}\n",
            repository(case)
        )
    };
    solve(&lab, &text("[5000, 15000]"));
    let shared = share(&lab, &text("[7000, 5000, 9000, 11000, 13000, 15000]"));
    for (bound, charter) in
        numbers(&shared, "lower_bound").into_iter().zip(numbers(&shared, "ships.boat.charter"))
    {
        // One hull for 40 days, and four trips through the canal.
        assert!((0.999..=1.0).contains(&(bound / (40.0 * charter + 416_000.0))), "{bound}");
    }
    assert_eq!(texts(&shared, "least_hulls"), ["1"; 6]);
}

#[test]
fn points_that_differ_in_more_than_money_share_nothing() {
    let (lab, text) = (Lab::new(), "case = 'yamal'\nzip.price.lng = [4000, 5000]\n");
    solve(&lab, "case = 'yamal'\ngrid.price.lng = [4000]");
    let gap = |more: &str| numbers(&share(&lab, &format!("{text}{more}\n")), "gap")[1];
    assert!(gap("zip.'scale.ports.*.demand_mean' = [1, 1.01]") > 0.5);
    assert!(gap("") < 0.3);
}
