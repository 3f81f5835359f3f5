//! The user's own columns: formulas over a frame's columns and the keys of each point's case.

use rayon::prelude::*;

use crate::analysis::formula::{self, Evaluated, Formula, FormulaUnit};
use crate::analysis::frame::{Conversion, Currencies, Frame, Info, MONEY};
use crate::analysis::{AnalysisFile, FormulaSpec, FrameName, Problems, SectionProblems, fault};
use crate::case::{keys, schema};
use crate::input::{self, Key, Node, Shape, Value, suggest};
use crate::model::number::short;
use crate::sweep::Sweep;

/// Those of `[columns]`, each with its place there.
pub(crate) fn declared<'a>(
    sweep: &'a Sweep,
    spec: &'a AnalysisFile,
) -> impl Iterator<Item = (usize, &'a str, FormulaSpec)> {
    let names = sweep.document.get("columns").into_iter().flat_map(Node::names).enumerate();
    names.filter_map(|(index, name)| Some((index, name, spec.columns.as_ref()?.get(name)?.full())))
}

/// Adds those that are declared for this frame, and returns warnings. `points` is `None` for that frame itself.
pub(crate) fn add(
    (name, frame): (FrameName, &mut Frame),
    points: Option<&Frame>,
    (sweep, currencies): (&Sweep, &Currencies),
    spec: &AnalysisFile,
    faults: &mut SectionProblems,
) -> Vec<String> {
    let mut warnings = Vec::new();
    let own = declared(sweep, spec).filter(|(_, _, spec)| spec.from.unwrap_or_default() == name);
    let mut waiting: Vec<_> =
        own.map(|(index, name, spec)| (index, name, formula::parse(&spec.formula), spec)).collect();
    while !waiting.is_empty() {
        let uses = |formula: &Result<Formula, _>, name: &str| {
            formula.as_ref().is_ok_and(|it| it.uses(name))
        };
        let ready = waiting.iter().position(|it| !waiting.iter().any(|other| uses(&it.2, other.1)));
        let (index, name, formula, spec) = waiting.remove(ready.unwrap_or(0));
        // Every frame's `point` leads to a point, also where the frame has none of its own.
        if frame.info(name).is_some()
            || name == "point"
            || name.trim().is_empty()
            || name.contains('(')
        {
            let cause = "this name is empty, has a bracket, or is that of another column";
            faults.push(("columns", Some(index), fault("", cause, "choose another name")));
            continue;
        }
        let scope = Scope { frame, points, sweep };
        let values = match (formula, ready) {
            (Err(problem), _) => Err(vec![problem]),
            (Ok(_), None) => Err(fault(
                "",
                "the formula leads back to itself, or to one that does",
                "break the circle",
            )),
            (Ok(formula), _) => {
                formula.evaluate(frame.height(), &|name, is_mean| scope.look_up(name, is_mean))
            }
        };
        // A faulty column is left empty, so that what uses it is not refused as well.
        let Evaluated(values, unit) = values.unwrap_or_else(|found| {
            faults.push(("columns", Some(index), found));
            Evaluated(vec![f64::NAN; frame.height()], FormulaUnit::default())
        });

        let mut values: Vec<_> =
            values.into_iter().map(|it| Some(it).filter(|it| !it.is_nan())).collect();
        let mut shown = spec.unit.clone().unwrap_or_else(|| unit.name());
        let (conversion, warning) = match &spec.unit {
            Some(wanted) => conversion(sweep, &unit, wanted),
            None => (None, None),
        };
        warnings.extend(warning.map(|warning| format!("column {name}: {warning}")));
        if let Some(conversion) = conversion {
            let converted = conversion.apply(frame, &values);
            values = converted
                .map_err(|found| faults.push(("columns", Some(index), found)))
                .unwrap_or(vec![None; frame.height()]);
            shown = conversion.unit(currencies);
        }
        let heading = (name, spec.label.as_deref().unwrap_or(name), shown.as_str());
        let info = frame.numbers(heading, values.into_iter()).last_info();
        info.is_money |= unit.is_money();
        info.is_difference = unit.is_difference();
    }
    warnings
}

/// How a formula's result gets into the unit `wanted`, and a warning. With no conversion, that unit is a label.
fn conversion<'a>(
    sweep: &'a Sweep,
    unit: &FormulaUnit,
    wanted: &str,
) -> (Option<Conversion<'a>>, Option<String>) {
    let own = unit.of_operands().map(|own| Info {
        unit: own,
        is_difference: unit.is_difference(),
        ..Info::default()
    });
    if own.as_ref().is_some_and(|own| own.unit == wanted) {
        return (None, None);
    }
    let Some(conversion) = own.and_then(|own| Conversion::new(sweep, "unit", &own, wanted).ok())
    else {
        let is_real = input::Unit::parse(wanted, "").is_ok_and(|it| !it.is_plain_number());
        let warning = format!(
            "`{wanted}` is only a label, as the formula's operands do not give a unit of that kind; nothing is converted"
        );
        return (None, is_real.then_some(warning));
    };
    // `total / 1e6` in millions has been converted by its author, and `1.05 * total` has not.
    let (written, needed) = (unit.factor().abs(), conversion.factor().unwrap_or(1.0));
    let apart = |a: f64, b: f64| (a / b).log10().abs();
    let is_by_tens = (needed.log10() - needed.log10().round()).abs() < 1e-9;
    let (shown, needed_shown) = (short(written), short(needed));
    match apart(written, needed) {
        distance if distance >= apart(written, 1.0) => (Some(conversion), None),
        distance if distance < 1e-9 => (None, None),
        distance if distance < if is_by_tens { 0.5 } else { 0.03 } => (
            None,
            Some(format!(
                "the formula's factor of {shown} is taken as its conversion to `{wanted}`, which is then only a label; the exact one is {needed_shown}"
            )),
        ),
        _ => (
            Some(conversion),
            Some(format!(
                "it is converted to `{wanted}` by a factor of {needed_shown}, on top of the formula's own factor of {shown}"
            )),
        ),
    }
}

/// What the names of a formula can mean.
struct Scope<'a> {
    frame: &'a Frame,
    points: Option<&'a Frame>,
    sweep: &'a Sweep,
}

impl Scope<'_> {
    fn look_up(&self, name: &str, is_mean: bool) -> Result<Evaluated, Problems> {
        let key = Key::parse(name);
        let name = if self.frame.info(name).is_some() { name.into() } else { key.to_string() };
        // A varied key's column has what was asked for, which `scale` or `shift` may since have changed.
        let is_varied = self.sweep.design.axes.iter().any(|axis| axis.keys.contains(&key));
        let column = self.column(&name).filter(|_| !is_mean);
        let points = 0..self.sweep.design.len();
        let is_in_a_case =
            || points.into_iter().any(|point| self.sweep.draft(point).value(&key).is_some());
        match column {
            Some(column) if !is_varied => column,
            _ if is_in_a_case() => self.key(&key, is_mean),
            Some(column) => column,
            None if is_mean => Err(fault(
                "",
                format!("`{name}` is no key of the case"),
                "a table or figure can take the mean of a column",
            )),
            None => {
                let keys = keys::list(&self.sweep.draft(0)).unwrap_or_default();
                let keys = keys
                    .into_iter()
                    .filter(|entry| !entry.value.is_empty())
                    .map(|entry| entry.key.to_string());
                let points = self.points.filter(|_| self.frame.info("point").is_some());
                let columns = self.frame.names().chain(points.into_iter().flat_map(Frame::names));
                let cause =
                    format!("`{name}` is neither a column nor a key that has a value in the case");
                Err(fault("", cause, suggest(&name, columns.map(String::from).chain(keys))))
            }
        }
    }

    /// Of the frame, or else of each row's point.
    fn column(&self, name: &str) -> Option<Result<Evaluated, Problems>> {
        let read = |frame: &Frame| {
            let info = frame.info(name)?;
            if !(info.is_numeric || info.is_mixed || frame.column(name).dtype().is_bool()) {
                return Some(Err(holds_text(name)));
            }
            let values = frame.numbers_of(name).into_iter().map(|value| value.unwrap_or(f64::NAN));
            Some(Ok(Evaluated(values.collect(), FormulaUnit::of(info))))
        };
        read(self.frame).or_else(|| {
            read(&self.points?.take(&self.frame.indices("point")?, |it| it.name == name))
        })
    }

    fn key(&self, key: &Key, is_mean: bool) -> Result<Evaluated, Problems> {
        let setting = |point: usize| Setting::of(self.sweep, point, key);
        let voyages = self.frame.indices("voyage").filter(|_| !is_mean);
        let number = |setting: &Setting, row: usize| match (setting, &voyages) {
            (Setting::One(number), _) => Ok(*number),
            (Setting::Each(numbers), Some(voyages)) => {
                Ok(numbers.get(voyages[row]).copied().unwrap_or(f64::NAN))
            }
            (Setting::Each(numbers), None) if is_mean => {
                Ok(numbers.iter().sum::<f64>() / numbers.len() as f64)
            }
            (Setting::Each(_), None) => {
                let remedy = format!(
                    "write mean({key}), or add the column to a frame that has voyages, as with from = \"legs\""
                );
                Err(fault("", format!("`{key}` has a value for each voyage"), remedy))
            }
        };
        let values = match self.frame.indices("point") {
            // With no rows yet, the first point shows whether the key will serve.
            Some(points) if points.is_empty() => setting(0).map(|_| Vec::new())?,
            Some(points) => {
                let runs: Vec<&[usize]> = points.chunk_by(|a, b| a == b).collect();
                let settings: Vec<Setting> =
                    runs.par_iter().map(|run| setting(run[0])).collect::<Result<_, _>>()?;
                let rows = runs
                    .iter()
                    .zip(&settings)
                    .flat_map(|(run, setting)| run.iter().map(move |_| setting));
                rows.enumerate()
                    .map(|(row, setting)| number(setting, row))
                    .collect::<Result<_, _>>()?
            }
            None => {
                let each =
                    (0..self.sweep.design.len()).into_par_iter().map(|it| number(&setting(it)?, 0));
                let each: Vec<f64> = each.collect::<Result<_, _>>()?;
                if each.iter().any(|value| *value != each[0]) {
                    let cause =
                        format!("`{key}` differs among the points behind a row of this frame");
                    let remedy = "use it in a column of \"points\"";
                    return self.column(&key.to_string()).unwrap_or(Err(fault("", cause, remedy)));
                }
                vec![each[0]; self.frame.height()]
            }
        };
        let unit = keys::unit(key, MONEY);
        let info = Info { unit, is_difference: key.0[0] == "shift", ..Info::default() };
        Ok(Evaluated(values, FormulaUnit::of(&info)))
    }
}

/// What a key is in one point's case. NaN if it has no number there.
enum Setting {
    One(f64),
    Each(Vec<f64>),
}

impl Setting {
    fn of(sweep: &Sweep, point: usize, key: &Key) -> Result<Self, Problems> {
        let mut found =
            sweep.draft(point).adjusted_values(&[key.clone(), Key::parse("schedule.voyages")]);
        let voyages = found.pop().flatten().and_then(|node| node.number());
        match found.pop().flatten().map(|node| node.value) {
            Some(Value::Number(number, _)) => Ok(Self::One(number)),
            Some(Value::Bool(flag)) => Ok(Self::One(f64::from(flag))),
            Some(Value::List(items)) if is_by_voyage(key) => {
                let items = items.iter().take(voyages.map_or(usize::MAX, |count| count as usize));
                Ok(Self::Each(items.map(|item| item.number().unwrap_or(f64::NAN)).collect()))
            }
            // As "exact" in place of a number of segments.
            Some(Value::Text(_)) if keys::is_whole(key) => Ok(Self::One(f64::NAN)),
            Some(_) => Err(holds_text(&key.to_string())),
            None => Ok(Self::One(f64::NAN)),
        }
    }
}

fn holds_text(name: &str) -> Problems {
    let remedy = "a formula takes numbers, and true or false as 1 or 0";
    fault("", format!("`{name}` is not a number"), remedy)
}

/// Whether a key takes a list in place of one number, as against a list of its own kind.
fn is_by_voyage(key: &Key) -> bool {
    schema::field(key).is_some_and(|field| !matches!(field.shape, Shape::List { .. }))
}
