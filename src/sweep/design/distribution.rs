//! The distribution of a sampled key.

use statrs::distribution::{ContinuousCDF, Normal, Triangular};

use super::range::{rounded, specification};
use crate::input::{InputError, Node, Override, Problem, strip_unit};
use crate::sweep::schema::{DistributionFile, Family};

/// Sampled values are rounded, so that a row shows just what was solved.
const DIGITS: usize = 9;

/// Turns a probability into a value.
pub(super) type Quantile<T = Node> = Box<dyn Fn(f64) -> T>;

pub(super) fn quantile(entry: &Override, is_whole: bool) -> Result<Quantile, InputError> {
    let (plain, unit) = strip_unit(entry)?;
    let file: DistributionFile = specification(&plain)?;
    let origin = entry.value.origin.clone();
    let quantile = match entry.value.get("values").and_then(Node::list) {
        Some(values) => choice(&file, values.to_vec()),
        None => continuous(&file, is_whole).map(|number| -> Quantile {
            Box::new(move |probability| {
                let number = number(probability);
                let number = if is_whole { number.round() + 0.0 } else { rounded(number, DIGITS) };
                Node::quantity(number, unit.as_deref(), &origin)
            })
        }),
    };
    quantile.map_err(|it| entry.value.origin.problem(&entry.key, it.cause, it.remedy).into())
}

fn misfit(family: Family) -> Problem {
    let remedy = match family {
        Family::Uniform => "uniform takes min and max",
        Family::LogUniform => "log_uniform takes min and max, both above 0",
        Family::Triangular => "triangular takes min, mode and max",
        Family::Normal => "normal takes mean and std, and may be cut off at min or max",
        Family::Lognormal => {
            "lognormal takes the mean (above 0) and std of the value itself, and may be cut off at min or max"
        }
        Family::Choice => "choice takes a list of values, and perhaps as many weights",
    };
    Problem::new("", "the parameters do not fit the distribution", remedy)
}

fn choice(file: &DistributionFile, values: Vec<Node>) -> Result<Quantile, Problem> {
    let numbers = [file.min, file.max, file.mode, file.mean, file.std];
    let weights = file.weights.clone().unwrap_or_else(|| vec![1.0; values.len()]);
    let total: f64 = weights.iter().sum();
    if file.distribution != Family::Choice
        || numbers.iter().any(Option::is_some)
        || values.is_empty()
        || weights.len() != values.len()
    {
        return Err(misfit(file.distribution));
    } else if total <= 0.0 || weights.iter().any(|&weight| weight < 0.0) {
        let remedy = "give each value a weight of 0 or more";
        return Err(Problem::new("", "`weights` are negative, or all zero", remedy));
    }
    let cumulate = |sum: &mut f64, weight: &f64| {
        *sum += weight / total;
        Some(*sum)
    };
    let ends: Vec<f64> = weights.iter().scan(0.0, cumulate).collect();
    Ok(Box::new(move |probability| {
        values[ends.partition_point(|&end| end <= probability).min(values.len() - 1)].clone()
    }))
}

fn continuous(file: &DistributionFile, is_whole: bool) -> Result<Quantile<f64>, Problem> {
    let &DistributionFile { distribution, min, max, mode, mean, std, .. } = file;
    if min.zip(max).is_some_and(|(min, max)| min >= max) {
        let remedy = "widen the range, or put a single value in [set]";
        return Err(Problem::new("", "`min` is not below `max`", remedy));
    }
    // Gives the two end values of a whole number as much room as the others.
    let margin = if is_whole { 0.5 } else { 0.0 };
    match (distribution, min.zip(max), mode, (mean, std)) {
        _ if file.weights.is_some() => Err(misfit(distribution)),
        (Family::Uniform, Some((min, max)), None, (None, None)) => {
            Ok(Box::new(move |probability| min - margin + probability * (max - min + 2.0 * margin)))
        }
        (Family::LogUniform, Some((min, max)), None, (None, None)) if min > margin => {
            let (low, high) = (min - margin, max + margin);
            Ok(Box::new(move |probability| low * (high / low).powf(probability)))
        }
        (Family::Triangular, Some((min, max)), Some(mode), (None, None)) => {
            let triangle = Triangular::new(min, max, mode).map_err(|_| {
                Problem::new("", "`mode` is outside the range", "put it between `min` and `max`")
            })?;
            Ok(Box::new(move |probability| triangle.inverse_cdf(probability)))
        }
        (Family::Normal, _, None, (Some(mean), Some(std))) => normal(mean, std, min, max),
        (Family::Lognormal, _, None, (Some(mean), Some(std))) if mean > 0.0 => {
            let variance = (std / mean).powi(2).ln_1p();
            let [min, max] = [min, max].map(|limit| limit.map(|limit| limit.max(0.0).ln()));
            let logarithm = normal(mean.ln() - variance / 2.0, variance.sqrt(), min, max)?;
            Ok(Box::new(move |probability| logarithm(probability).exp()))
        }
        _ => Err(misfit(distribution)),
    }
}

fn normal(
    mean: f64,
    std: f64,
    min: Option<f64>,
    max: Option<f64>,
) -> Result<Quantile<f64>, Problem> {
    let normal = Normal::standard();
    let below = |limit: f64| normal.cdf((limit - mean) / std);
    let (low, high) = (min.map_or(0.0, below), max.map_or(1.0, below));
    if high - low < 1e-6 {
        let cause = "`min` and `max` cut off nearly the whole distribution";
        return Err(Problem::new("", cause, "bring them nearer to `mean`"));
    }
    Ok(Box::new(move |probability| {
        mean + std * normal.inverse_cdf(low + probability * (high - low))
    }))
}
