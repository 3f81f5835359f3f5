//! Bytes to text, in the encodings that editors and spreadsheets save.

use std::path::Path;

use encoding_rs::{Encoding, GB18030, UTF_16BE, UTF_16LE};

use super::{InputError, Problem};

const SAVE_AS_UTF8: &str = "save the file as UTF-8 text";

/// The text of a file, with no byte-order mark and with every line ending as `\n`.
pub(crate) fn read_text(path: &Path) -> Result<String, InputError> {
    let bytes = std::fs::read(path).map_err(|error| InputError::io(path, "read it", &error))?;
    let text = decode(&bytes).map_err(|(line, cause)| {
        Problem::new("", cause, SAVE_AS_UTF8).at(path.display().to_string(), line)
    })?;
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\u{1a}', '\0']);
    Ok(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"))
}

fn decode(bytes: &[u8]) -> Result<String, (Option<usize>, &'static str)> {
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err((None, "this is a workbook or an archive, not text"));
    }
    let marked = Encoding::for_bom(bytes).map(|(encoding, _)| encoding);
    if let Some(encoding) = marked.or_else(|| unmarked_utf16(bytes)) {
        let text = encoding.decode_without_bom_handling_and_without_replacement(bytes);
        let text = text.filter(|text| !text.trim_end_matches('\0').contains('\0'));
        return text
            .map(Into::into)
            .ok_or((None, "the text is damaged, or is not UTF-8 or UTF-16"));
    }
    std::str::from_utf8(bytes).map(Into::into).or_else(|error| {
        let line = 1 + bytes[..error.valid_up_to()].iter().filter(|&&byte| byte == b'\n').count();
        chinese(bytes).ok_or((
            Some(line),
            "the text is not UTF-8, UTF-16 or GBK, and its code page is not marked",
        ))
    })
}

/// Mostly ASCII text in UTF-16 has a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let mostly_zero = |start| {
        4 * bytes.iter().skip(start).step_by(2).filter(|&&byte| byte == 0).count() > bytes.len()
    };
    if mostly_zero(1) { Some(UTF_16LE) } else { mostly_zero(0).then_some(UTF_16BE) }
}

/// An accented Latin letter and the plain one after it are often valid GBK too. Real Chinese is
/// told apart by its common characters, both of whose bytes are high.
fn chinese(bytes: &[u8]) -> Option<String> {
    let text = GB18030.decode_without_bom_handling_and_without_replacement(bytes)?;
    let characters = text.chars().filter(|character| !character.is_ascii()).count();
    let high_bytes = bytes.iter().filter(|&&byte| byte >= 0xa1).count();
    // Cyrillic and Greek letters pair up as rare characters, from the second level of GB 2312.
    let is_rare = |c: &char| GB18030.encode(&c.to_string()).0[0] > 0xd7;
    let rare = text.chars().filter(is_rare).count();
    (10 * high_bytes >= 17 * characters && 2 * rare <= characters).then(|| text.into())
}
