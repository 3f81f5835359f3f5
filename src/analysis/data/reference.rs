//! Joins outside values, such as a paper's, to a frame.

use polars::prelude::{
    Column, DataFrame, DataFrameJoinOps, DataType, JoinArgs, JoinType, MaintainOrderJoin,
};

use super::measures;
use crate::analysis::frame::{Frame, groups, printed, sound};
use crate::analysis::{Problems, ReferenceSpec, fault, no_column};

pub(crate) fn join(frame: &mut Frame, spec: &ReferenceSpec) -> Result<(), Problems> {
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
    let key_pair = |&key: &usize| {
        let own = frame.column(&spec.columns[key]).with_name(key.to_string().into());
        let given: Vec<String> = spec.rows.iter().map(|row| printed(&row[key])).collect();
        let kind =
            if own.dtype().is_primitive_numeric() { DataType::Float64 } else { DataType::String };
        (sound(own.cast(&kind)), sound(Column::new(own.name().clone(), given).cast(&kind)))
    };
    let (own, given): (Vec<Column>, Vec<Column>) = keys.iter().map(key_pair).unzip();
    if let Some(same) = groups(&given, spec.rows.len()).iter().find(|rows| rows.len() > 1) {
        let known = frame.infos.iter().filter(|info| info.is_key).map(|info| &info.name);
        let values: Vec<String> =
            keys.iter().map(|&key| printed(&spec.rows[same[0]][key])).collect();
        return Err(match added.first().filter(|_| keys.is_empty()) {
            Some(&first) => no_column("columns", &spec.columns[first], known),
            None => fault(
                "rows",
                format!("two rows are for {}", values.join(", ")),
                "remove one, or add the column that tells them apart",
            ),
        });
    }
    let places = places(own, given, frame.height(), spec.rows.len());
    for column in added {
        let name = &spec.columns[column];
        if frame.info(name).is_some()
            || name == "point"
            || spec.rows.iter().any(|row| !row[column].is_number())
        {
            return Err(fault(
                "columns",
                format!("`{name}` is neither a column of the frame nor one new column of numbers"),
                "check its spelling and its values",
            ));
        }
        let (label, unit) = heading(frame, name).unwrap_or((name.clone(), String::new()));
        let values = places.iter().map(|&place| spec.rows[place?][column].as_f64());
        frame.numbers((name, &label, &unit), values);
    }
    Ok(())
}

/// For each row of the frame, the given row with the same keys.
fn places(own: Vec<Column>, given: Vec<Column>, height: usize, rows: usize) -> Vec<Option<usize>> {
    if own.is_empty() {
        return vec![(rows > 0).then_some(0); height];
    }
    let own = sound(DataFrame::new(height, own));
    let given = sound(sound(DataFrame::new(rows, given)).with_row_index("row".into(), None));
    let keys = own.get_column_names();
    let how = JoinArgs { maintain_order: MaintainOrderJoin::Left, ..JoinArgs::new(JoinType::Left) };
    let joined = sound(own.join(&given, &keys, &keys, how, None));
    sound(sound(joined.column("row")).idx()).iter().map(|row| Some(row? as usize)).collect()
}

/// `paper_total` takes the label and unit of `total`.
fn heading(frame: &Frame, name: &str) -> Option<(String, String)> {
    let (source, rest) = name.split_once('_')?;
    let mut measures = measures::all().map(|measure| measure.heading);
    let (label, unit) = match frame.info(rest) {
        Some(like) => (like.label.as_str(), like.unit.as_str()),
        None => measures.find(|heading| heading.0 == rest).map(|(_, label, unit)| (label, unit))?,
    };
    Some((format!("{label}, {source}"), unit.into()))
}
