//! A finished figure: one SVG, from which its PDF and PNG are made.

use std::io;
use std::sync::Arc;

use resvg::tiny_skia::{Color, Pixmap, Transform};
use resvg::usvg::{self, fontdb::Database};

use super::layout::{Painter, Sheet, Style};
use super::render::fonts::{self};
use super::render::{FAMILY, Fonts, OVERSAMPLING, TEXT};
use super::schema::CaptionPlace;
use crate::analysis::{Problems, fault};

/// The least height at which a panel shows anything, and the least that notes may press it to.
const LEAST_PANEL: f64 = 14.0;
const CRAMPED_PANEL: f64 = 45.0;
const MOST_PIXELS: f64 = 250e6;
const SEE_CAPTION: &str = "See the caption's caveats.";

pub(crate) struct Picture {
    pub svg: String,
    /// The notes and caveats that are not in the image, if it is to have a caption file.
    pub caption: Option<Vec<String>>,
    pub warnings: Vec<String>,
    /// Whether installing a font would change it.
    pub lacks_font: bool,
    pixels: (u32, u32),
    dpi: f64,
    fonts: Arc<Database>,
}

/// Paints until the figure has the height that is asked for, or its panels can shrink no more.
/// `shown` gives the notes to draw. Returns the height too.
fn fit<'a>(
    painter: &Painter,
    fonts: &'a Fonts,
    style: &'a Style,
    shown: impl Fn(&[String]) -> Vec<String>,
) -> (Sheet<'a>, f64) {
    let (mut stretch, mut tries) = (1.0, 0);
    loop {
        let mut sheet = Sheet::new(fonts, style, stretch);
        painter(&mut sheet);
        let height = sheet.finish(&shown(&sheet.notes));
        let spare = style.height.map_or(0.0, |wanted| wanted * style.scale - height);
        tries += 1;
        // Labels wrap anew as panels change, so the first try may not be the last.
        if (-0.5..=0.5).contains(&spare)
            || sheet.stretched.0 == 0.0
            || (tries > 3 && spare > 0.0)
            || tries > 6
        {
            return (sheet, height);
        }
        stretch = (stretch * (1.0 + spare / sheet.stretched.0)).max(0.01);
    }
}

impl Picture {
    pub(super) fn paint(painter: &Painter, fonts: &Fonts, style: &Style) -> Result<Self, Problems> {
        let mut has_caption = style.caption == CaptionPlace::File;
        let shown = |notes: &[String]| if has_caption { Vec::new() } else { notes.to_vec() };
        let (mut sheet, mut height) = fit(painter, fonts, style, shown);
        let is_cramped = |sheet: &Sheet, height: f64, least: f64| {
            style.height.is_some_and(|wanted| {
                sheet.stretched.1 < least || height > wanted * style.scale + 3.0
            })
        };
        let is_crowded_by_notes = !has_caption && sheet.notes.iter().any(|note| note.len() > 60);
        if is_crowded_by_notes && is_cramped(&sheet, height, CRAMPED_PANEL) {
            (sheet, height) = fit(painter, fonts, style, |_| vec![SEE_CAPTION.into()]);
            sheet
                .warnings
                .push("its notes do not fit its height, and are in its caption file".into());
            has_caption = true;
        }
        if is_cramped(&sheet, height, LEAST_PANEL) {
            let remedy = "raise it or leave it out, lower font_size, or show fewer panels";
            return Err(fault("height", "leaves no room beside the text", remedy));
        }
        let (width, height) = (style.width, style.height.unwrap_or((height / style.scale).ceil()));
        let [across, down] = [width, height].map(|length| (length / 25.4 * style.dpi).round());
        if across * down > MOST_PIXELS {
            return Err(fault(
                "dpi",
                format!("makes a PNG of {across} by {down} pixels"),
                "lower it",
            ));
        }
        let Sheet { canvas, notes, mut warnings, .. } = sheet;
        let missing: String = canvas.missing.iter().take(8).collect();
        warnings.extend((!missing.is_empty()).then(|| fonts::advice(&missing)));
        let (scale, font_size) = (style.scale * OVERSAMPLING, TEXT * OVERSAMPLING);
        let [width, height, right, bottom] = [width, height, width * scale, height * scale]
            .map(|length| (length * 1e4).round() / 1e4);
        let svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}mm\" height=\"{height}mm\" viewBox=\"0 0 {right} {bottom}\" \
             font-family=\"{FAMILY}\" font-size=\"{font_size}\" fill=\"none\" stroke-linejoin=\"round\">\n\
             <rect width=\"{right}\" height=\"{bottom}\" fill=\"#ffffff\"/>\n{}</svg>\n",
            canvas.elements
        );
        Ok(Self {
            svg,
            caption: has_caption.then_some(notes),
            warnings,
            lacks_font: !missing.is_empty(),
            pixels: (across as u32, down as u32),
            dpi: style.dpi,
            fonts: fonts.database(),
        })
    }

    /// The extension and contents of each of its files.
    pub fn files(&self) -> io::Result<[(&'static str, Vec<u8>); 3]> {
        let options = usvg::Options { fontdb: self.fonts.clone(), ..Default::default() };
        let tree = usvg::Tree::from_str(&self.svg, &options).map_err(io::Error::other)?;
        let page = svg2pdf::PageOptions { dpi: options.dpi };
        let mut pdf = svg2pdf::to_pdf(&tree, Default::default(), page)
            .map_err(|error| io::Error::other(format!("cannot make a figure's PDF: {error}")))?;
        // The file uses nothing later than PDF 1.5, and pdfLaTeX warns of any that claims to.
        if pdf.starts_with(b"%PDF-1.7") {
            pdf[7] = b'5';
        }
        Ok([
            ("svg", self.svg.clone().into()),
            ("pdf", with_sorted_references(&pdf)),
            ("png", self.png(&tree)?),
        ])
    }

    fn png(&self, tree: &usvg::Tree) -> io::Result<Vec<u8>> {
        let ((width, height), size) = (self.pixels, tree.size());
        let mut image = Pixmap::new(width, height).ok_or(io::ErrorKind::InvalidInput)?;
        image.fill(Color::WHITE);
        let scale =
            Transform::from_scale(width as f32 / size.width(), height as f32 / size.height());
        resvg::render(tree, scale, &mut image.as_mut());
        // Journals refuse an alpha channel.
        let mut colours = Vec::with_capacity(3 * image.pixels().len());
        image.data().chunks_exact(4).for_each(|pixel| colours.extend_from_slice(&pixel[..3]));
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, width, height);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::Default);
        let per_metre = (self.dpi / 0.0254).round() as u32;
        let density =
            png::PixelDimensions { xppu: per_metre, yppu: per_metre, unit: png::Unit::Meter };
        encoder.set_pixel_dims(Some(density));
        encoder.write_header()?.write_image_data(&colours)?;
        Ok(file)
    }
}

/// svg2pdf lists a page's resources in a random order, and a rerun must give the same bytes. Entries
/// of a dictionary may come in any order, and swapping them moves no object.
fn with_sorted_references(pdf: &[u8]) -> Vec<u8> {
    let is_reference = |line: &[u8]| {
        line.starts_with(b"    ")
            && line.trim_ascii().starts_with(b"/")
            && line.ends_with(b" 0 R\n")
    };
    let mut lines: Vec<&[u8]> = pdf.split_inclusive(|&byte| byte == b'\n').collect();
    lines.chunk_by_mut(|a, b| is_reference(a) && is_reference(b)).for_each(<[_]>::sort_unstable);
    lines.concat()
}

#[cfg(test)]
mod tests {
    #[test]
    fn references_are_sorted_within_their_own_dictionary() {
        let pdf = |first: &str| format!("<<\n{first}>>\n<<\n    /a 9 0 R\n>>\nz\ny");
        let sorted = super::with_sorted_references(pdf("    /c 1 0 R\n    /b 20 0 R\n").as_bytes());
        assert_eq!(sorted, pdf("    /b 20 0 R\n    /c 1 0 R\n").as_bytes());
    }
}
