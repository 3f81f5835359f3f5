//! Colours, dashes and markers. Series differ in more than hue, so figures survive greyscale.

use plotters::style::RGBColor;

pub(super) const INK: RGBColor = RGBColor(25, 25, 25);
pub(super) const MUTED: RGBColor = RGBColor(105, 105, 105);
pub(super) const GRID: RGBColor = RGBColor(228, 228, 228);
pub(super) const PAPER: RGBColor = RGBColor(255, 255, 255);

pub(super) const TEXT_SIZE: f64 = 9.0;
pub(super) const SMALL_SIZE: f64 = 8.0;

/// From Okabe and Ito's palette for colour-blind readers.
const LINE_COLOURS: [RGBColor; 7] = [
    RGBColor(0, 84, 147),
    RGBColor(213, 94, 0),
    RGBColor(0, 140, 100),
    INK,
    RGBColor(204, 121, 167),
    RGBColor(86, 180, 233),
    RGBColor(230, 159, 0),
];
/// Lengths drawn and skipped in turn.
const DASHES: [&[f64]; 4] = [&[], &[5.0, 2.5], &[1.3, 2.0], &[6.0, 2.0, 1.3, 2.0]];
/// The sides of each marker, and its first corner's angle in turns; no sides makes a disc.
const MARKERS: [(usize, f64); 5] = [(0, 0.0), (4, 0.125), (3, 0.75), (4, 0.0), (3, 0.25)];
/// Neighbours differ widely in lightness.
const FILLS: [RGBColor; 8] = [
    RGBColor(0, 68, 122),
    RGBColor(245, 184, 92),
    RGBColor(0, 140, 100),
    RGBColor(208, 230, 245),
    RGBColor(158, 58, 0),
    RGBColor(170, 170, 170),
    RGBColor(45, 45, 45),
    RGBColor(240, 228, 66),
];

#[derive(Clone, Copy)]
pub(super) struct Pen {
    pub colour: RGBColor,
    pub width: f64,
    pub dashes: &'static [f64],
    pub marker: Option<(usize, f64)>,
}

impl Pen {
    pub fn series(index: usize) -> Self {
        let (colour, dashes) =
            (LINE_COLOURS[index % LINE_COLOURS.len()], DASHES[index % DASHES.len()]);
        Self { colour, width: 1.2, dashes, marker: Some(MARKERS[index % MARKERS.len()]) }
    }

    pub const fn plain(colour: RGBColor, width: f64) -> Self {
        Self { colour, width, dashes: &[], marker: None }
    }

    pub fn dashed(self) -> Self {
        Self { dashes: DASHES[1], ..self }
    }

    pub fn unmarked(self) -> Self {
        Self { marker: None, ..self }
    }
}

/// Beyond the palette, series take their places on the ramp.
pub(super) fn fill(index: usize, count: usize) -> RGBColor {
    if count <= FILLS.len() { FILLS[index] } else { ramp(index as f64 / (count - 1) as f64) }
}

/// From light at 0 to dark at 1, steadily.
pub(super) fn ramp(share: f64) -> RGBColor {
    const STOPS: [[f64; 3]; 4] =
        [[252.0, 246.0, 200.0], [130.0, 200.0, 180.0], [40.0, 125.0, 175.0], [15.0, 35.0, 90.0]];
    let place = share.clamp(0.0, 1.0) * (STOPS.len() - 1) as f64;
    let index = (place as usize).min(STOPS.len() - 2);
    let channel = |c: usize| {
        (STOPS[index][c] + (STOPS[index + 1][c] - STOPS[index][c]) * (place - index as f64)) as u8
    };
    RGBColor(channel(0), channel(1), channel(2))
}
