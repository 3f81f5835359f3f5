//! Traces a case's faults to their cause, where one change shows as many.

use super::{horizon, schema};
use crate::input::{Key, Node, Override, Problem, Shape, suggest};

/// A value that the first `early` problems refused is NaN by now, and is not refused again.
pub(super) fn drop_echoes(problems: &mut Vec<Problem>, early: usize) {
    let mut later = problems.split_off(early);
    later.retain(|echo| {
        problems.iter().all(|first| (&first.key, first.line) != (&echo.key, echo.line))
    });
    problems.append(&mut later);
}

/// An override under a misspelt port or ship makes a new one that lacks everything else. Says
/// that the name is unknown, in place of all that it lacks.
pub(super) fn blame_new_names(
    document: &Node,
    overrides: &[Override],
    problems: &mut Vec<Problem>,
) {
    for Override { key, value } in overrides {
        let [section, name, ..] = &key.0[..] else { continue };
        let Some(known) =
            document.get(section).filter(|known| known.get(name).is_none() && name != "*")
        else {
            continue;
        };
        let prefix = format!("{}.", Key::of(&[section, name]));
        let lacks =
            |problem: &Problem| problem.key.starts_with(&prefix) && problem.cause == "is missing";
        if matches!(schema::shape().child(section), Some(Shape::Named(_)))
            && problems.iter().any(lacks)
        {
            problems.retain(|problem| {
                !(problem.cause == "is missing" && Key::parse(&problem.key).0.contains(name))
            });
            let remedy =
                format!("{}. To add `{name}`, give all of its keys", suggest(name, known.names()));
            let cause = format!("the case has no `{name}` in [{section}]");
            problems.push(value.origin.problem(key, cause, remedy));
        }
    }
}

/// A horizon that is lengthened leaves every list short. Says so once.
pub(super) fn blame_horizon(written: &Node, completed: &Node, problems: &mut Vec<Problem>) {
    let Some((before, now)) = horizon::voyages(written).zip(horizon::voyages(completed)) else {
        return;
    };
    let cause = format!("has {before} values, but schedule.voyages is {now}");
    let short: Vec<Problem> = problems.extract_if(.., |problem| problem.cause == cause).collect();
    if let [first, others @ ..] = &short[..] {
        problems.push(completed.problem(
            &["schedule", "voyages"],
            format!("is {now}, but {} and {} other lists have {before} values", first.key, others.len()),
            "lengthen the lists, or give one number for all voyages; a horizon can only be shortened by itself",
        ));
    }
}

/// A misspelt name in a sheet makes a new port that lacks its distances. Says so, in place of all that it lacks.
pub(super) fn blame_added_ports(document: &Node, problems: &mut Vec<Problem>) {
    let rows = || document.get("distances").into_iter().flat_map(Node::entries);
    let has_distance =
        |name: &str| rows().any(|(from, row)| from == name || row.get(name).is_some());
    let ports = || document.get("ports").into_iter().flat_map(Node::entries);
    let supply = document.at(&["supply", "name"]).and_then(Node::text);
    let known: Vec<&str> =
        ports().map(|port| port.0).chain(supply).filter(|name| has_distance(name)).collect();
    for (name, port) in
        ports().filter(|(name, port)| port.origin.is_in_a_sheet() && !has_distance(name))
    {
        // A port that is like no other is a new one, and its distances are all that it needs.
        let is_like =
            |other: &&str| strsim::jaro_winkler(&name.to_lowercase(), &other.to_lowercase()) > 0.8;
        let remedy = match known.iter().any(is_like) {
            true => format!(
                "{} If it is a new port, give its distances",
                suggest(name, known.iter().copied().filter(is_like))
            ),
            false => "give its distances, which `boiloff sea` finds; or mend its name".into(),
        };
        problems.retain(|it| {
            !(it.cause == "is missing"
                && it.key.starts_with("distances.")
                && Key::parse(&it.key).0.iter().any(|part| part == name))
        });
        let cause = format!("the sheet adds a port `{name}`, which has no distances");
        problems.push(port.origin.problem("", cause, remedy));
    }
}

/// Where tables say which ports there are, an unknown port may be one whose rows are missing.
pub(super) fn blame_tables(document: &Node, problems: &mut [Problem]) {
    let named =
        ["ports", "demand"].into_iter().find_map(|kind| document.at(&["files", kind])?.text());
    let Some(file) = named else { return };
    for problem in
        problems.iter_mut().filter(|problem| problem.cause.starts_with("there is no port"))
    {
        problem.cause += &format!(": {file} has no row for it, so it has no demand");
        problem.remedy = format!("add its rows there, or remove it here. Or {}", problem.remedy);
    }
}
