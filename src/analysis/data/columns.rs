//! The user's own columns: formulas over a frame's columns and the keys of each point's case.

use rayon::prelude::*;

use crate::analysis::formula::{self, Evaluated, Formula, FormulaUnit, Over};
use crate::analysis::frame::{Cases, Conversion, Currencies, Frame, Info, MONEY};
use crate::analysis::{AnalysisFile, FormulaSpec, FrameName, Problems, SectionProblems, fault};
use crate::case::{Draft, keys, schema};
use crate::input::{self, Key, Node, Shape, Value, suggest};
use crate::model::number::short;
use crate::sweep::Sweep;

/// An entry of `[columns]`.
pub(crate) struct Declared {
    /// Its place there.
    pub index: usize,
    pub name: String,
    pub spec: FormulaSpec,
}

pub(crate) fn declared(sweep: &Sweep, spec: &AnalysisFile) -> Vec<Declared> {
    let names = sweep.document.get("columns").into_iter().flat_map(Node::names).enumerate();
    let entry = |(index, name): (usize, &str)| {
        Some(Declared { index, name: name.into(), spec: spec.columns.as_ref()?.get(name)?.full() })
    };
    names.filter_map(entry).collect()
}

pub(crate) fn declared_in(frame: FrameName, sweep: &Sweep, spec: &AnalysisFile) -> Vec<Declared> {
    let all = declared(sweep, spec).into_iter();
    all.filter(|own| own.spec.from.unwrap_or_default() == frame).collect()
}

/// For each row of the frame. `points` is `None` for that frame itself.
pub(super) fn evaluate(
    formula: &Formula,
    frame: &Frame,
    points: Option<&Frame>,
    cases: &dyn Cases,
) -> Result<Evaluated, Problems> {
    let scope = Scope { frame, points, cases };
    formula.evaluate(frame.height(), &|name, over| scope.look_up(name, over))
}

/// Adds the frame's own columns, and returns warnings. `points` is `None` for that frame itself.
pub(crate) fn add(
    frame: &mut Frame,
    points: Option<&Frame>,
    (cases, currencies): (&dyn Cases, &Currencies),
    own: &[Declared],
    faults: &mut SectionProblems,
) -> Vec<String> {
    let mut warnings = Vec::new();
    let mut waiting: Vec<_> = own
        .iter()
        .map(|it| (it.index, &*it.name, formula::parse(&it.spec.formula), &it.spec))
        .collect();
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

        let values = match (formula, ready) {
            (Err(problem), _) => Err(vec![problem]),
            (Ok(_), None) => Err(fault(
                "",
                "the formula leads back to itself, or to one that does",
                "break the circle",
            )),
            (Ok(formula), _) => evaluate(&formula, frame, points, cases),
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
            Some(wanted) => conversion(cases, &unit, wanted),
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
    cases: &'a dyn Cases,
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
    let Some(conversion) = own.and_then(|own| Conversion::new(cases, "unit", &own, wanted).ok())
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
    cases: &'a dyn Cases,
}

impl Scope<'_> {
    fn look_up(&self, name: &str, over: Over) -> Result<Evaluated, Problems> {
        let key = Key::parse(name);
        let name = if self.frame.info(name).is_some() { name.into() } else { key.to_string() };
        // A varied key's column has what was asked for, which `scale` or `shift` may since have changed.
        let is_varied = self.cases.varies(&key);
        let column = self.column(&name).filter(|_| over == Over::default());
        let is_in = |draft: Draft| match over.names {
            true => {
                key.0.contains(&"*".into()) && draft.adjusted_each(&key).iter().any(Option::is_some)
            }
            false => draft.value(&key).is_some(),
        };
        let is_in_a_case =
            || (0..self.cases.count()).any(|point| is_in(self.cases.draft_of(point)));
        match column {
            Some(column) if !is_varied => column,
            _ if is_in_a_case() => self.key(&key, over),
            Some(column) => column,
            None if over.names => Err(fault(
                "",
                format!("`{name}` is no key of the case with a `*` in it"),
                "write it as sum(ports.*.max_stock); a table or figure can take the sum of a column",
            )),
            None if self.cases.draft_of(0).adjusted_each(&key).iter().any(Option::is_some) => {
                Err(fault(
                    "",
                    format!("`{name}` stands for several values that differ"),
                    format!("write sum({name}), or name one of them"),
                ))
            }
            None if over.voyages => Err(fault(
                "",
                format!("`{name}` is no key of the case"),
                "a table or figure can take the mean of a column",
            )),
            None => {
                let keys = keys::list(&self.cases.draft_of(0)).unwrap_or_default();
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

    fn key(&self, key: &Key, over: Over) -> Result<Evaluated, Problems> {
        let setting = |point: usize| Setting::of(&self.cases.draft_of(point), key, over);
        let is_mean = over.voyages;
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
                let written = if over.names { format!("sum({key})") } else { key.to_string() };
                let remedy = format!(
                    "write mean({written}), or add the column to a frame that has voyages, as with from = \"legs\""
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
                    (0..self.cases.count()).into_par_iter().map(|it| number(&setting(it)?, 0));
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
    fn of(draft: &Draft, key: &Key, over: Over) -> Result<Self, Problems> {
        let mut found = draft.adjusted_values(&[key.clone(), Key::parse("schedule.voyages")]);
        let voyages = found.pop().flatten().and_then(|node| node.number());
        let each = if over.names { draft.adjusted_each(key) } else { found };
        let mut each = each.into_iter().map(|node| Self::read(node, key, voyages));
        each.try_fold(Self::One(0.0), |sum, next| Ok(sum.plus(next?)))
    }

    fn plus(self, other: Self) -> Self {
        match (self, other) {
            (Self::One(a), Self::One(b)) => Self::One(a + b),
            (Self::One(a), Self::Each(each)) | (Self::Each(each), Self::One(a)) => {
                Self::Each(each.into_iter().map(|b| a + b).collect())
            }
            (Self::Each(a), Self::Each(b)) => {
                Self::Each(a.iter().zip(b).map(|(a, b)| a + b).collect())
            }
        }
    }

    fn read(node: Option<Node>, key: &Key, voyages: Option<f64>) -> Result<Self, Problems> {
        match node.map(|node| node.value) {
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
