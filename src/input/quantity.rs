//! A number with its unit, written as text: `"12 per MMBtu"`, `"36 h"`, `"$600/t"`.

use super::{InputError, Node, Origin, Override, Unit, Value, numerals, shortest, tidy};

pub(crate) struct Quantity {
    pub number: f64,
    pub unit: String,
    /// `+10%` reads as a rise by a tenth, which no plain number is.
    pub is_relative: bool,
}

impl Quantity {
    /// The cause and the remedy.
    pub fn relative_refusal(text: &str) -> (String, &'static str) {
        let remedy =
            "give the value itself; to raise KEY by a tenth, set scale.KEY to 1.1 or \"110%\"";
        (format!("`{text}` could be a share, or a change by that share"), remedy)
    }

    /// `None` unless the text is a number and something more.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim();
        let start = text.find(|c: char| c.is_ascii_digit() || "+-.\u{2212}".contains(c))?;
        let (currency, rest) = (text[..start].trim(), &text[start..]);
        if !currency.is_empty() && Unit::parse(currency, "").ok()?.currency.is_none() {
            return None;
        }
        let mut ends = (1..=rest.len().min(48)).rev().filter(|&end| rest.is_char_boundary(end));
        let (number, unit) = ends.find_map(|end| {
            Some((numerals::read_with(&rest[..end].replace('_', ""), '.')?, rest[end..].trim()))
        })?;
        let unit = format!("{currency} {unit}").trim().to_owned();
        let is_relative = rest.starts_with('+') && unit.starts_with('%');
        (!unit.is_empty()).then_some(Self { number, unit, is_relative })
    }
}

impl Node {
    pub fn quantity(number: f64, unit: Option<&str>, origin: &Origin) -> Self {
        match unit {
            // Without the sign, the digits of a multiple such as `000 t` would join the number's.
            Some(unit) if unit.starts_with(|c: char| c.is_ascii_digit() || "'’".contains(c)) => {
                Self::from_text(&format!("{} × {unit}", shortest(number)), origin)
            }
            Some(unit) => Self::from_text(&format!("{} {unit}", shortest(number)), origin),
            None => Self::from_number(number, origin),
        }
    }

    /// Whether this is, or holds, text that reads as a quantity.
    pub fn is_quantity(&self) -> bool {
        match &self.value {
            Value::Text(text) => Quantity::parse(text).is_some(),
            Value::List(items) => items.iter().any(Self::is_quantity),
            _ => self.entries().any(|(_, node)| node.is_quantity()),
        }
    }
}

/// A range or distribution with plain numbers in place of its quantities, and the unit that they
/// are in: that of the first.
pub(crate) fn strip_unit(entry: &Override) -> Result<(Override, Option<String>), InputError> {
    const AMOUNTS: [&str; 8] = ["from", "to", "min", "max", "mode", "mean", "step", "std"];
    let is_factor = |name: &str| {
        name == "step" && entry.value.get("spacing").and_then(Node::text) == Some("log")
    };
    let amounts = AMOUNTS.into_iter().filter(|name| !is_factor(name));
    let amounts = amounts.filter_map(|name| Some((name, entry.value.get(name)?)));
    let quantity = |node: &Node| node.text().and_then(Quantity::parse);
    let Some(common) = amounts.clone().find_map(|(_, node)| quantity(node)) else {
        return Ok((entry.clone(), None));
    };
    let mut plain = entry.clone();
    for (name, node) in amounts {
        if quantity(node).is_some_and(|own| own.is_relative) && entry.key.0[0] != "shift" {
            let key = format!("{}.{name}", entry.key);
            let (cause, remedy) = Quantity::relative_refusal(&format!("{node:#}"));
            return Err(node.origin.problem(key, cause, remedy).into());
        }
        let number = quantity(node).and_then(|own| {
            if own.unit == common.unit {
                return Some(own.number);
            }
            let (from, to) =
                (Unit::parse(&own.unit, "").ok()?, Unit::parse(&common.unit, "").ok()?);
            let is_alike = from.has_same_powers(&to)
                && (&from.currency, from.freezing) == (&to.currency, to.freezing);
            is_alike.then(|| tidy(own.number * from.size / to.size))
        });
        let number = number.or(node.number().filter(|&number| number == 0.0)).ok_or_else(|| {
            let cause = format!("{node} is not in `{}`, as another of its values is", common.unit);
            let remedy = "write them all in one unit";
            node.origin.problem(format!("{}.{name}", entry.key), cause, remedy)
        })?;
        plain.value.set(&[name], Node::from_number(number, &node.origin));
    }
    Ok((plain, Some(common.unit)))
}
