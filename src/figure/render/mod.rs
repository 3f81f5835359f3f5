//! What is drawn with: plotters, fonts, colours and places.

mod canvas;
pub(crate) mod fonts;
mod geometry;
mod palette;

pub(crate) use canvas::{Anchor, Canvas, LINE, OVERSAMPLING, TEXT, known, pixels, stroke};
pub(crate) use fonts::{FAMILY, Fonts};
pub(crate) use geometry::{Point, Rect, between, distance};
pub(crate) use palette::{
    Colour, GRID, INK, MUTED, PAPER, Palette, Pen, blend, contrast, parse_colour,
};
