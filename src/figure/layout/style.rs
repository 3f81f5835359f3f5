//! The size and look of one figure.

use crate::analysis::{Problems, fault};
use crate::figure::render::{Palette, TEXT, parse_colour};
use crate::figure::{CaptionPlace, LegendPlace, StyleSpec};

pub(super) const POINTS_PER_MM: f64 = 72.0 / 25.4;
/// Two columns of a journal page.
const WIDTH_MM: f64 = 180.0;
/// In the units of a sheet: fifteen times the font's size.
const LEAST_WIDTH: f64 = 120.0;
const UNITS: [(&str, f64); 4] = [("mm", 1.0), ("cm", 10.0), ("in", 25.4), ("pt", 25.4 / 72.0)];

pub(crate) struct Style {
    /// In mm.
    pub width: f64,
    pub height: Option<f64>,
    /// Units of the sheet to a mm.
    pub scale: f64,
    pub dpi: f64,
    pub palette: Palette,
    pub x_range: Option<[f64; 2]>,
    pub y_range: Option<[f64; 2]>,
    pub log_y: bool,
    pub legend: LegendPlace,
    pub caption: CaptionPlace,
}

impl Default for Style {
    fn default() -> Self {
        Self::new(&StyleSpec::default(), &StyleSpec::default()).expect("the defaults are sound")
    }
}

impl Style {
    /// What a figure gives replaces what is given for all.
    pub fn new(own: &StyleSpec, all: &StyleSpec) -> Result<Self, Problems> {
        let length = |key, own: &Option<String>, all: &Option<String>| {
            own.as_ref().or(all.as_ref()).map(|text| millimetres(key, text)).transpose()
        };
        let range = |key, range: Option<[f64; 2]>| match range {
            Some([low, high]) if low >= high => {
                Err(fault(key, format!("runs from {low} to {high}"), "give the lower end first"))
            }
            range => Ok(range),
        };
        let colour = |text: &String| {
            let remedy = "give a CSS name such as \"navy\", or a code such as \"#0072b2\"";
            parse_colour(text)
                .ok_or_else(|| fault("colours", format!("`{text}` is no colour"), remedy))
        };
        let colours = own.colours.as_ref().or(all.colours.as_ref()).into_iter().flatten();
        let style = Self {
            width: length("width", &own.width, &all.width)?.unwrap_or(WIDTH_MM),
            height: length("height", &own.height, &all.height)?,
            scale: POINTS_PER_MM * TEXT / own.font_size.or(all.font_size).unwrap_or(TEXT),
            dpi: own.dpi.or(all.dpi).unwrap_or(300.0),
            palette: Palette(colours.map(colour).collect::<Result<_, _>>()?),
            x_range: range("x_range", own.x_range.or(all.x_range))?,
            y_range: range("y_range", own.y_range.or(all.y_range))?,
            log_y: own.log_y.or(all.log_y).unwrap_or_default(),
            legend: own.legend.or(all.legend).unwrap_or_default(),
            caption: own.caption.or(all.caption).unwrap_or_default(),
        };
        if style.width * style.scale < LEAST_WIDTH {
            let remedy = format!(
                "give {:.0} mm or more, or lower font_size",
                (LEAST_WIDTH / style.scale).ceil()
            );
            return Err(fault("width", "leaves no room beside the text", remedy));
        }
        Ok(style)
    }
}

fn millimetres(key: &'static str, text: &str) -> Result<f64, Problems> {
    let read = |(unit, size): (&str, f64)| {
        Some(size * text.trim().strip_suffix(unit)?.trim().parse::<f64>().ok()?)
    };
    UNITS.into_iter().find_map(read).filter(|length| (5.0..=2000.0).contains(length)).ok_or_else(
        || {
            let remedy = "give a number with mm, cm, in or pt, as \"90 mm\"";
            fault(key, format!("`{text}` is not a length from 5 mm to 2 m"), remedy)
        },
    )
}
