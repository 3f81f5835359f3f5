//! Units of measure, read from words: `USD per MMBtu`, `Mt/year`, `t per h per kn³`.

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Dimension {
    Money,
    Volume,
    Mass,
    Energy,
    Time,
    Length,
    Temperature,
}
use Dimension::*;

const GJ: f64 = 1.0 / 1.055_055_852_62;
const KM: f64 = 1.0 / 1.852;
const SPEED: &[(Dimension, i32)] = &[(Length, 1), (Time, -1)];

/// Spellings, size, and powers. Sizes are in m³, tonnes, MMBtu, hours, nautical miles and kelvins.
type Word = (&'static str, f64, &'static [(Dimension, i32)]);
const WORDS: &[Word] = &[
    ("m3 m^3 cbm 立方米", 1.0, &[(Volume, 1)]),
    ("litre litres liter liters", 1e-3, &[(Volume, 1)]),
    ("t tonne tonnes ton tons 吨", 1.0, &[(Mass, 1)]),
    ("kg", 1e-3, &[(Mass, 1)]),
    ("kt", 1e3, &[(Mass, 1)]),
    ("Mt", 1e6, &[(Mass, 1)]),
    ("tpa", 1.0 / 8760.0, &[(Mass, 1), (Time, -1)]),
    ("ktpa", 1e3 / 8760.0, &[(Mass, 1), (Time, -1)]),
    ("Mtpa", 1e6 / 8760.0, &[(Mass, 1), (Time, -1)]),
    ("MMBtu", 1.0, &[(Energy, 1)]),
    ("TBtu", 1e6, &[(Energy, 1)]),
    ("therm therms", 0.1, &[(Energy, 1)]),
    ("MJ", 1e-3 * GJ, &[(Energy, 1)]),
    ("GJ", GJ, &[(Energy, 1)]),
    ("TJ", 1e3 * GJ, &[(Energy, 1)]),
    ("PJ", 1e6 * GJ, &[(Energy, 1)]),
    ("kWh", 3.6e-3 * GJ, &[(Energy, 1)]),
    ("MWh", 3.6 * GJ, &[(Energy, 1)]),
    ("GWh", 3.6e3 * GJ, &[(Energy, 1)]),
    ("TWh", 3.6e6 * GJ, &[(Energy, 1)]),
    ("s sec second seconds", 1.0 / 3600.0, &[(Time, 1)]),
    ("min minute minutes", 1.0 / 60.0, &[(Time, 1)]),
    ("h hr hrs hour hours", 1.0, &[(Time, 1)]),
    ("d day days", 24.0, &[(Time, 1)]),
    ("wk week weeks", 168.0, &[(Time, 1)]),
    ("fortnight fortnights", 336.0, &[(Time, 1)]),
    ("month months", 730.0, &[(Time, 1)]),
    ("y yr year years annum", 8760.0, &[(Time, 1)]),
    ("nm nmi mile miles 海里", 1.0, &[(Length, 1)]),
    ("km kilometre kilometres kilometer kilometers 公里", KM, &[(Length, 1)]),
    ("m metre metres meter meters", 1e-3 * KM, &[(Length, 1)]),
    ("kn kts knot knots", 1.0, SPEED),
    ("K kelvin °C C degC celsius ℃", 1.0, &[(Temperature, 1)]),
    ("°F F degF fahrenheit", 5.0 / 9.0, &[(Temperature, 1)]),
    ("% percent", 0.01, &[]),
    ("k thousand thousands '000 000s", 1e3, &[]),
    ("万", 1e4, &[]),
    ("mn million millions", 1e6, &[]),
    ("bn billion", 1e9, &[]),
    ("of in nautical metric deg degrees voyage period trip call LNG oil CO2 CO2e", 1.0, &[]),
];
/// Their size in liquid depends on conditions that a case does not give.
const GAS_AND_OIL_VOLUMES: &str = "bcm bcma mcm mmcm bcf mcf mmcf mmscf mmscfd scf nm3 sm3 bbl";
const SYMBOLS: [(char, &str); 4] =
    [('$', "USD AUD CAD SGD"), ('€', "EUR"), ('£', "GBP"), ('¥', "CNY RMB JPY")];

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Unit {
    pub size: f64,
    powers: [i32; 7],
    /// As written; `None` if no currency is named.
    pub currency: Option<String>,
    pub is_percent: bool,
    /// Where 0 °C is on its scale, if it is a temperature.
    pub freezing: f64,
}

impl Unit {
    /// `currency` is a word that is money, as are symbols and codes such as `USD`. The error is the
    /// cause, and names the word.
    pub fn parse(text: &str, currency: &str) -> Result<Self, String> {
        let mut unit =
            Self { size: 1.0, powers: [0; 7], currency: None, is_percent: false, freezing: 0.0 };
        let (spaced, mut sign) = (spaced(text), 1);
        for word in spaced.split_whitespace() {
            if word.eq_ignore_ascii_case("per") {
                sign = -1;
            } else if !unit.include(word, sign)? {
                let is_code = word.len() == 3 && word.bytes().all(|byte| byte.is_ascii_uppercase());
                let is_symbol = SYMBOLS.iter().any(|(symbol, _)| word.starts_with(*symbol));
                if !(is_code || is_symbol || word == "money" || word.eq_ignore_ascii_case(currency))
                {
                    return Err(format!("`{word}` is not a known unit"));
                }
                unit.powers[Money as usize] += sign;
                unit.currency = (word != "money").then(|| word.into());
            }
        }
        Ok(unit)
    }

    /// Whether text that may be a mere remark has any word of a unit in it.
    pub fn is_mentioned(text: &str) -> bool {
        spaced(text).split_whitespace().any(|word| match look_up(word, 1) {
            Ok(found) => found.is_some_and(|(_, size, powers)| *size != 1.0 || !powers.is_empty()),
            Err(_) => true,
        })
    }

    pub fn power(&self, dimension: Dimension) -> i32 {
        self.powers[dimension as usize]
    }

    pub fn has_same_powers(&self, other: &Self) -> bool {
        self.powers == other.powers
    }

    /// Whether it names no currency, or this one.
    pub fn is_in(&self, currency: &str) -> bool {
        self.currency.as_ref().is_none_or(|own| {
            let stands_for = |&(symbol, codes): &(char, &str)| {
                own.starts_with(symbol) && codes.split(' ').any(|code| code == currency)
            };
            own.eq_ignore_ascii_case(currency) || SYMBOLS.iter().any(stands_for)
        })
    }

    /// False if the word is not known.
    fn include(&mut self, word: &str, sign: i32) -> Result<bool, String> {
        let (stem, exponent) = match word.rsplit_once('^').filter(|_| word != "m^3") {
            Some((stem, exponent)) => (stem, exponent.parse::<i8>().map_or(0, i32::from)),
            None => word
                .strip_suffix('3')
                .filter(|stem| stem.starts_with("kn"))
                .map_or((word, 1), |stem| (stem, 3)),
        };
        let power = sign * exponent;
        let multiplier = stem
            .replace(',', "")
            .parse()
            .ok()
            .filter(|&size: &f64| size >= 10.0 && size.log10().fract() == 0.0);
        let (size, powers) = match (look_up(stem, sign)?, multiplier) {
            _ if power == 0 => return Ok(false),
            (Some(&(_, size, powers)), _) => (size, powers),
            (None, Some(size)) => (size, &[][..]),
            (None, None) => return Ok(false),
        };
        self.size *= size.powi(power);
        powers.iter().for_each(|&(dimension, own)| self.powers[dimension as usize] += own * power);
        self.is_percent |= powers.is_empty() && size < 1.0;
        if powers == [(Temperature, 1)] {
            let is_kelvin = stem.starts_with(['K', 'k']);
            self.freezing = if is_kelvin {
                273.15
            } else if size < 1.0 {
                32.0
            } else {
                0.0
            };
        }
        Ok(true)
    }
}

fn spaced(text: &str) -> String {
    let mut spaced = String::new();
    for character in text.replace("US$", "USD ").chars() {
        match character {
            '/' => spaced += " per ",
            '²' => spaced += "^2",
            '³' => spaced += "^3",
            '⁴' => spaced += "^4",
            '⁶' => spaced += "^6",
            '₂' => spaced += "2",
            'º' => spaced += "°",
            '%' | '万' | '$' | '€' | '£' | '¥' => spaced.extend([' ', character, ' ']),
            other => spaced.push(other),
        }
    }
    ["cubic metres", "cubic meters", "cubic metre", "cubic meter"]
        .iter()
        .fold(spaced, |text, words| text.replace(words, "m3"))
}

fn look_up(word: &str, sign: i32) -> Result<Option<&'static Word>, String> {
    let find =
        |is_same: &dyn Fn(&str) -> bool| WORDS.iter().find(|known| known.0.split(' ').any(is_same));
    // Bunkers are priced per "mt", a metric tonne; no price is per megatonne.
    if word != "Mt" && word.eq_ignore_ascii_case("mt") {
        return match sign {
            1 => Err(format!("`{word}` could be tonnes (t) or millions of them (Mt)")),
            _ => Ok(find(&|known| known == "t")),
        };
    }
    if GAS_AND_OIL_VOLUMES.split(' ').any(|known| known.eq_ignore_ascii_case(word)) {
        return Err(format!("`{word}` measures gas or oil at conditions that are not known here"));
    }
    Ok(find(&|known| known == word).or_else(|| find(&|known| known.eq_ignore_ascii_case(word))))
}

/// Drops the rounding of a conversion, so that 36 hours are exactly 1.5 days.
pub(crate) fn tidy(value: f64) -> f64 {
    format!("{value:.13e}").parse().unwrap_or(value) + 0.0
}
