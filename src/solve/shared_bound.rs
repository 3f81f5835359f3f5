//! A bound for one list of prices, from bounds for others. `docs/method.md` has the proof.

use super::linear_program::NewColumn;
use super::{Clock, lp};

/// Rounding in the lists and in the sums cannot add this share.
const MARGIN: f64 = 1e-9;

/// The weights for `sources`, each a list of prices and its bound, that prove most for `prices`. It has only those that
/// are positive, each after its index. The weighted sum of the lists is nowhere above `prices`, however accurately
/// the program was solved. Prices should be at most about 1.
pub(crate) fn best_weights(sources: &[(&[f64], f64)], prices: &[f64]) -> Vec<(usize, f64)> {
    let is_usable = |&(_, (list, bound)): &(usize, &(&[f64], f64))| {
        *bound > 0.0 && list.iter().zip(prices).all(|(&theirs, &own)| theirs == 0.0 || own > 0.0)
    };
    let usable: Vec<_> = sources.iter().enumerate().filter(is_usable).collect();
    let highest = usable.iter().map(|(_, source)| source.1).fold(0.0, f64::max);
    let column = |(_, (list, bound)): &(usize, &(&[f64], f64))| NewColumn {
        cost: -1000.0 * bound / highest,
        bounds: (0.0, f64::INFINITY),
        entries: list.iter().copied().enumerate().filter(|entry| entry.1 > 0.0).collect(),
    };
    let solve = || {
        let mut program = lp::for_rows(prices.len(), 0)?;
        let rows = prices.iter().map(|&price| ((f64::NEG_INFINITY, price), Vec::new()));
        program.add_rows(&rows.collect::<Vec<_>>())?;
        program.add_columns(&usable.iter().map(column).collect::<Vec<_>>())?;
        program.solve(&Clock::unlimited())
    };
    let Some(Ok(solution)) = (!usable.is_empty()).then(solve) else { return Vec::new() };
    let weights = usable.iter().map(|it| it.0).zip(solution.values).filter(|it| it.1 > MARGIN);
    let weights: Vec<(usize, f64)> = weights.collect();
    let sum = |row: usize| {
        weights.iter().map(|&(source, weight)| weight * sources[source].0[row]).sum::<f64>()
    };
    let rooms = (0..prices.len()).filter(|&row| sum(row) > 0.0).map(|row| prices[row] / sum(row));
    let scale = (1.0 - MARGIN) * rooms.fold(1.0, f64::min);
    weights.into_iter().map(|(source, weight)| (source, scale * weight)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::case::Draft;
    use crate::model::{FullTrip, audit_full};

    /// A cost that `Case::money` left out would remain when all that it lists is zero.
    #[test]
    fn an_objective_is_a_sum_over_the_list_of_money_with_no_negative_amount() {
        let folders = ["via", "carrier", "timetable"]
            .map(|name| format!("{}/tests/reference/{name}", env!("CARGO_MANIFEST_DIR")));
        let files = folders
            .iter()
            .flat_map(|folder| std::fs::read_dir(folder).unwrap())
            .map(|file| file.unwrap().path());
        let mut count = 0;
        for path in files.filter(|path| path.extension().is_some_and(|kind| kind == "json")) {
            let mut listed: serde_json::Value =
                serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
            let plan: Vec<FullTrip> = serde_json::from_value(listed["trips"].take()).unwrap();
            let case = Draft::load(path.with_extension("toml")).unwrap().resolve().unwrap();
            let amount = |only: usize| {
                let mut places = 0..;
                let audit = audit_full(
                    &case.clone().with_money(|_| f64::from(places.next() == Some(only))),
                    &plan,
                )
                .unwrap();
                // A listed plan may leave an empty tank a hair below zero.
                assert!(audit.objective > -0.01 && audit.violations.is_empty(), "{path:?}");
                audit.objective
            };
            let sum: f64 = case
                .money()
                .into_iter()
                .enumerate()
                .map(|(place, price)| price * amount(place))
                .sum();
            assert_eq!(amount(usize::MAX), 0.0, "{path:?}");
            assert!(
                (sum / audit_full(&case, &plan).unwrap().objective - 1.0).abs() < 1e-12,
                "{path:?}"
            );
            count += 1;
        }
        assert!(count > 25);
    }

    #[test]
    fn a_point_between_two_gets_their_mean_and_one_beyond_them_a_share() {
        let sources: [(&[f64], f64); 2] = [(&[0.5, 1.0], 100.0), (&[1.0, 1.0], 140.0)];
        for (prices, bound) in
            [([0.75, 1.0], 120.0), ([0.25, 1.0], 50.0), ([0.0, 1.0], 0.0), ([1.0, 2.0], 200.0)]
        {
            let weights = best_weights(&sources, &prices).into_iter();
            let found: f64 = weights.map(|(source, weight)| weight * sources[source].1).sum();
            assert!(found <= bound && found >= bound * (1.0 - 1e-8), "{prices:?}: {found}");
        }
    }
}
