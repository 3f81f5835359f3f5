//! Keeps users' text as text in every format that it is written to.

pub(super) use crate::analysis::frame::printable;

pub(super) const NEEDS_XELATEX: &str =
    "is not all Latin, and needs XeLaTeX with a suitable font (ctex for Chinese)";

pub(super) fn html(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

pub(super) fn markdown(text: &str) -> String {
    let characters: Vec<char> = printable(text).chars().collect();
    let escaped = characters.iter().enumerate().map(|(index, &c)| {
        let is_in_word = index > 0
            && characters[index - 1].is_alphanumeric()
            && characters.get(index + 1).is_some_and(|next| next.is_alphanumeric());
        match c {
            '_' if is_in_word => c.to_string(),
            '<' => "&lt;".into(),
            '&' => "&amp;".into(),
            '\\' | '|' | '*' | '_' | '`' | '[' | ']' | '$' | '~' | '#' => format!("\\{c}"),
            _ => c.to_string(),
        }
    });
    escaped.collect()
}

pub(super) fn latex(text: &str) -> String {
    let escape = |c: char| match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        // After a row's `\\`, a bracket or star would be read as its argument.
        '[' | ']' | '*' => format!("{{{c}}}"),
        '\\' => "\\textbackslash{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '<' | '>' | '|' => format!("${c}$"),
        '"' => "\\texttt{\"}".into(),
        '–' => "--".into(),
        // LaTeX's default encoding lacks these.
        _ if "«»ÐÞðþĄąĐđĘęĮįŊŋŲų‚„‹›".contains(c) => {
            format!("{{\\fontencoding{{T1}}\\selectfont {c}}}")
        }
        _ if let Some(symbol) = mathematical(c) => format!("${symbol}$"),
        _ => c.to_string(),
    };
    printable(text).chars().map(escape).collect()
}

fn mathematical(c: char) -> Option<String> {
    const NAMED: &str = "αalpha βbeta γgamma δdelta εvarepsilon ζzeta ηeta θtheta κkappa λlambda μmu \
        νnu ξxi πpi ρrho σsigma τtau φvarphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΠPi ΣSigma \
        ΦPhi ΨPsi ΩOmega ≈approx ≤leq ≥geq ≠neq →rightarrow ∞infty";
    match c {
        _ if c.is_ascii() => None,
        '³' => Some("^3".into()),
        '°' => Some("^\\circ".into()),
        '−' => Some("-".into()),
        '₀'..='₉' => Some(format!("_{}", u32::from(c) - u32::from('₀'))),
        _ => {
            NAMED.split(' ').find_map(|entry| entry.strip_prefix(c)).map(|name| format!("\\{name}"))
        }
    }
}

/// Whether pdfLaTeX knows every character of text that `latex` has escaped.
pub(super) fn suits_pdflatex(text: &str) -> bool {
    text.chars()
        .all(|c| (c < '\u{180}' && !"ĦħĸĿŀŉŦŧſ".contains(c)) || "ȘșȚț‘’“”‚„‹›—€…•†‡‰™".contains(c))
}

pub(super) fn looks_like_formula(text: &str) -> bool {
    text.starts_with(['=', '+', '-', '@', '\t', '\r']) && text.parse::<f64>().is_err()
}

/// A leading apostrophe stops a spreadsheet from running the cell.
pub(super) fn spreadsheet(text: &str) -> String {
    if looks_like_formula(text) { format!("'{text}") } else { text.into() }
}

/// A name that is one harmless path component on any system.
pub(super) fn file_stem(name: &str) -> String {
    let safe = |(index, c): (usize, char)| {
        if c.is_alphanumeric() || (index > 0 && "-.".contains(c)) { c } else { '_' }
    };
    name.chars().take(60).enumerate().map(safe).collect()
}

pub(super) fn url_path(path: &str) -> String {
    let encode = |byte: u8| {
        if byte.is_ascii_alphanumeric() || b"-._/".contains(&byte) {
            char::from(byte).to_string()
        } else {
            format!("%{byte:02X}")
        }
    };
    path.bytes().map(encode).collect()
}
