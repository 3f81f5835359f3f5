//! A frame as CSV and as Parquet, written a batch of rows at a time.

use std::fs::File;
use std::io::{self, BufWriter, Write};

use polars::prelude::{
    Column, CompatLevel, CsvWriter, PolarsResult, QuoteStyle, SchemaExt, SerWriter,
};
use polars_parquet::write::{
    CompressionOptions, Encoding, FileWriter, StatisticsOptions, Version, WriteOptions,
    row_group_iter,
};

use super::escape;
use super::folder::Stage;
use crate::analysis::FrameName;
use crate::analysis::frame::Frame;

pub(super) struct FrameFiles {
    csv: Option<File>,
    parquet: FileWriter<BufWriter<File>>,
}

impl FrameFiles {
    /// Starts both files with the rows of `first`, which may be none.
    pub fn start(
        stage: &Stage,
        name: FrameName,
        first: &Frame,
        without_csv: &[FrameName],
    ) -> io::Result<Self> {
        let create = |extension: &str| stage.create(&format!("{}.{extension}", name.stem()));
        let options = WriteOptions {
            statistics: StatisticsOptions::empty(),
            compression: CompressionOptions::Snappy,
            version: Version::V1,
            data_page_size: None,
        };
        let schema = first.data.schema().to_arrow(CompatLevel::newest());
        let parquet = FileWriter::try_new(BufWriter::new(create("parquet")?), schema, options);
        let csv = (!without_csv.contains(&name)).then(|| create("csv")).transpose()?;
        let mut files = Self { csv, parquet: parquet.map_err(io::Error::other)? };
        files.write(first, true).map(|()| files)
    }

    pub fn append(&mut self, batch: &Frame) -> io::Result<()> {
        self.write(batch, false)
    }

    fn write(&mut self, batch: &Frame, has_header: bool) -> io::Result<()> {
        let (csv, parquet) = rayon::join(
            || self.csv.as_mut().map_or(Ok(()), |file| write_csv(batch, has_header, file)),
            || write_parquet(batch, &mut self.parquet),
        );
        csv.and(parquet).map_err(io::Error::other)
    }

    pub fn finish(mut self) -> io::Result<()> {
        // Polars' own Arrow schema would make PyArrow read text as `string_view`, which it cannot sort or join.
        self.parquet.end(Some(Vec::new())).map_err(io::Error::other)?;
        self.parquet.into_inner().flush()
    }
}

fn write_csv(frame: &Frame, has_header: bool, file: &mut File) -> PolarsResult<()> {
    let mut data = frame.data.clone();
    let needs_quotes = |text: &str| text.is_empty() || text.contains([',', '"', '\n', '\r']);
    let mut has_quotes = frame.names().any(needs_quotes);
    for texts in frame.data.columns().iter().filter_map(|column| column.str().ok()) {
        has_quotes = has_quotes || texts.iter().flatten().any(needs_quotes);
        if texts.iter().flatten().any(escape::looks_like_formula) {
            let defused: Vec<_> = texts.iter().map(|text| text.map(escape::spreadsheet)).collect();
            data.with_column(Column::new(texts.name().clone(), defused))?;
        }
    }
    for typed in &frame.as_typed {
        data.with_column(typed.clone())?;
    }
    // Polars' search of each cell for a reason to quote it is the slowest part of writing.
    let style = if has_quotes { QuoteStyle::Necessary } else { QuoteStyle::Never };
    // Files are written side by side on the caller's threads, so each keeps to one.
    CsvWriter::new(file)
        .include_header(has_header)
        .with_quote_style(style)
        .n_threads(1)
        .finish(&mut data)
}

/// Values are stored plain: dictionaries take longer to find than all the rest of writing.
fn write_parquet(frame: &Frame, file: &mut FileWriter<BufWriter<File>>) -> PolarsResult<()> {
    let mut data = frame.data.clone();
    data.rechunk_mut();
    for rows in data.iter_chunks(CompatLevel::newest(), false).filter(|rows| !rows.is_empty()) {
        let encodings = frame.infos.iter().map(|_| vec![Encoding::Plain]).collect();
        let (height, fields) = (rows.height() as u64, file.parquet_schema().fields().to_vec());
        file.write(height, row_group_iter(rows, encodings, fields, file.options()))?;
    }
    Ok(())
}
