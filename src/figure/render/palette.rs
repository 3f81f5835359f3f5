//! Colours, dashes and markers. Series differ in more than hue, so figures survive greyscale.

pub(crate) use plotters::style::RGBColor as Colour;
use plotters::style::colors::colormaps::{ColorMap, DerivedColorMap};

pub(crate) const INK: Colour = Colour(25, 25, 25);
pub(crate) const MUTED: Colour = Colour(100, 100, 100);
pub(crate) const GRID: Colour = Colour(228, 228, 228);
pub(crate) const PAPER: Colour = Colour(255, 255, 255);

/// After Okabe and Ito's palette for colour-blind readers.
const LINES: [Colour; 7] = [
    Colour(0, 84, 147),
    Colour(230, 126, 0),
    Colour(0, 140, 100),
    INK,
    Colour(204, 121, 167),
    Colour(86, 180, 233),
    Colour(158, 58, 0),
];
/// The same hues, no two of like lightness.
const FILLS: [Colour; 8] = [
    Colour(0, 68, 122),
    Colour(245, 184, 92),
    Colour(0, 140, 100),
    Colour(208, 230, 245),
    Colour(213, 94, 0),
    Colour(158, 158, 158),
    Colour(30, 30, 30),
    Colour(255, 253, 225),
];
/// From light to dark, steadily.
const RAMP: [Colour; 4] =
    [Colour(252, 246, 200), Colour(130, 200, 180), Colour(40, 125, 175), Colour(15, 35, 90)];
/// Lengths drawn and skipped in turn.
const DASHES: [&[f64]; 4] = [&[], &[5.0, 2.5], &[1.3, 2.0], &[6.0, 2.0, 1.3, 2.0]];
pub(super) const DISC: usize = usize::MAX;
/// The sides of each marker, and its first corner's angle in turns.
const MARKERS: [(usize, f64); 5] = [(DISC, 0.0), (4, 0.125), (3, 0.75), (4, 0.0), (3, 0.25)];

/// A name or code as CSS has them.
pub(crate) fn parse_colour(text: &str) -> Option<Colour> {
    let colour: svgtypes::Color = text.parse().ok()?;
    Some(Colour(colour.red, colour.green, colour.blue))
}

/// The colour `share` of the way through the stops.
pub(crate) fn blend(stops: &[Colour], share: f64) -> Colour {
    DerivedColorMap::new(stops).get_color(if share > 0.0 { share.min(1.0) } else { 0.0 })
}

/// As grey, from 0 to 255.
fn luma(Colour(red, green, blue): Colour) -> f64 {
    0.299 * f64::from(red) + 0.587 * f64::from(green) + 0.114 * f64::from(blue)
}

/// The colour of text that can be read on it.
pub(crate) fn contrast(background: Colour) -> Colour {
    if luma(background) < 135.0 { PAPER } else { INK }
}

#[derive(Clone, Copy)]
pub(crate) struct Pen {
    pub colour: Colour,
    pub width: f64,
    pub dashes: &'static [f64],
    pub marker: Option<(usize, f64)>,
}

impl Pen {
    pub const fn plain(colour: Colour, width: f64) -> Self {
        Self { colour, width, dashes: &[], marker: None }
    }

    /// With the marker of the series `index`.
    pub const fn marked(colour: Colour, index: usize) -> Self {
        Self { marker: Some(MARKERS[index % MARKERS.len()]), ..Self::plain(colour, 1.2) }
    }

    pub const fn dashed(self) -> Self {
        Self { dashes: DASHES[1], ..self }
    }

    pub const fn unmarked(self) -> Self {
        Self { marker: None, ..self }
    }
}

/// The user's colours, or none for the built-in ones.
#[derive(Default)]
pub(crate) struct Palette(pub Vec<Colour>);

impl Palette {
    pub fn pen(&self, series: usize) -> Pen {
        let colours = if self.0.is_empty() { &LINES[..] } else { &self.0 };
        let marked = Pen::marked(colours[series % colours.len()], series);
        Pen { dashes: DASHES[series % DASHES.len()], ..marked }
    }

    /// With more series than colours, they take their places on the ramp.
    pub fn fill(&self, series: usize, count: usize) -> Colour {
        let colours = if self.0.is_empty() { &FILLS[..] } else { &self.0 };
        if count <= colours.len() {
            colours[series]
        } else {
            self.ramp(series as f64 / (count - 1) as f64)
        }
    }

    /// For the parts of a figure that are not series: the user's colours as far as they go, and then
    /// these of the built-in fills.
    pub fn parts<const N: usize>(&self, built_in: [usize; N]) -> [Colour; N] {
        std::array::from_fn(|part| self.0.get(part).copied().unwrap_or(FILLS[built_in[part]]))
    }

    /// Through the colours in turn, from 0 to 1; a single colour starts from near white.
    pub fn ramp(&self, share: f64) -> Colour {
        match self.0[..] {
            [] => blend(&RAMP, share),
            [only] => blend(&[PAPER, only], 0.1 + 0.9 * share),
            _ => blend(&self.0, share),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn series_differ_in_greyscale() {
        for (index, fill) in FILLS.iter().enumerate() {
            assert!(FILLS[..index].iter().all(|other| (luma(*fill) - luma(*other)).abs() > 15.0));
        }
        let look =
            |series| (Palette::default().pen(series).dashes, Palette::default().pen(series).marker);
        assert!((0..20).all(|series| (0..series).all(|other| look(series) != look(other))));
    }
}
