//! Quantities in messages.

/// Three significant digits, or all whole digits of a larger number.
pub(crate) fn short(value: f64) -> String {
    if value == 0.0 || !value.is_finite() {
        return value.abs().to_string();
    }
    let decimals = (2.0 - value.abs().log10().floor()).max(0.0) as usize;
    without_trailing_zeros(format!("{value:.decimals$}"))
}

pub(crate) fn without_trailing_zeros(text: String) -> String {
    if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.').into() } else { text }
}

/// As `short`, but with enough digits to differ from `limit`.
pub(crate) fn apart(value: f64, limit: f64) -> String {
    let longer = (1..12).map(|decimals| format!("{value:.decimals$}"));
    let differs = |text: &String| {
        text.parse().is_ok_and(|shown: f64| (shown - limit) * (value - limit) > 0.0)
    };
    [short(value)].into_iter().chain(longer).find(differs).unwrap_or_else(|| value.to_string())
}
