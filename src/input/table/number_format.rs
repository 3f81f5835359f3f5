//! What a workbook's number format shows beside the digits: `#,##0 "t"`, `[$€-407]0.00`, `0.1%`.

#[derive(Debug, Default, PartialEq)]
pub(super) struct NumberFormat {
    /// The words and signs that are shown with the number.
    pub text: String,
    /// The stored number is shown times a hundred.
    pub is_percent: bool,
    /// How often it is divided by a thousand before it is shown.
    pub thousands: i32,
}

/// The locales, by number and by name, whose `$` is not the US dollar.
const DOLLARS: [(&str, &str); 6] = [
    ("AUD", "C09 en-AU"),
    ("CAD", "1009 C0C en-CA fr-CA"),
    ("HKD", "C04 3C09 zh-HK en-HK"),
    ("MXN", "80A es-MX"),
    ("NZD", "1409 en-NZ"),
    ("SGD", "1004 4809 zh-SG en-SG"),
];

/// From a sign and its locale: `€-407`.
fn currency(code: &str) -> &str {
    let (sign, locale) = code.split_once('-').unwrap_or((code, ""));
    let is_own = |known: &str| known.eq_ignore_ascii_case(locale.trim_start_matches('0'));
    let dollar = DOLLARS.iter().find(|(_, locales)| sign == "$" && locales.split(' ').any(is_own));
    dollar.map_or(sign, |(currency, _)| currency)
}

impl NumberFormat {
    /// Reads the part for positive numbers.
    pub fn parse(code: &str) -> Self {
        let (mut format, mut characters) = (Self::default(), code.chars());
        let code = code.to_lowercase();
        while let Some(character) = characters.next() {
            let mut until =
                |end: char| characters.by_ref().take_while(|&c| c != end).collect::<String>();
            match character {
                ';' => break,
                '"' => format.text += &until('"'),
                '[' => {
                    let inner = until(']');
                    format.text.extend(inner.strip_prefix('$').map(currency));
                    format.text.push(' ');
                }
                '\\' => format.text.extend(characters.next()),
                // These two pad with the character that follows.
                '_' | '*' => drop(characters.next()),
                '0' | '#' | '?' => {
                    format.thousands = 0;
                    format.text.push(' ');
                }
                ',' => format.thousands += 1,
                '%' => format.is_percent = true,
                '.' | '+' | '-' | '(' | ')' | '@' => {}
                'E' | 'e' if characters.as_str().starts_with(['+', '-']) => {}
                '/' if characters
                    .as_str()
                    .starts_with(|c: char| "?#".contains(c) || c.is_ascii_digit()) =>
                {
                    break;
                }
                'G' | 'g' if code.contains("general") => drop(characters.nth(5)),
                other => format.text.push(other),
            }
        }
        format.text = format.text.split_whitespace().collect::<Vec<_>>().join(" ");
        format
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_is_shown_beside_the_number_is_text() {
        for (code, text, thousands) in [
            ("General", "", 0),
            ("General\" t\"", "t", 0),
            ("#,##0.00_);[Red](#,##0.00)", "", 0),
            ("0.00E+00", "", 0),
            ("# ?/?", "", 0),
            ("#,##0\\ \"m³\"", "m³", 0),
            ("_(\"$\"* #,##0_);_(\"$\"* \\(#,##0\\)", "$", 0),
            ("#,##0.00\\ [$€-407]", "€", 0),
            ("[$$-C09]#,##0", "AUD", 0),
            ("[$-409]0.0,,\"M\"", "M", 2),
        ] {
            let format = NumberFormat { text: text.into(), is_percent: false, thousands };
            assert_eq!(NumberFormat::parse(code), format, "{code}");
        }
    }
}
