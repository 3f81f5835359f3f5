//! The answers of a break-even search, in figures and in words.

use super::bracket::{Bracket, Reading, Winner, brackets};
use super::spec::BreakEvenSpec;
use crate::sweep::design::rounded;

/// What happens to the order of the two sides within a bracket.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Change {
    Crossing,
    Feasibility,
    Tie,
    Undecided,
    None,
}

impl Change {
    pub const ALL: [Self; 5] =
        [Self::Crossing, Self::Feasibility, Self::Tie, Self::Undecided, Self::None];

    /// As the column `outcome` has it.
    pub fn name(self) -> &'static str {
        ["crossing", "feasibility", "tie", "undecided", "none"][self as usize]
    }
}

/// One row of the answer.
#[derive(Debug, Clone)]
pub(crate) struct Crossing {
    /// A point of the design that has the other axes' values.
    pub point: usize,
    pub outcome: Change,
    pub value: Option<f64>,
    pub ends: Option<[f64; 2]>,
    /// At and below `low`, and at and above `high`.
    pub winners: [Option<String>; 2],
    pub is_proven: bool,
    /// Whether the search has run its course.
    pub is_final: bool,
    pub scan_step: f64,
    /// It keeps the unit that the range was written in.
    pub note: String,
}

impl Crossing {
    /// A row for a line that has not been searched yet.
    pub fn pending(point: usize) -> Self {
        Self {
            point,
            outcome: Change::Undecided,
            value: None,
            ends: None,
            winners: [None, None],
            is_proven: false,
            is_final: false,
            scan_step: 0.0,
            note: String::new(),
        }
    }

    /// Into another unit, whose zero may differ too. `origin` is a value that the key can take.
    pub(crate) fn converted(self, origin: f64, convert: impl Fn(f64) -> f64) -> Self {
        let ends = self.ends.map(|ends| ends.map(&convert));
        let scan_step = rounded(convert(origin + self.scan_step) - convert(origin), 9);
        Self { value: self.value.map(&convert), ends, scan_step, ..self }
    }
}

/// `has_secants` says that the solver's objective is not quite the total.
pub(crate) fn of_line(
    spec: &BreakEvenSpec,
    point: usize,
    readings: &[Reading],
    has_secants: bool,
) -> Vec<Crossing> {
    let name = |reading: &Reading| {
        reading.winner.map(|winner| match winner {
            Winner::Side(side) => spec.names[side].clone(),
            Winner::Neither => "neither".into(),
        })
    };
    let caveat = match spec.is_provable() {
        false => format!(" Nothing is proven, as {} has no bound.", spec.measure),
        true if has_secants && spec.measure == "total" => {
            " The proof is for objective, which has fuel on secants.".into()
        }
        true => String::new(),
    };
    let (found, scan_step) = (brackets(readings), spec.scan.step());
    let step = spelt(spec, scan_step);
    let row = |(index, bracket): (usize, &Bracket)| {
        let winners = [name(bracket.low()), name(bracket.high())];
        let (outcome, value, mut note) = judge(spec, bracket, &winners);
        if found.len() > 1 {
            note += &format!(
                " It is number {} of {} that a scan in steps of {step} found.",
                index + 1,
                found.len()
            );
        }
        Crossing {
            point,
            outcome,
            value,
            ends: Some([bracket.low().at, bracket.high().at]),
            is_proven: spec.is_provable() && winners.iter().all(Option::is_some),
            is_final: bracket.is_final(spec.lattice),
            winners,
            scan_step,
            note: note + &caveat,
        }
    };
    if !found.is_empty() {
        return found.iter().enumerate().map(row).collect();
    }
    let [low, high] = [0, readings.len() - 1].map(|end| spelt(spec, readings[end].at));
    let winner = name(&readings[0]);
    let note = format!(
        "No crossing from {low} to {high}: {} wins at every value of a scan in steps of {step}.{caveat}",
        winner.as_deref().unwrap_or_default()
    );
    let (winners, is_proven) = ([winner.clone(), winner], spec.is_provable());
    vec![Crossing {
        point,
        outcome: Change::None,
        value: None,
        ends: None,
        winners,
        is_proven,
        is_final: true,
        scan_step,
        note,
    }]
}

fn spelt(spec: &BreakEvenSpec, value: f64) -> String {
    format!("{:#}", spec.scan.node(value))
}

fn judge(
    spec: &BreakEvenSpec,
    bracket: &Bracket,
    winners: &[Option<String>; 2],
) -> (Change, Option<f64>, String) {
    let (lattice, low, high) = (spec.lattice, bracket.low(), bracket.high());
    let is_final = bracket.is_final(lattice);
    let changes = winners.iter().all(Option::is_some) && low.winner != high.winner;
    let is_sharp = bracket.width() < lattice.tolerance || bracket.undecided().is_none();
    let estimate = match bracket.undecided() {
        Some((first, last)) if is_final && !is_sharp || !changes => (first + last) / 2.0,
        _ => bracket.secant().unwrap_or((low.at + high.at) / 2.0),
    };
    let value = if lattice.is_whole { estimate.ceil() } else { rounded(estimate, 12) };
    // Enough digits to lie between the ends, and few enough to read.
    let is_near = |near: &f64| {
        (near - value).abs() <= bracket.width() / 100.0 && (low.at..=high.at).contains(near)
    };
    let about = (3..12).map(|digits| rounded(value, digits)).find(is_near).unwrap_or(value);
    let value = about;
    let [from, to, about] = [low.at, high.at, about].map(|value| spelt(spec, value));
    let wins = [(&winners[0], &from), (&winners[1], &to)].into_iter();
    let wins = wins.filter_map(|(winner, at)| Some(format!("{} wins at {at}", winner.as_ref()?)));
    let wins = wins.collect::<Vec<_>>().join(", and ");
    let wins = if wins.is_empty() { wins } else { format!(": {wins}") };
    let lacks_value = bracket.0.iter().any(|own| own.winner.is_none() && own.lacks_value);
    let (outcome, lead) = match (changes, is_final) {
        (_, true) if lacks_value && !(changes && is_sharp) => (
            Change::Undecided,
            format!("There is no {} to compare between {from} and {to}", spec.measure),
        ),
        (true, _) if low.is_infeasible != high.is_infeasible && is_sharp => {
            (Change::Feasibility, format!("Feasibility changes near {about}"))
        }
        (true, _) if is_sharp || !is_final => {
            (Change::Crossing, format!("Break-even near {about}"))
        }
        (_, true) => {
            (Change::Tie, format!("A tie from {from} to {to}, as far as the gaps can be narrowed"))
        }
        (_, false) => (Change::Undecided, format!("The order is undecided from {from} to {to}")),
    };
    let more = if is_final { "" } else { " More time would narrow this; run again to go on." };
    (outcome, (outcome != Change::Undecided).then_some(value), format!("{lead}{wins}.{more}"))
}
