//! A figure being laid out from the top down: legend, panels, notes.

use std::ops::{Deref, DerefMut};

use super::legend::{Legend, Symbol};
use super::style::Style;
use crate::analysis::Problems;
use crate::figure::LegendPlace;
use crate::figure::render::{Anchor, Canvas, Fonts, GRID, LINE, MUTED, PAPER, Pen, Rect};

const MARGIN: f64 = 3.0;
const MOST_LEGEND_ENTRIES: usize = 36;

/// Draws a figure whose data are ready. It is called again if the figure must be fitted to a height.
pub(crate) type Painter<'a> = Box<dyn Fn(&mut Sheet) + 'a>;

pub(crate) type Painted = Result<Painter<'static>, Problems>;

pub(crate) struct Sheet<'a> {
    pub canvas: Canvas<'a>,
    pub style: &'a Style,
    /// What is left for panels. Its top is its bottom, and both move down as room is taken.
    pub free: Rect,
    /// What the heights of panels are multiplied by.
    stretch: f64,
    /// The sum of those heights, and the least of them.
    pub stretched: (f64, f64),
    /// Where a legend inside the figure goes.
    pub first_panel: Option<Rect>,
    pending_legend: Option<Legend>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

impl<'a> Deref for Sheet<'a> {
    type Target = Canvas<'a>;

    fn deref(&self) -> &Self::Target {
        &self.canvas
    }
}

impl DerefMut for Sheet<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.canvas
    }
}

impl<'a> Sheet<'a> {
    pub fn new(fonts: &'a Fonts, style: &'a Style, stretch: f64) -> Self {
        Self {
            canvas: Canvas::new(fonts),
            style,
            free: Rect::spanning((MARGIN, MARGIN), (style.width * style.scale - MARGIN, MARGIN)),
            stretch,
            stretched: (0.0, f64::INFINITY),
            first_panel: None,
            pending_legend: None,
            notes: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// Takes the next strip of the sheet.
    pub fn band(&mut self, height: f64) -> Rect {
        let band = Rect { bottom: self.free.top + height, ..self.free };
        (self.free.top, self.free.bottom) = (band.bottom, band.bottom);
        band
    }

    /// The height for `rows` rows of panels, each of which would like `natural`.
    pub fn panel_height(&mut self, natural: f64, rows: usize) -> f64 {
        let height = natural * self.stretch;
        self.stretched = (self.stretched.0 + height * rows as f64, self.stretched.1.min(height));
        height
    }

    pub fn note(&mut self, note: impl Into<String>) {
        let note = note.into();
        self.notes.extend((!self.notes.contains(&note)).then_some(note));
    }

    /// A note that the user is told of too.
    pub fn warn(&mut self, warning: String) {
        self.warnings.extend((!self.warnings.contains(&warning)).then(|| warning.clone()));
        self.note(warning);
    }

    /// Comes before any panel.
    pub fn legend<S: ToString>(&mut self, entries: impl IntoIterator<Item = (S, Symbol)>) {
        let mut entries: Vec<_> = entries.into_iter().map(|it| (it.0.to_string(), it.1)).collect();
        let (place, room) = (self.style.legend, self.free.width());
        if entries.is_empty() || place == LegendPlace::None {
            return;
        }
        if entries.len() > MOST_LEGEND_ENTRIES {
            // The marks of status come last, and must stay.
            let left_out = entries.len() - MOST_LEGEND_ENTRIES;
            entries.drain(MOST_LEGEND_ENTRIES - 6..entries.len() - 6);
            self.note(format!("The legend leaves out {left_out} series."));
        }
        let legend = match place {
            LegendPlace::Top | LegendPlace::Bottom => Legend::new(self, &entries, room, false),
            LegendPlace::Right => Legend::new(self, &entries, 0.33 * room, true),
            _ => Legend::new(self, &entries, 0.55 * room, true),
        };
        if place == LegendPlace::Right {
            self.free.right -= legend.size().0 + 2.0;
        }
        match place {
            LegendPlace::Top => self.legend_in_band(&legend),
            _ => self.pending_legend = Some(legend),
        }
    }

    fn legend_in_band(&mut self, legend: &Legend) {
        let (width, height) = legend.size();
        let band = self.band(height + 1.0);
        legend.draw(self, (band.centre().0 - width / 2.0, band.top));
    }

    fn place_legend(&mut self, legend: &Legend) {
        let (width, height) = legend.size();
        let panel = self.first_panel.unwrap_or(self.free);
        let inner = panel.grown(-5.0);
        let (left, top) = match self.style.legend {
            LegendPlace::Right => {
                legend.draw(&mut self.canvas, (self.free.right + 2.0, panel.top));
                self.free.right += width + 2.0;
                self.band((panel.top + height - self.free.top).max(0.0));
                return;
            }
            LegendPlace::Bottom => return self.legend_in_band(legend),
            _ if width > inner.width() || height > inner.height() => {
                return self.legend_in_band(legend);
            }
            LegendPlace::TopLeft => (inner.left, inner.top),
            LegendPlace::TopRight => (inner.right - width, inner.top),
            LegendPlace::BottomLeft => (inner.left, inner.bottom - height),
            _ => (inner.right - width, inner.bottom - height),
        };
        let frame = Rect::spanning((left, top), (left + width, top + height)).grown(2.0);
        self.outlined(frame.corners(), Some(PAPER), Pen::plain(GRID, 0.5));
        legend.draw(self, (left, top));
    }

    /// Draws the legend if that is still to do, and then these notes. Returns the whole height.
    pub fn finish(&mut self, notes: &[String]) -> f64 {
        if let Some(legend) = self.pending_legend.take() {
            self.place_legend(&legend);
        }
        self.band(if notes.is_empty() { 0.0 } else { 2.0 });
        for line in
            notes.iter().flat_map(|note| self.wrapped(note, self.free.width())).collect::<Vec<_>>()
        {
            let band = self.band(LINE);
            self.coloured_text(&line, (band.left, band.centre().1), Anchor::Start, MUTED);
        }
        self.free.bottom + MARGIN
    }
}
