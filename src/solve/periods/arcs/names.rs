//! Users' names, made safe for MPS and LP files.

/// Keeps ASCII letters and digits. If that changes any name, all get their number, to stay distinct.
pub(super) fn safe<'a>(names: impl Iterator<Item = &'a str> + Clone) -> Vec<String> {
    let cleaned =
        |name: &str| name.chars().filter(char::is_ascii_alphanumeric).take(24).collect::<String>();
    let all_clean = names.clone().all(|name| !name.is_empty() && cleaned(name) == name);
    names
        .enumerate()
        .map(
            |(index, name)| {
                if all_clean { name.into() } else { format!("{}_{index}", cleaned(name)) }
            },
        )
        .collect()
}
