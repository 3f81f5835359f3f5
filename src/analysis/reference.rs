//! Joins outside values, such as a paper's, to a frame.

use std::collections::HashMap;

use super::fault::{Faults, fault, no_column};
use super::frame::Frame;
use super::schema::ReferenceSpec;
use super::selection::printed;

pub(super) fn join(frame: &mut Frame, spec: &ReferenceSpec) -> Result<(), Faults> {
    if let Some(row) = spec.rows.iter().position(|row| row.len() != spec.columns.len()) {
        let cause = format!(
            "row {} has {} values for {} columns",
            row + 1,
            spec.rows[row].len(),
            spec.columns.len()
        );
        return Err(fault("rows", cause, "give one value for each column"));
    }
    let (keys, added): (Vec<usize>, Vec<usize>) =
        (0..spec.columns.len()).partition(|&column| frame.info(&spec.columns[column]).is_some());
    let key_cells: Vec<_> = keys.iter().map(|&key| frame.cells(&spec.columns[key])).collect();
    let own_keys: Vec<Vec<String>> = (0..frame.height())
        .map(|row| key_cells.iter().map(|cells| cells[row].to_string()).collect())
        .collect();
    let mut given = HashMap::new();
    for row in &spec.rows {
        let key: Vec<String> = keys.iter().map(|&key| printed(&row[key])).collect();
        if given.insert(key.clone(), row).is_some() {
            let known = frame.infos.iter().filter(|info| info.is_key).map(|info| &info.name);
            return Err(match added.first().filter(|_| keys.is_empty()) {
                Some(&first) => no_column("columns", &spec.columns[first], known),
                None => fault(
                    "rows",
                    format!("two rows are for {}", key.join(", ")),
                    "remove one, or add the column that tells them apart",
                ),
            });
        }
    }
    for column in added {
        let name = &spec.columns[column];
        if frame.info(name).is_some() || spec.rows.iter().any(|row| !row[column].is_number()) {
            return Err(fault(
                "columns",
                format!("`{name}` is neither a column of the frame nor one new column of numbers"),
                "check its spelling and its values",
            ));
        }
        // `paper_total` takes the label and unit of `total`.
        let like = name
            .split_once('_')
            .and_then(|(source, rest)| Some((source, frame.info(rest)?.clone())));
        let (label, unit) = like.map_or((name.clone(), String::new()), |(source, like)| {
            (format!("{}, {source}", like.label), like.unit)
        });
        frame.numbers(
            (name, &label, &unit),
            own_keys.iter().map(|key| given.get(key).and_then(|row| row[column].as_f64())),
        );
    }
    Ok(())
}
