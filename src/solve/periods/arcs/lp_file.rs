//! Turns the LP file that HiGHS writes into one that other solvers read alike.

/// CBC takes HiGHS's short headings for names, and so solves the relaxation. GLPK refuses a row or
/// an objective with no terms, so `filler`, any column, stands in it with a factor of zero.
pub(super) fn standard(text: &str, filler: &str) -> String {
    let heading = |line: &str| match line.trim_end() {
        "min" => Some("Minimize"),
        "st" => Some("Subject To"),
        "bounds" => Some("Bounds"),
        "bin" => Some("Binaries"),
        "gen" => Some("Generals"),
        "semi" => Some("Semi-Continuous"),
        "end" => Some("end"),
        _ => None,
    };
    let (mut lines, mut standard) = (text.lines().peekable(), String::new());
    while let Some(line) = lines.next() {
        let is_last_of_section = lines.peek().is_some_and(|next| heading(next).is_some());
        let is_empty = |terms: &str| {
            terms.trim_start().starts_with(['<', '>', '='])
                || terms.trim().is_empty() && is_last_of_section
        };
        match (heading(line), line.split_once(':')) {
            (Some(_), _) if is_last_of_section => continue,
            (Some(word), _) => standard += word,
            (None, Some((name, terms))) if is_empty(terms) => {
                standard += &format!("{name}: 0 {filler}{terms}")
            }
            (None, _) => standard += line,
        }
        standard.push('\n');
    }
    standard
}
