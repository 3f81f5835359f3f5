//! Bad input is refused before any solve, with its file, line, key, cause and remedy.

use crate::support::{Lab, SHUTTLE, assert_has};

#[test]
fn all_faults_of_a_case_are_shown_together_with_their_lines() {
    let lab = Lab::new();
    let text = SHUTTLE
        .replace("lng = 100", "lgn = 100")
        .replace("epsilon = 0.5", "epsilon = 0.6")
        .replace("distances.Home.Away = 1000", "distances.Home.Awya = 1000");
    lab.write(
        "bad.toml",
        text.replace("demand_mean = 20000", "demand_mean = [1, 2]")
            .replace("holding_cost = 3", "holding_cost = nan")
            .replace("call_fee = 2000", "call_fee = '2000'"),
    );
    let expected = [
        "bad.toml:4: price.lgn: unknown key",
        "did you mean `price.lng`?",
        "bad.toml:6: risk.epsilon: cannot be 0.6",
        "above 0 and at most 0.5",
        "bad.toml:10: distances.Home.Away: is missing",
        "there is no port `Awya`",
        "bad.toml:14: ports.Away.call_fee: cannot be \"2000\"",
        "bad.toml:17: ports.Away.holding_cost: nan is not a finite number",
        "bad.toml:21: ports.Away.demand_mean: has 2 values, but schedule.voyages is 1",
    ];
    assert_has(&lab.boiloff(&["solve", "bad.toml"]).exits(2).stderr, &expected);
}

#[test]
fn bad_overrides_name_their_key_and_remedy() {
    let cases = [
        ("ports.Dalain.max_stock=1", "did you mean `Dalian`?"),
        ("ships.arc8.capacity=1", "did you mean `arc7`?"),
        ("pirce.lng=1", "did you mean `price.lng`?"),
        ("season=sumer", "did you mean `summer`?"),
        ("boil_off.model=fixd", "did you mean `fixed`?"),
        ("model.segments=1.5", "whole number"),
        ("model.segments=100001", "at most 100000"),
        ("schedule.voyages=521", "at most 520"),
        ("price=3", "give a table"),
        ("price.lng.x=3", "give a number"),
        ("price.lng", "write KEY=VALUE"),
        ("ships.arc7.min_speed=30", "above max_speed"),
        ("boil_off.delta=1", "would boil off"),
        ("supply.max_stock=5", "give supply.production too"),
        ("scale.ports.*.demand_maen=2", "did you mean `demand_mean`?"),
        ("scale.ports.*.demand_mean=-1", "at least 0"),
        ("shift.seasons=-300", "colder than the cargo"),
        ("files.demand=none.csv", "there is no file"),
    ];
    let lab = Lab::new();
    for (setting, words) in cases {
        assert_has(&lab.boiloff(&["solve", "yamal", "--set", setting]).exits(2).stderr, &[words]);
    }
    assert_has(
        &lab.boiloff(&["solve", "yamal", "--set", "price.lng=1", "--set", "price.lng=2"])
            .exits(2)
            .stderr,
        &["conflicts with price.lng"],
    );
    assert_has(&lab.boiloff(&["solve", "yamall"]).exits(2).stderr, &["did you mean `yamal`?"]);
}

#[test]
fn too_many_ports_are_refused() {
    let lab = Lab::new();
    lab.write("big.toml", crate::generate::random_case(0, 61, 1));
    assert_has(
        &lab.boiloff(&["solve", "big.toml"]).exits(2).stderr,
        &["has 61 entries; the limit is 60"],
    );
}

#[test]
fn a_faulty_experiment_is_refused_before_anything_is_written() {
    let figure =
        "[grid]\nprice.lng = [1, 2]\n[[figure]]\nname = 'f'\nkind = 'line'\nx = 'price.lng'\n";
    let cases: [(&str, &[&str]); 21] = [
        ("[gird]\nprice.lng = [1]", &["sweep.toml:2", "did you mean `grid"]),
        ("[grid]\n'price.lgn' = [1]", &["sweep.toml:3", "did you mean `price.lng`?"]),
        (
            "[grid]\n'risk.epsilon' = [0.1,\n 0.7]",
            &["sweep.toml:4", "cannot be 0.7", "first at point 2"],
        ),
        ("[grid]\nprice.lng = []", &["has no values"]),
        ("[grid]\nprice.lng = { from = 1, to = 2, step = 0 }", &["never moves"]),
        ("[grid]\nprice.lng = { from = 1, to = 2, step = -1 }", &["leads away"]),
        (
            "[grid]\nprice.lng = { from = 1, to = 2, setp = 1 }",
            &["price.lng.setp", "did you mean `step`?"],
        ),
        ("[grid]\nprice.lng = { from = 0, to = 2, count = 3, spacing = 'log' }", &["positive"]),
        ("[grid]\nprice.lng = { from = 0, to = 1e15, step = 1e-9 }", &["1000000 values or more"]),
        (
            "[grid]\nprice.lng = { from = 1, to = 1000, step = 1 }\nprice.fuel = { from = 1, to = 1000, step = 1 }",
            &["has 1000000 points"],
        ),
        ("[zip]\nprice.lng = [1, 2]\nprice.fuel = [1]", &["has 1 values, but price.lng has 2"]),
        (
            "[set]\nprice.lng = 1\n[grid]\n'price.lng' = [2]",
            &["sweep.toml:5", "conflicts with price.lng, given at sweep.toml:3"],
        ),
        (
            "[set]\n'ports.*.max_stock' = 1e5\n[scenarios.a]\nports.Away.max_stock = 2e5",
            &["conflicts with ports.*.max_stock"],
        ),
        (
            "[sample]\nmethod = 'sobol'\ncount = 4\nkeys.price.lng = { distribution = 'normal', mean = 1 }",
            &["do not fit the distribution"],
        ),
        (
            &format!("{figure}y = 'totl'"),
            &["sweep.toml:8", "no column `totl`", "did you mean `total`?"],
        ),
        (
            &format!("{figure}y = 'total'\nsereis = 'a'"),
            &["sweep.toml:9", "did you mean `figure.series`?"],
        ),
        (&format!("{figure}y = 'percent(total)'"), &["add baseline"]),
        (&format!("{figure}y = 'total'\nwhere = {{ 'price.lng' = 3 }}"), &["price.lng is never 3"]),
        ("[[table]]\nname = 'points'\ncolumns = ['total']", &["already in use"]),
        ("[[value]]\nname = 'a1'\ncolumn = 'total'", &["letters"]),
        ("extends = 'sweep.toml'", &["in a circle"]),
    ];
    for (body, words) in cases {
        let lab = Lab::new();
        assert_has(&lab.try_sweep(body).exits(2).stderr, words);
        assert!(!lab.path("results").exists(), "{body}");
    }
}

#[test]
fn faults_of_the_design_the_case_keys_and_the_report_come_together() {
    let body = "titel = 'x'\n[set]\nrisk.epsilon = 0\n[grid]\nprice.lng = { from = 1, to = 2, step = 0 }\n[[table]]\nname = 't'\ncolumns = ['totl', 'feul']";
    assert_has(
        &Lab::new().try_sweep(body).exits(2).stderr,
        &["`title`", "risk.epsilon", "never moves", "`totl`", "`feul`"],
    );
}

/// Any one-byte damage to a sound file gives a result or a refusal, and never a panic.
#[test]
fn damaged_files_never_cause_a_panic() {
    let (lab, mut random, mut refused) = (Lab::new(), fastrand::Rng::with_seed(1), 0);
    let experiment = include_str!("../../experiments/examples/scenarios.toml");
    for round in 0..600 {
        let mut bytes = if round % 2 == 0 { SHUTTLE } else { experiment }.as_bytes().to_vec();
        let place = random.usize(..bytes.len());
        bytes[place] = *random.choice(b"-0 9e.\"'[]{}=,*\n#\xff").unwrap();
        let path = lab.write("damaged.toml", bytes);
        refused += usize::from(match round % 2 {
            0 => boiloff::Draft::load(path)
                .and_then(|draft| draft.resolve())
                .map(|case| boiloff::solve(&case))
                .is_err(),
            _ => boiloff::Experiment::load(path).is_err(),
        });
    }
    assert!((200..600).contains(&refused));
}
