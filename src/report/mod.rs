//! Tables, pages and the result folder.

mod escape;
mod folder;
mod frame_files;
mod gather;
mod macros;
mod page;
mod render;
mod schema;
mod standard;
mod table;
mod verdicts;
mod writer;

pub(crate) use gather::{check_gathering, gather};
pub(crate) use render::{Rendered, Report, problems};
pub(crate) use schema::ReportFile;
pub(crate) use writer::{Writer, Written};
