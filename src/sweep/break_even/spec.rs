//! What a `[break_even]` table asks, checked against the design.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use super::lattice::Lattice;
use crate::case::{Case, Draft, keys};
use crate::input::{Key, Node, Override, Problem, suggest};
use crate::solve::Solution;
use crate::sweep::design::{Design, Scan};
use crate::sweep::schema::BreakEvenFile;

/// As shares of the range.
const DEFAULT_TOLERANCE: f64 = 1e-3;
const LEAST_TOLERANCE: f64 = 1e-10;

#[derive(Clone, Copy)]
pub(crate) enum Sides {
    Levels { axis: usize, levels: [usize; 2] },
    Target(f64),
}

pub(crate) struct BreakEvenSpec {
    pub key: Key,
    pub measure: String,
    pub names: [String; 2],
    pub(crate) scan: Scan,
    /// The axes that the search moves along: the key's own, and the compared one.
    pub axes: Vec<usize>,
    pub(crate) sides: Sides,
    pub(crate) lattice: Lattice,
    /// Works out a measure that has no bound. The analysis layer sets it.
    pub meter: Box<Meter>,
}

type Meter =
    dyn Fn(&Draft, Case, Arc<Solution>) -> Option<f64> + Send + Sync + RefUnwindSafe + UnwindSafe;

impl BreakEvenSpec {
    /// `None` if the design could not take the key, which has been reported.
    pub(crate) fn read(
        file: &BreakEvenFile,
        document: &Node,
        design: &Design,
    ) -> Result<Option<Self>, Problem> {
        let scan = Scan::read(file, document)?;
        let key = scan.entry.key.clone();
        let Some(own) = design.axes.iter().rposition(|axis| axis.keys == [key.clone()]) else {
            return Ok(None);
        };
        let [low, high] = scan.ends();
        let tolerance = scan.tolerance.unwrap_or(DEFAULT_TOLERANCE * (high - low));
        if tolerance.is_nan() || tolerance < LEAST_TOLERANCE * low.abs().max(high.abs()) {
            let cause = "is not a width by which the key's values can be told apart";
            let remedy = "give a larger number, in the unit of `between`";
            return Err(document.problem(&["break_even", "tolerance"], cause, remedy));
        }
        let (sides, names) = match (document.at(&["break_even", "compare"]), file.target) {
            (Some(compare), None) => compared(compare, design, own)
                .map_err(|it| document.problem(&["break_even", "compare"], it.cause, it.remedy))?,
            (None, Some(target)) => (Sides::Target(target), ["case", "target"].map(Into::into)),
            _ => {
                let remedy = r#"write compare = { scenario = ["a", "b"] }, or target = 8e7"#;
                let cause = "needs `compare` or `target`, and not both";
                return Err(document.problem(&["break_even"], cause, remedy));
            }
        };
        let mut axes = vec![own];
        if let Sides::Levels { axis, .. } = sides {
            axes.push(axis);
        }
        let lattice = Lattice::new(tolerance, keys::is_whole(&key));
        let measure = file.measure.as_deref().unwrap_or("total").trim().into();
        Ok(Some(Self {
            key,
            measure,
            names,
            scan,
            axes,
            sides,
            lattice,
            meter: Box::new(|_, _, _| None),
        }))
    }

    /// Whether the solver's bounds apply to the measure.
    pub fn is_provable(&self) -> bool {
        ["total", "objective"].contains(&self.measure.as_str())
    }

    /// For each combination of the other axes, a point of each side that has a case.
    pub fn lines(&self, design: &Design) -> Vec<Vec<usize>> {
        let is_first =
            |point: &usize| self.axes.iter().all(|&axis| design.level(*point, axis) == 0);
        let sides = |point: usize| match self.sides {
            Sides::Levels { axis, levels } => {
                levels.map(|level| design.moved(point, axis, level)).into()
            }
            Sides::Target(_) => vec![point],
        };
        (0..design.len()).filter(is_first).map(sides).collect()
    }

    pub(crate) fn setting(&self, value: f64) -> Override {
        Override { key: self.key.clone(), value: self.scan.node(value) }
    }
}

fn compared(compare: &Node, design: &Design, own: usize) -> Result<(Sides, [String; 2]), Problem> {
    let entries = Key::flatten(compare, &|_| false);
    let pair = match &entries[..] {
        [only] => only.value.list().and_then(|values| <&[Node; 2]>::try_from(values).ok()),
        _ => None,
    };
    let Some(pair) = pair.filter(|[a, b]| a != b) else {
        let remedy = r#"write it as { scenario = ["small", "large"] }"#;
        return Err(Problem::new("", "needs one key, with two different values", remedy));
    };
    let name = entries[0].key.to_string();
    let others = || design.axes.iter().enumerate().filter(|(index, _)| *index != own);
    let Some((index, axis)) = others().find(|(_, axis)| axis.columns().contains(&name)) else {
        let columns: Vec<String> = others().flat_map(|(_, axis)| axis.columns()).collect();
        let nearest = if columns.is_empty() {
            String::new()
        } else {
            format!("; or {}", suggest(&name, columns))
        };
        let remedy = format!("vary it in [scenarios] or [grid]{nearest}");
        return Err(Problem::new("", format!("no other design varies `{name}`"), remedy));
    };
    let key = axis.keys.iter().position(|key| *key == entries[0].key);
    let value = |level: usize| match key {
        Some(key) => design.value(design.moved(0, index, level), index, key).cloned(),
        None => {
            axis.levels[level].label.as_ref().map(|label| Node::from_text(label, &compare.origin))
        }
    };
    let values: Vec<Option<Node>> = (0..axis.levels.len()).map(value).collect();
    let level = |wanted: &Node| {
        // A scenario may be named by a number.
        let is_it = |own: &Node| own == wanted || format!("{own:#}") == format!("{wanted:#}");
        let written = |level: usize| axis.levels[level].values[key?].as_ref();
        let is_level = |&level: &usize| values[level].iter().chain(written(level)).any(is_it);
        let mut found = (0..values.len()).filter(is_level);
        match (found.next(), found.next()) {
            (Some(level), None) => Ok(level),
            (Some(_), _) => Err(Problem::new(
                "",
                format!("`{name}` is {wanted} at more than one point of its design"),
                "compare by a key that tells the two apart, such as `scenario`",
            )),
            _ => Err(Problem::new(
                "",
                format!("`{name}` is never {wanted}"),
                suggest(
                    &format!("{wanted:#}"),
                    values.iter().flatten().map(|own| format!("{own:#}")),
                ),
            )),
        }
    };
    let sides = Sides::Levels { axis: index, levels: [level(&pair[0])?, level(&pair[1])?] };
    Ok((sides, pair.each_ref().map(|value| format!("{value:#}"))))
}
