//! The built-in font, and others for the characters that it lacks.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use resvg::usvg::fontdb::{Database, FaceInfo, ID, Source, Style, Weight};

use crate::sweep::Digest;

/// Liberation Sans has the widths of Arial and Helvetica, so an SVG viewer may use any of them.
pub(crate) const FAMILY: &str = "Liberation Sans, Arial, Helvetica, sans-serif";
const BUILT_IN: &[u8] = include_bytes!("../../../assets/LiberationSans-Regular.ttf");
const FONT_VARIABLE: &str = "BOILOFF_FONT";

/// Looked for only once a label needs them.
static SYSTEM: LazyLock<Database> = LazyLock::new(|| {
    let mut fonts = Database::new();
    match std::env::var_os(FONT_VARIABLE) {
        Some(path) => drop(fonts.load_font_file(path)),
        None => fonts.load_system_fonts(),
    }
    fonts
});

/// Those in use, with the advance in ems of each character met; `None` if no font has it.
struct Used {
    database: Database,
    advances: HashMap<char, Option<f64>>,
}

pub(crate) struct Fonts {
    supplied: Option<Digest>,
    used: Mutex<Used>,
}

impl Default for Fonts {
    fn default() -> Self {
        let mut database = Database::new();
        database.load_font_source(Source::Binary(Arc::new(BUILT_IN)));
        Self { supplied: None, used: Mutex::new(Used { database, advances: HashMap::new() }) }
    }
}

fn advance(fonts: &Database, id: ID, character: char) -> Option<f64> {
    fonts.with_face_data(id, |data, index| {
        let face = ttf_parser::Face::parse(data, index).ok()?;
        let units = face.glyph_hor_advance(face.glyph_index(character)?)?;
        Some(f64::from(units) / f64::from(face.units_per_em()))
    })?
}

impl Used {
    fn look_up(&mut self, character: char) -> Option<f64> {
        let own =
            self.database.faces().find_map(|face| advance(&self.database, face.id, character));
        own.or_else(|| {
            // The plainest face is wanted, and the same one at every run.
            let rank = |face: &&FaceInfo| {
                let name = face.post_script_name.clone();
                let is_plain = face.style == Style::Normal && face.weight == Weight::NORMAL;
                (!is_plain, face.monospaced, name.contains("Serif"), !name.contains("CJKsc"), name)
            };
            let mut faces: Vec<&FaceInfo> = SYSTEM.faces().collect();
            faces.sort_by_cached_key(rank);
            let (face, width) = faces
                .into_iter()
                .find_map(|face| Some((face, advance(&SYSTEM, face.id, character)?)))?;
            self.database.push_face_info(face.clone());
            Some(width)
        })
    }
}

impl Fonts {
    pub fn with(path: Option<PathBuf>) -> Result<Self, String> {
        path.map_or_else(|| Ok(Self::default()), |path| Self::supplied(&path))
    }

    fn supplied(path: &Path) -> Result<Self, String> {
        let bytes = std::fs::read(path)
            .map_err(|error| format!("cannot read {}: {error}", path.display()))?;
        let fonts = Self { supplied: Some(Digest::of(&bytes)), ..Self::default() };
        let faces = fonts.used().database.load_font_source(Source::Binary(Arc::new(bytes)));
        if faces.is_empty() { Err(format!("{} is not a font", path.display())) } else { Ok(fonts) }
    }

    fn used(&self) -> std::sync::MutexGuard<'_, Used> {
        self.used.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Changes if the user's choice of font does.
    pub fn identity(&self) -> String {
        format!("{:?} {:?}", self.supplied, std::env::var_os(FONT_VARIABLE))
    }

    /// In ems; `None` if no font has the character.
    pub(super) fn advance(&self, character: char) -> Option<f64> {
        let mut used = self.used();
        let known = used.advances.get(&character).copied();
        let advance = known.unwrap_or_else(|| used.look_up(character));
        used.advances.insert(character, advance);
        advance
    }

    /// Has every character that has been measured, if any font has.
    pub(crate) fn database(&self) -> Arc<Database> {
        Arc::new(self.used().database.clone())
    }
}

pub(crate) fn advice(missing: &str) -> String {
    format!(
        "no font has the characters \"{missing}\", so the PNG and PDF show boxes. Install Noto Sans CJK (Debian: fonts-noto-cjk), or give the path of a font that has them as `font` in the experiment or in {FONT_VARIABLE}"
    )
}
