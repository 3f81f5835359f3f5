//! A frame as CSV and as Parquet.

use std::io::{self, Write};

use polars::prelude::{
    Column, CsvWriter, ParquetCompression, ParquetWriter, SerWriter, StatisticsOptions,
};

use super::escape;
use crate::analysis::frame::Frame;

pub(super) fn write_csv(frame: &Frame, file: &mut dyn Write) -> io::Result<()> {
    let mut data = frame.data.clone();
    let texts =
        frame.data.columns().iter().filter_map(|column| Some((column.name(), column.str().ok()?)));
    for (name, texts) in
        texts.filter(|(_, texts)| texts.iter().flatten().any(escape::looks_like_formula))
    {
        let defused: Vec<Option<String>> =
            texts.iter().map(|text| text.map(escape::spreadsheet)).collect();
        data.with_column(Column::new(name.clone(), defused)).map_err(io::Error::other)?;
    }
    for typed in &frame.as_typed {
        data.with_column(typed.clone()).map_err(io::Error::other)?;
    }
    // Files are written side by side on the caller's threads, so each keeps to one.
    CsvWriter::new(file).n_threads(1).finish(&mut data).map_err(io::Error::other)
}

pub(super) fn write_parquet(frame: &Frame, file: &mut dyn Write) -> io::Result<()> {
    let writer = ParquetWriter::new(file)
        .with_compression(ParquetCompression::Snappy)
        .with_statistics(StatisticsOptions::empty())
        .set_parallel(false);
    writer.finish(&mut frame.data.clone()).map(drop).map_err(io::Error::other)
}
