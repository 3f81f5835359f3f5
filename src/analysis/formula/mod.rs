//! Arithmetic on whole columns, with their units.

mod syntax;
mod unit;

use syntax::Operator;
pub(super) use syntax::{Formula, Over, parse};
pub(super) use unit::FormulaUnit;

/// A value for each row, NaN where there is none.
pub(super) struct Evaluated(pub Vec<f64>, pub FormulaUnit);

impl Formula {
    /// `look_up` gives the values of a name, or of its mean or sum.
    pub(super) fn evaluate<E>(
        &self,
        height: usize,
        look_up: &impl Fn(&str, Over) -> Result<Evaluated, E>,
    ) -> Result<Evaluated, E> {
        let (operation, arguments) = match self {
            Self::Number(number) => {
                return Ok(Evaluated(vec![*number; height], FormulaUnit::number(*number)));
            }
            Self::Name(name, over) => return look_up(name, *over),
            Self::Unary { function, keeps_unit, argument } => {
                let Evaluated(values, unit) = argument.evaluate(height, look_up)?;
                let apply = |value: f64| finite(function(value));
                let unit = match unit.constant() {
                    Some(number) => FormulaUnit::number(apply(number)),
                    None if *keeps_unit => unit,
                    None => unit.vague(),
                };
                return Ok(Evaluated(values.into_iter().map(apply).collect(), unit));
            }
            Self::Apply(operation, arguments) => (*operation, arguments),
        };
        let Evaluated(mut values, mut unit) = arguments[0].evaluate(height, look_up)?;
        for argument in &arguments[1..] {
            let Evaluated(others, their_unit) = argument.evaluate(height, look_up)?;
            values
                .iter_mut()
                .zip(others)
                .for_each(|(value, other)| *value = apply(operation, *value, other));
            let numbers = unit.constant().zip(their_unit.constant());
            unit = match (operation, numbers) {
                (_, Some((a, b))) => FormulaUnit::number(apply(operation, a, b)),
                (Operator::Multiply, _) => unit.times(their_unit, 1),
                (Operator::Divide, _) => unit.times(their_unit, -1),
                (Operator::Power, _) => unit.vague(),
                (Operator::Add, _) => unit.plus(their_unit, 1.0),
                (Operator::Subtract, _) => unit.plus(their_unit, -1.0),
                (Operator::Min | Operator::Max, _) => unit.common(their_unit),
            };
        }
        Ok(Evaluated(values, unit))
    }
}

/// A division by zero has no value.
fn finite(value: f64) -> f64 {
    if value.is_finite() { value } else { f64::NAN }
}

fn apply(operator: Operator, a: f64, b: f64) -> f64 {
    finite(match operator {
        _ if a.is_nan() || b.is_nan() => f64::NAN,
        Operator::Add => a + b,
        Operator::Subtract => a - b,
        Operator::Multiply => a * b,
        Operator::Divide => a / b,
        Operator::Power => a.powf(b),
        Operator::Min => a.min(b),
        Operator::Max => a.max(b),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::frame::Info;

    /// Every name is 4, in the unit that it spells, except `none`.
    fn worked(text: &str) -> (f64, String) {
        let look_up = |name: &str, _| {
            let unit = FormulaUnit::of(&Info { unit: name.into(), ..Info::default() });
            Ok::<_, ()>(Evaluated(vec![if name == "none" { f64::NAN } else { 4.0 }], unit))
        };
        let Evaluated(values, unit) = parse(text).unwrap().evaluate(1, &look_up).unwrap();
        (values[0], unit.name())
    }

    #[test]
    fn operators_bind_as_in_algebra() {
        for (text, value) in [
            ("1 + 2 * 3", 7.0),
            ("8 - 3 - 1", 4.0),
            ("8 / 4 / 2", 1.0),
            ("-2^2", -4.0),
            ("2 ** 3 ^ 2", 512.0),
            ("2^-1 * -(1e+1 - 1_000e-3)", -4.5),
            ("max(1, sqrt(x), 1.5)*a.*.b-p.'St. J-1'.c", 4.0),
        ] {
            assert_eq!(worked(text).0, value, "{text}");
        }
    }

    #[test]
    fn what_has_no_value_gives_none() {
        for text in ["1 / 0", "1 / (1 / 0)", "max(none, 1)", "none ^ 0", "ln(0)", "sqrt(-1)"] {
            assert!(worked(text).0.is_nan(), "{text}");
        }
    }

    #[test]
    fn units_follow_where_they_are_sure() {
        for (text, unit) in [
            ("money / `m³`", "money/m³"),
            ("`money/m³` * `m³` - 5", "money"),
            ("-`money/m³ per week` * week * share", "money/m³"),
            ("money / money", ""),
            ("money / 1e6", ""),
            ("money + t", ""),
        ] {
            assert_eq!(worked(text).1, unit, "{text}");
        }
    }

    #[test]
    fn a_malformed_formula_is_refused() {
        let deep = "(".repeat(10_000);
        for text in [
            "",
            "1 +",
            "(1",
            "1 2",
            "1..2",
            "f(1)",
            "abs(1, 2)",
            "max(x)",
            "mean(1)",
            "sum(a, b)",
            "sum(sum(a))",
            "`x",
            "é €",
            &deep,
        ] {
            assert!(parse(text).is_err(), "{text}");
        }
    }
}
