//! The values at which a break-even search starts.

use super::range::rounded;
use crate::case::keys;
use crate::input::{Key, Node, Override, Problem, strip_unit};
use crate::sweep::schema::BreakEvenFile;

const DEFAULT_SCAN: usize = 9;

/// The coarse scan, in the unit that its range was written in.
pub(crate) struct Scan {
    /// The key, and where it is named.
    pub entry: Override,
    pub values: Vec<f64>,
    unit: Option<String>,
    pub tolerance: Option<f64>,
}

impl Scan {
    pub fn read(file: &BreakEvenFile, document: &Node) -> Result<Self, Problem> {
        let written = |name: &str| document.at(&["break_even", name]);
        let value = written("key").unwrap_or(document).clone();
        let entry = Override { key: Key::parse(&file.key), value };
        // As a range, whose amounts are brought to one unit.
        let mut range = Override { value: Node::empty_table(&entry.value.origin), ..entry.clone() };
        let ends = written("between").and_then(Node::list).unwrap_or_default();
        for (name, node) in ["from", "to"]
            .into_iter()
            .zip(ends)
            .chain(written("tolerance").map(|own| ("step", own)))
        {
            range.value.set(&[name], node.clone());
        }
        let (range, unit) = strip_unit(&range).map_err(|_| {
            let remedy = "write both ends, and any tolerance, in one unit";
            document.problem(&["break_even", "between"], "mixes units", remedy)
        })?;
        let number = |name: &str| {
            let node = range.value.get(name)?;
            Some(node.number().filter(|number| number.is_finite()).unwrap_or(f64::NAN))
        };
        let ([a, b], is_whole) =
            (["from", "to"].map(|end| number(end).unwrap_or(f64::NAN)), keys::is_whole(&entry.key));
        if (a - b).is_nan() || a == b || is_whole && (a.fract() != 0.0 || b.fract() != 0.0) {
            let kind = if is_whole { "whole numbers" } else { "numbers" };
            let remedy = format!("give two different {kind}");
            return Err(document.problem(&["break_even", "between"], "is no range", remedy));
        }
        let (low, high, steps) = (a.min(b), a.max(b), file.scan.unwrap_or(DEFAULT_SCAN).max(2) - 1);
        let value = |step: usize| match low + (high - low) * step as f64 / steps as f64 {
            value if is_whole => value.round() + 0.0,
            _ if step == steps => high,
            value => rounded(value, 12),
        };
        let mut values: Vec<f64> = (0..=steps).map(value).collect();
        values.dedup();
        Ok(Self { entry, values, unit, tolerance: number("step") })
    }

    pub fn node(&self, value: f64) -> Node {
        Node::quantity(value, self.unit.as_deref(), &self.entry.value.origin)
    }

    pub fn ends(&self) -> [f64; 2] {
        [self.values[0], self.values[self.values.len() - 1]]
    }

    /// The widest.
    pub fn step(&self) -> f64 {
        rounded(self.values.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f64::max), 9)
    }
}
