//! Where the order of two sides may change, and which values to try next. Nothing here solves.

use super::lattice::Lattice;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Winner {
    Side(usize),
    /// Both are infeasible.
    Neither,
}

/// What is known at one value of the key.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Reading {
    pub at: f64,
    /// `None` while the sides' intervals overlap.
    pub winner: Option<Winner>,
    /// The first side less the second, if both have a value.
    pub difference: Option<f64>,
    pub is_infeasible: [bool; 2],
    /// A side that is not infeasible has no value: it has no plan, or its measure is empty.
    pub lacks_value: bool,
    /// More work could narrow a side's interval: at all, and in this pass.
    pub can_narrow: bool,
    pub can_narrow_now: bool,
}

#[derive(Debug, PartialEq)]
pub(crate) enum Step {
    Try(Vec<f64>),
    /// Work on the undecided readings.
    Narrow,
    /// Nothing is left to do in this pass.
    Rest,
}

/// Readings that are all undecided but for the two ends, which lack a winner only at the ends of the
/// whole range.
#[derive(Clone, Copy)]
pub(crate) struct Bracket<'a>(pub &'a [Reading]);

/// Every stretch in which the order changes, or may.
pub(crate) fn brackets(readings: &[Reading]) -> Vec<Bracket<'_>> {
    let is_end = |&index: &usize| {
        index == 0 || index + 1 == readings.len() || readings[index].winner.is_some()
    };
    let ends: Vec<usize> = (0..readings.len()).filter(is_end).collect();
    let all = ends.windows(2).map(|pair| Bracket(&readings[pair[0]..=pair[1]]));
    all.filter(|bracket| {
        bracket.undecided().is_some() || bracket.low().winner != bracket.high().winner
    })
    .collect()
}

impl Bracket<'_> {
    pub fn low(&self) -> &Reading {
        &self.0[0]
    }

    pub fn high(&self) -> &Reading {
        &self.0[self.0.len() - 1]
    }

    pub fn width(&self) -> f64 {
        self.high().at - self.low().at
    }

    /// The least and the greatest value with no winner.
    pub fn undecided(&self) -> Option<(f64, f64)> {
        let mut values = self.0.iter().filter(|own| own.winner.is_none()).map(|own| own.at);
        values.next().map(|first| (first, values.next_back().unwrap_or(first)))
    }

    /// Where a straight line between the ends crosses zero.
    pub fn secant(&self) -> Option<f64> {
        let (low, high) = self.low().difference.zip(self.high().difference)?;
        (low * high < 0.0).then(|| self.low().at + self.width() * low / (low - high))
    }

    /// `may_interpolate` is false where that has just failed to halve the bracket.
    pub fn step(&self, lattice: Lattice, may_interpolate: bool) -> Step {
        let (low, high) = (self.low().at, self.high().at);
        let inside = |values: [f64; 2]| {
            values.into_iter().filter(|&value| low < value && value < high).collect::<Vec<_>>()
        };
        let values = match self.undecided() {
            _ if self.width() < lattice.tolerance => Vec::new(),
            None => {
                // Costs are nearly linear in most keys, so the values around the secant often end it.
                let guess =
                    self.secant().filter(|_| may_interpolate).map(|guess| lattice.below(guess));
                let around = guess.map(|below| inside([below, lattice.above(below)]));
                let halves = || lattice.middle(low, high).into_iter().collect();
                around.filter(|values| !values.is_empty()).unwrap_or_else(halves)
            }
            Some((first, last)) => {
                let beside = inside([lattice.below(first), lattice.above(last)]);
                if first == last && !beside.is_empty() {
                    beside
                } else if self.0.iter().any(|own| own.winner.is_none() && own.can_narrow_now) {
                    return Step::Narrow;
                } else {
                    lattice
                        .middle(low, first)
                        .into_iter()
                        .chain(lattice.middle(last, high))
                        .collect()
                }
            }
        };
        if values.is_empty() { Step::Rest } else { Step::Try(values) }
    }

    /// Whether no later pass could narrow it.
    pub fn is_final(&self, lattice: Lattice) -> bool {
        let is_stuck = |own: &Reading| own.winner.is_some() || !own.can_narrow;
        self.width() < lattice.tolerance
            || self.step(lattice, false) == Step::Rest && self.0.iter().all(is_stuck)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Searches from 0 to 8 for where `difference` is further than `blur` from zero. Returns each
    /// bracket's ends, and the number of values tried.
    fn search(lattice: Lattice, blur: f64, difference: fn(f64) -> f64) -> (Vec<[f64; 2]>, usize) {
        let read = |at: f64| Reading {
            at,
            winner: (difference(at).abs() > blur)
                .then(|| Winner::Side((difference(at) > 0.0).into())),
            difference: Some(difference(at)),
            is_infeasible: [false; 2],
            lacks_value: false,
            can_narrow: false,
            can_narrow_now: false,
        };
        let mut readings: Vec<Reading> = [0.0, 2.0, 4.0, 6.0, 8.0].map(read).into();
        for turn in 0.. {
            let steps = brackets(&readings).into_iter().map(|own| own.step(lattice, turn % 2 == 0));
            let tried = steps
                .flat_map(|step| if let Step::Try(values) = step { values } else { Vec::new() });
            let tried: Vec<Reading> = tried.map(read).collect();
            if tried.is_empty() {
                break;
            }
            readings.extend(tried);
            readings.sort_by(|a, b| a.at.total_cmp(&b.at));
        }
        (
            brackets(&readings).iter().map(|own| [own.low().at, own.high().at]).collect(),
            readings.len(),
        )
    }

    #[test]
    fn a_straight_line_takes_two_values_after_the_scan() {
        let lattice = Lattice::new(0.008, false);
        assert_eq!(search(lattice, 0.0, |x| x - 3.1234), (vec![[3.122, 3.124]], 7));
        assert_eq!(search(lattice, 0.0, |x| x - 4.0), (vec![[3.998, 4.002]], 7));
    }

    #[test]
    fn every_crossing_of_a_curve_and_of_a_jump_is_bracketed() {
        let curve = |x: f64| if x < 6.7 { (x - 1.3001) * (x - 5.0507) } else { -1e3 };
        let (found, _) = search(Lattice::new(0.008, false), 0.0, curve);
        assert_eq!(found.len(), 3);
        for ([low, high], truth) in found.into_iter().zip([1.3001, 5.0507, 6.7]) {
            assert!(low < truth && truth <= high && high - low < 0.008, "{low} to {high}");
        }
    }

    #[test]
    fn a_tie_is_traced_to_its_edges_and_whole_numbers_stop_side_by_side() {
        assert_eq!(search(Lattice::new(0.008, false), 0.5001, |x| x - 3.0).0, [[2.498, 3.502]]);
        assert_eq!(search(Lattice::new(0.008, true), 0.0, |x| x - 4.5).0, [[4.0, 5.0]]);
    }
}
