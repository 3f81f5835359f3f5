//! Claims, judged on the results.

mod verdict;

pub(crate) use verdict::Verdict;

use super::data::Frames;
use super::frame::Format;
use super::problems::{Problems, fault};
use super::query;
use super::query::{Row, View};
use super::schema::{CheckSpec, ClaimKind, Operand, Trend};
use crate::model::number::without_trailing_zeros;

/// Longer series are summarised by their ends.
const MOST_SHOWN: usize = 9;

#[derive(Clone)]
pub(crate) struct Finding {
    pub claim: String,
    pub paper: String,
    pub ours: String,
    pub kind: Option<ClaimKind>,
    pub verdict: Verdict,
    pub reason: String,
}

enum Test<'a> {
    Near(&'a Operand, f64),
    Below(&'a Operand),
    Above(&'a Operand),
    Spans(&'a Operand),
    Trend(Trend),
    LeastAt(f64),
}

impl<'a> Test<'a> {
    fn of(spec: &'a CheckSpec) -> Result<Self, Problems> {
        if spec.near.is_some() != spec.within_percent.is_some() {
            let cause = "`near` and `within_percent` go together";
            return Err(fault("near", cause, "give both, or neither"));
        }
        if (spec.trend.is_some() || spec.least_at.is_some()) && spec.along.is_none() {
            return Err(fault("along", "is missing", "name the column that orders the rows"));
        }
        let near = spec
            .near
            .as_ref()
            .zip(spec.within_percent)
            .map(|(target, within)| Self::Near(target, within));
        let all = [
            near,
            spec.below.as_ref().map(Self::Below),
            spec.above.as_ref().map(Self::Above),
            spec.spans.as_ref().map(Self::Spans),
            spec.trend.map(Self::Trend),
            spec.least_at.map(Self::LeastAt),
        ];
        let mut given: Vec<Self> = all.into_iter().flatten().collect();
        given.pop().filter(|_| given.is_empty()).ok_or_else(|| {
            let remedy = "give one of near, below, above, spans, trend and least_at";
            fault("", "a check makes one test", remedy)
        })
    }

    fn operand(&self) -> Option<&'a Operand> {
        match self {
            Self::Near(operand, _)
            | Self::Below(operand)
            | Self::Above(operand)
            | Self::Spans(operand) => Some(operand),
            Self::Trend(_) | Self::LeastAt(_) => None,
        }
    }
}

/// One row: its value, the range proven for it, and what it is compared with.
struct Checked {
    place: Option<f64>,
    value: f64,
    range: (f64, f64),
    target: f64,
}

/// Whether one range lies below another; `None` if they overlap.
fn is_below(low: (f64, f64), high: (f64, f64)) -> Option<bool> {
    if low.1 < high.0 { Some(true) } else { (low.0 >= high.1).then_some(false) }
}

pub(crate) fn judge(frames: &Frames, spec: &CheckSpec) -> Result<Finding, Problems> {
    let test = Test::of(spec)?;
    let mut columns = vec![("column", spec.column.as_str())];
    columns.extend(spec.along.as_deref().map(|along| ("along", along)));
    columns.extend(test.operand().and_then(|operand| {
        if let Operand::Column(name) = operand { Some(("", name.as_str())) } else { None }
    }));
    let view = query::run(frames, &spec.rows, &columns)?;
    if let Some(((key, name), _)) = columns
        .iter()
        .zip(&view.columns)
        .find(|((key, _), info)| !info.is_numeric && (*key != "along" || test.operand().is_none()))
    {
        return Err(fault(key, format!("`{name}` holds text"), "use a column of numbers"));
    }
    view.one_currency("column", "the check", 0..columns.len())?;
    let read = |row: &Row| {
        let value = row.number(0)?;
        let target = match test.operand() {
            Some(Operand::Number(number)) => *number,
            Some(Operand::Column(_)) => row.number(columns.len() - 1)?,
            None => 0.0,
        };
        let place = spec.along.as_ref().and_then(|_| row.number(1));
        let range = row.data[0].interval.unwrap_or((value, value));
        Some(Checked { place, value, range, target })
    };
    let readings: Option<Vec<Checked>> = view.rows.iter().map(read).collect();
    let mut finding = Finding {
        claim: spec.claim.clone(),
        paper: spec.paper.clone().unwrap_or_default(),
        ours: "–".into(),
        kind: if spec.spans.is_some() { Some(ClaimKind::Own) } else { spec.kind },
        verdict: Verdict::Undecided,
        reason: String::new(),
    };
    let Some(mut readings) = readings.filter(|readings| !readings.is_empty()) else {
        return Ok(Finding {
            reason: view.caveat().unwrap_or_else(|| "A value is missing.".into()),
            ..finding
        });
    };
    readings.sort_by(|a, b| a.place.unwrap_or_default().total_cmp(&b.place.unwrap_or_default()));
    if test.operand().is_none()
        && (readings.len() < 2 || readings.windows(2).any(|pair| pair[0].place == pair[1].place))
    {
        let cause = "there must be two rows or more, each with its own value of this column";
        return Err(fault("along", cause, "narrow the rows with `where`, or use mean()"));
    }

    let format = format(&view, &readings);
    finding.ours = series(&format, readings.iter().map(|reading| format.number(reading.value)));
    if spec.spans.is_some() {
        let values = || readings.iter().map(|reading| reading.value);
        let [least, most] =
            [f64::min, f64::max].map(|end| format.number(values().fold(f64::NAN, end)));
        finding.ours = format.with_unit(&format!("{least} to {most}"));
    }
    if spec.paper.is_none() && matches!(test, Test::Near(..) | Test::Spans(_)) {
        finding.paper = targets(&format, &readings);
    }
    let (is_met, account) =
        apply(&test, &readings, &format, spec.along.as_deref().unwrap_or_default());
    let (verdict, comment) = match is_met {
        _ if view.unproven.is_some() => (Verdict::Undecided, view.unproven),
        None => (
            Verdict::Undecided,
            Some("The solver's proven ranges leave this open; lower solver.gap.".into()),
        ),
        Some(true) => (Verdict::of(spec, true), spec.if_met.clone()),
        Some(false) => (Verdict::of(spec, false), spec.if_not_met.clone()),
    };
    let reason = format!("{account} {}", comment.unwrap_or_default()).trim_end().into();
    Ok(Finding { verdict, reason, ..finding })
}

fn format(view: &View, readings: &[Checked]) -> Format {
    let values = readings.iter().map(|reading| reading.value);
    let spread = values.clone().fold(f64::MIN, f64::max) - values.clone().fold(f64::MAX, f64::min);
    view.format_for(0, values, None).resolving(spread / readings.len() as f64 / 2.0)
}

/// Without trailing zeros, which would lend a quoted figure digits that it never had.
fn targets(format: &Format, readings: &[Checked]) -> String {
    let text = |reading: &Checked| without_trailing_zeros(format.number(reading.target));
    series(format, readings.iter().map(text))
}

fn series(format: &Format, texts: impl Iterator<Item = String>) -> String {
    let mut texts: Vec<String> = texts.collect();
    if texts.iter().all(|text| *text == texts[0]) {
        texts.truncate(1);
    } else if texts.len() > MOST_SHOWN {
        texts.splice(2..texts.len() - 2, ["…".to_owned()]);
    }
    format.with_unit(&texts.join(", "))
}

/// Whether the test is met, if the proven ranges settle that, and an account of it.
fn apply(
    test: &Test,
    readings: &[Checked],
    format: &Format,
    along: &str,
) -> (Option<bool>, String) {
    let exactly = |value: f64| (value, value);
    let steps = || readings.windows(2).map(|pair| (pair[0].range, pair[1].range));
    let target = || targets(format, readings);
    let (outcomes, wanted): (Vec<Option<bool>>, String) = match *test {
        Test::Near(_, within) => {
            let distance = |reading: &Checked| {
                if reading.value == reading.target {
                    0.0
                } else {
                    100.0 * (reading.value / reading.target - 1.0).abs()
                }
            };
            let farthest = readings.iter().map(distance).fold(0.0, f64::max);
            let extent = if readings.len() > 1 { "up to " } else { "" };
            let shown = super::frame::number::fixed(
                farthest,
                super::frame::number::decimals_for(farthest, 2).min(6),
            );
            return (
                Some(farthest <= within),
                format!("Differs by {extent}{shown}% of the reported value; {within}% is allowed."),
            );
        }
        Test::Below(_) => (
            readings
                .iter()
                .map(|reading| is_below(reading.range, exactly(reading.target)))
                .collect(),
            format!("Tested for being below {}", target()),
        ),
        Test::Above(_) => (
            readings
                .iter()
                .map(|reading| is_below(exactly(reading.target), reading.range))
                .collect(),
            format!("Tested for being above {}", target()),
        ),
        Test::Spans(_) => {
            let all_on = |side: fn(&Checked) -> Option<bool>| {
                all(&readings.iter().map(side).collect::<Vec<_>>())
            };
            let sides = [
                all_on(|it| is_below(it.range, (it.target, it.target))),
                all_on(|it| is_below((it.target, it.target), it.range)),
            ];
            let place = match sides {
                [Some(true), _] => "are all below",
                [_, Some(true)] => "are all above",
                _ => "lie around",
            };
            let account = format!("The {} values {place} {}.", readings.len(), target());
            return (all(&sides.map(|side| side.map(|is_aside| !is_aside))), account);
        }
        Test::Trend(Trend::Rises) => (
            steps().map(|(before, after)| is_below(before, after)).collect(),
            format!("Tested for a rise with {along}"),
        ),
        Test::Trend(Trend::Falls) => (
            steps().map(|(before, after)| is_below(after, before)).collect(),
            format!("Tested for a fall with {along}"),
        ),
        Test::LeastAt(place) => {
            let least = readings
                .iter()
                .min_by(|a, b| a.value.total_cmp(&b.value))
                .and_then(|reading| reading.place)
                .unwrap_or_default();
            let step = |(pair, (before, after)): (&[Checked], _)| {
                if pair[0].place < Some(place) {
                    is_below(after, before)
                } else {
                    is_below(before, after)
                }
            };
            let outcomes = readings
                .windows(2)
                .zip(steps())
                .map(step)
                .chain((least != place).then_some(Some(false)));
            return (
                all(&outcomes.collect::<Vec<_>>()),
                format!(
                    "Least at {along} = {least}; it must fall as far as {place} and then rise."
                ),
            );
        }
    };
    let met = outcomes.iter().filter(|outcome| **outcome == Some(true)).count();
    let things = if test.operand().is_some() { "values" } else { "steps" };
    let count = if outcomes.len() > 1 {
        format!(": {met} of {} {things} pass", outcomes.len())
    } else {
        String::new()
    };
    (all(&outcomes), format!("{wanted}{count}."))
}

/// One proven failure settles it, whatever else is open.
fn all(outcomes: &[Option<bool>]) -> Option<bool> {
    if outcomes.contains(&Some(false)) {
        Some(false)
    } else {
        (!outcomes.contains(&None)).then_some(true)
    }
}
