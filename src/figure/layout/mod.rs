//! Where things go on a figure: axes, panels, legend and notes.

mod axis;
mod grid;
mod legend;
mod panel;
mod sheet;
mod style;

pub(crate) use axis::{PlotAxis, Ticks, signed};
pub(crate) use grid::{PAGE, PanelGrid, Plot, check_panel_count, lettered};
pub(crate) use legend::{Symbol, range};
pub(crate) use panel::{Panel, Scale};
pub(crate) use sheet::{Painted, Painter, Sheet};
pub(crate) use style::Style;
