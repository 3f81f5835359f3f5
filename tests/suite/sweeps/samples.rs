//! Samples have the distributions and correlations that they are asked for.

use crate::support::{Lab, assert_close, assert_has};

/// The values of each key, from a dry run.
fn draws(method: &str, count: usize, rest: &str) -> Vec<Vec<String>> {
    let lab = Lab::new();
    lab.write("sweep.toml", format!("case = 'shuttle.toml'\n[sample]\nmethod = '{method}'\ncount = {count}\nseed = 3\n{rest}"));
    let listing = lab.boiloff(&["run", "sweep.toml", "--dry-run"]).exits(0).stdout;
    let mut columns: Vec<Vec<String>> = Vec::new();
    for line in listing.lines().filter(|line| line.starts_with("point ")) {
        for (index, pair) in line.trim_end_matches(')').split(", ").enumerate() {
            columns.resize(columns.len().max(index + 1), Vec::new());
            columns[index].push(pair.split_once('=').unwrap().1.into());
        }
    }
    columns
}

fn parsed(column: &[String]) -> Vec<f64> {
    column.iter().map(|text| text.parse().unwrap()).collect()
}

fn sorted(column: &[String]) -> Vec<f64> {
    let mut values = parsed(column);
    values.sort_by(f64::total_cmp);
    values
}

fn spearman(a: &[String], b: &[String]) -> f64 {
    let ranks = |column: &[String]| {
        let order = sorted(column);
        parsed(column).into_iter().map(move |value| order.partition_point(|x| *x < value) as f64)
    };
    let (squares, count) = (ranks(a).zip(ranks(b)).map(|(a, b)| (a - b).powi(2)), a.len() as f64);
    1.0 - 6.0 * squares.sum::<f64>() / (count * (count * count - 1.0))
}

const THREE: &str = "keys.price.lng = { distribution = 'uniform', min = 1, max = 2 }
keys.price.fuel = { distribution = 'normal', mean = 500, std = 20 }
keys.supply.call_fee = { distribution = 'triangular', min = 0, mode = 1, max = 3 }\n";

/// These are the first release's, and stored points depend on them.
#[test]
fn samples_keep_their_draws() {
    for (method, last) in [
        ("latin_hypercube", ["1.1507558", "505.524186", "1.7943153"]),
        ("sobol", ["1.69344369", "495.057446", "1.84336146"]),
        ("saltelli", ["1.69344369", "495.057446", "2.34575756"]),
    ] {
        let columns = draws(method, 4, THREE);
        assert_eq!([0, 1, 2].map(|key| columns[key].last().unwrap().as_str()), last);
    }
}

#[test]
fn choices_and_logarithmic_distributions_have_their_shapes() {
    let keys = "keys.price.lng = { distribution = 'lognormal', mean = 100, std = 50 }
        keys.price.fuel = { distribution = 'log_uniform', min = 1, max = 10000 }
        keys.model.segments = { distribution = 'choice', values = [2, 8, 'exact'], weights = [1, 0, 3] }";
    let columns = draws("latin_hypercube", 1000, keys);
    let lng = sorted(&columns[0]);
    assert_close(lng.iter().sum::<f64>() / 1000.0, 100.0, 0.005);
    assert_close(
        (lng.iter().map(|x| (x - 100.0).powi(2)).sum::<f64>() / 1000.0).sqrt(),
        50.0,
        0.03,
    );
    assert_close(lng[500], 100.0 / 1.25_f64.sqrt(), 0.002);
    let below = |limit: f64| parsed(&columns[1]).into_iter().filter(|&x| x < limit).count();
    assert_eq!([1.0, 10.0, 100.0, 1000.0, 10000.0].map(below), [0, 250, 500, 750, 1000]);
    let count = |value: &str| columns[2].iter().filter(|own| *own == value).count();
    assert_eq!(["2", "8", "\"exact\""].map(count), [250, 0, 750]);
}

#[test]
fn rank_correlations_are_met_and_leave_the_rest_alone() {
    for method in ["latin_hypercube", "sobol"] {
        let plain = draws(method, 512, THREE);
        for wanted in [0.7, -0.4, 1.0] {
            let rest = format!("{THREE}correlations = [['price.lng', 'price.fuel', {wanted}]]");
            let columns = draws(method, 512, &rest);
            let found = spearman(&columns[0], &columns[1]);
            assert!((found - wanted).abs() < 0.025, "{method}: {found} for {wanted}");
            assert_eq!(columns[2], plain[2]);
            match method {
                "sobol" => assert_eq!(draws(method, 8, &rest)[0], columns[0][..8]),
                _ => assert_eq!(sorted(&columns[0]), sorted(&plain[0])),
            }
        }
    }
}

#[test]
fn a_sample_that_cannot_be_drawn_is_refused() {
    let pair = "correlations = [['price.lng', 'price.fuel', 0.9]";
    let key = "keys.supply.handling_cost = { distribution =";
    for (method, rest, cause) in [
        ("sobol", format!("{pair}, ['price.lng', 'supply.call_fee', 0.9]]"), "no sample can have"),
        ("saltelli", format!("{pair}]"), "needs independent keys"),
        ("sobol", format!("{pair}, ['price.fuel', 'price.lng', 0.1]]"), "is given already"),
        ("sobol", "correlations = [['price.lgn', 'price.fuel', 0.5]]".into(), "mean `price.lng`"),
        ("sobol", "correlations = [['price.lng', 'price.fuel', 7]]".into(), "from -1 to 1"),
        ("sobol", format!("{key} 'choice', values = [1, 2], weights = [1] }}"), "as many weights"),
        ("sobol", format!("{key} 'choice', values = [1, 2], weights = [0, 0] }}"), "all zero"),
        ("sobol", format!("{key} 'log_uniform', min = 0, max = 1 }}"), "both above 0"),
        ("sobol", format!("{key} 'lognormal', mean = 0, std = 1 }}"), "the value itself"),
    ] {
        let body = format!("[sample]\nmethod = '{method}'\ncount = 4\n{THREE}{rest}");
        assert_has(&Lab::new().try_sweep(&body).exits(2).stderr, &["sweep.toml:8", cause]);
    }
}
