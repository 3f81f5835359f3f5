//! The built-in font, and others for the characters that it lacks.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use ab_glyph::{Font, FontRef};

use crate::sweep::Digest;

/// Liberation Sans has the widths of Arial and Helvetica, so an SVG viewer may use any of them.
pub(super) const FAMILY: &str = "Liberation Sans, Arial, Helvetica, sans-serif";
const FONT_VARIABLE: &str = "BOILOFF_FONT";
const FONT_FOLDERS: [&str; 5] = [
    "/usr/share/fonts",
    "/usr/local/share/fonts",
    "/System/Library/Fonts",
    "/Library/Fonts",
    "C:/Windows/Fonts",
];
/// Parts of the file names of common fonts with Chinese characters, the most wanted first.
const WIDE_FONTS: [&str; 9] = [
    "notosanscjk-regular",
    "sourcehansans",
    "wqy",
    "msyh",
    "pingfang",
    "hiragino sans gb",
    "simhei",
    "droidsansfallback",
    "arial unicode",
];

#[derive(Clone)]
pub(super) struct Face {
    /// Tells one font from another.
    pub name: String,
    font: FontRef<'static>,
}

impl Face {
    fn new(name: String, bytes: &'static [u8]) -> Option<Self> {
        Some(Self { name, font: FontRef::try_from_slice(bytes).ok()? })
    }

    /// Labels borrow the font, so it is kept for the life of the program.
    fn read(path: &Path) -> Result<Self, String> {
        let bytes = std::fs::read(path)
            .map_err(|error| format!("cannot read {}: {error}", path.display()))?;
        Self::new(Digest::of(&bytes).to_string(), bytes.leak())
            .ok_or_else(|| format!("{} is not a font", path.display()))
    }

    fn em(&self) -> f64 {
        self.font.units_per_em().unwrap_or(1000.0).into()
    }

    /// The pixels that a text covers, and how far, with its baseline starting at `start`.
    pub fn pixels(&self, text: &str, size: f64, (mut x, y): (f64, f64)) -> Vec<(i32, i32, f64)> {
        let height = size * f64::from(self.font.height_unscaled()) / self.em();
        let mut pixels = Vec::new();
        for character in text.chars() {
            let glyph = self
                .font
                .glyph_id(character)
                .with_scale_and_position(height as f32, (x as f32, y as f32));
            if let Some(outline) = self.font.outline_glyph(glyph) {
                let corner = outline.px_bounds().min;
                outline.draw(|right, down, cover| {
                    pixels.push((
                        corner.x as i32 + right as i32,
                        corner.y as i32 + down as i32,
                        f64::from(cover.min(1.0)),
                    ))
                });
            }
            x += size * self.width(character.encode_utf8(&mut [0; 4]));
        }
        pixels.retain(|pixel| pixel.2 > 0.01);
        pixels
    }

    pub fn has(&self, character: char) -> bool {
        self.font.glyph_id(character).0 != 0
    }

    /// In ems. A missing character is taken to be square, as a viewer's own font may have it.
    pub fn width(&self, text: &str) -> f64 {
        let advance = |c: char| {
            if self.has(c) {
                f64::from(self.font.h_advance_unscaled(self.font.glyph_id(c))) / self.em()
            } else {
                1.0
            }
        };
        text.chars().map(advance).sum()
    }
}

static BUILT_IN: LazyLock<Face> = LazyLock::new(|| {
    Face::new(FAMILY.into(), include_bytes!("../../assets/LiberationSans-Regular.ttf"))
        .expect("the built-in font is valid")
});

/// Looked for only once a label needs it.
static SYSTEM: LazyLock<Option<Face>> = LazyLock::new(|| {
    if let Some(path) = std::env::var_os(FONT_VARIABLE) {
        return Face::read(Path::new(&path)).ok();
    }
    let home = std::env::home_dir().unwrap_or_default();
    let mut files = Vec::new();
    for folder in FONT_FOLDERS
        .iter()
        .map(PathBuf::from)
        .chain([home.join(".fonts"), home.join(".local/share/fonts")])
    {
        list_files(&folder, 4, &mut files);
    }
    files.sort();
    let named = |part: &'static str| {
        files.iter().filter(move |path| {
            path.file_name()
                .is_some_and(|name| name.to_string_lossy().to_lowercase().contains(part))
        })
    };
    WIDE_FONTS.into_iter().flat_map(named).find_map(|path| Face::read(path).ok())
});

fn list_files(folder: &Path, depth: usize, files: &mut Vec<PathBuf>) {
    for path in std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
    {
        if path.is_dir() && depth > 0 {
            list_files(&path, depth - 1, files)
        } else {
            files.push(path)
        }
    }
}

#[derive(Default)]
pub(crate) struct Fonts {
    supplied: Option<Face>,
}

impl Fonts {
    pub fn with(path: Option<PathBuf>) -> Result<Self, String> {
        Ok(Self { supplied: path.as_deref().map(Face::read).transpose()? })
    }

    /// Changes if the user's choice of font does.
    pub fn identity(&self) -> String {
        format!(
            "{:?} {:?}",
            self.supplied.as_ref().map(|face| &face.name),
            std::env::var_os(FONT_VARIABLE)
        )
    }

    /// The first font that has the character, or else the built-in one.
    pub(super) fn face_for(&self, character: char) -> &Face {
        let fallback = || {
            self.supplied
                .as_ref()
                .filter(|face| face.has(character))
                .or_else(|| SYSTEM.as_ref().filter(|face| face.has(character)))
        };
        if BUILT_IN.has(character) { &BUILT_IN } else { fallback().unwrap_or(&BUILT_IN) }
    }
}

pub(super) fn advice(missing: &str) -> String {
    format!(
        "no font has the characters \"{missing}\", so the PNG shows boxes. Install Noto Sans CJK (Debian: fonts-noto-cjk), or give the path of a font that has them as `font` in the experiment or in {FONT_VARIABLE}"
    )
}
