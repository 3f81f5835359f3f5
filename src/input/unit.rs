//! Units of measure, read from words: `USD per MMBtu`, `Mt/year`, `t per h per kn³`.

use unicode_normalization::UnicodeNormalization;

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

pub(crate) const MMBTU_PER_GJ: f64 = 1.0 / 1.055_055_852_62;
const KM: f64 = 1.0 / 1.852;
const SPEED: &[(Dimension, i32)] = &[(Length, 1), (Time, -1)];

/// Spellings, size, and powers. Sizes are in m³, tonnes, MMBtu, hours, nautical miles and kelvins.
type Word = (&'static str, f64, &'static [(Dimension, i32)]);
const WORDS: &[Word] = &[
    ("m3 m^3 cbm cu.m 立方米", 1.0, &[(Volume, 1)]),
    ("kcbm", 1e3, &[(Volume, 1)]),
    ("Mm3 Mm^3", 1e6, &[(Volume, 1)]),
    ("litre litres liter liters", 1e-3, &[(Volume, 1)]),
    ("t te tonne tonnes ton tons tCO2 tCO2e tCO2eq tLNG 吨", 1.0, &[(Mass, 1)]),
    ("kg kgs kilogram kilograms", 1e-3, &[(Mass, 1)]),
    ("kt ktonnes kilotonne kilotonnes kiloton kilotons", 1e3, &[(Mass, 1)]),
    ("Mt MMt megatonne megatonnes", 1e6, &[(Mass, 1)]),
    ("tpd", 1.0 / 24.0, &[(Mass, 1), (Time, -1)]),
    ("tpa tpy", 1.0 / 8760.0, &[(Mass, 1), (Time, -1)]),
    ("ktpa", 1e3 / 8760.0, &[(Mass, 1), (Time, -1)]),
    ("Mtpa MMtpa", 1e6 / 8760.0, &[(Mass, 1), (Time, -1)]),
    ("MMBtu Dth dekatherm dekatherms decatherm decatherms", 1.0, &[(Energy, 1)]),
    ("BBtu", 1e3, &[(Energy, 1)]),
    ("TBtu", 1e6, &[(Energy, 1)]),
    ("therm therms", 0.1, &[(Energy, 1)]),
    ("MJ", 1e-3 * MMBTU_PER_GJ, &[(Energy, 1)]),
    ("GJ", MMBTU_PER_GJ, &[(Energy, 1)]),
    ("TJ", 1e3 * MMBTU_PER_GJ, &[(Energy, 1)]),
    ("PJ", 1e6 * MMBTU_PER_GJ, &[(Energy, 1)]),
    ("kWh", 3.6e-3 * MMBTU_PER_GJ, &[(Energy, 1)]),
    ("MWh", 3.6 * MMBTU_PER_GJ, &[(Energy, 1)]),
    ("GWh", 3.6e3 * MMBTU_PER_GJ, &[(Energy, 1)]),
    ("TWh", 3.6e6 * MMBTU_PER_GJ, &[(Energy, 1)]),
    ("s sec second seconds", 1.0 / 3600.0, &[(Time, 1)]),
    ("min minute minutes", 1.0 / 60.0, &[(Time, 1)]),
    ("h hr hrs hour hours", 1.0, &[(Time, 1)]),
    ("d day days", 24.0, &[(Time, 1)]),
    ("wk week weeks", 168.0, &[(Time, 1)]),
    ("fortnight fortnights", 336.0, &[(Time, 1)]),
    ("month months", 730.0, &[(Time, 1)]),
    ("y yr year years annum", 8760.0, &[(Time, 1)]),
    ("pd pdpr", 1.0 / 24.0, &[(Time, -1)]),
    ("nm n.m nmi mile miles 海里", 1.0, &[(Length, 1)]),
    ("km kms kilometre kilometres kilometer kilometers 公里", KM, &[(Length, 1)]),
    ("m metre metres meter meters", 1e-3 * KM, &[(Length, 1)]),
    ("kn kts knot knots", 1.0, SPEED),
    ("kph kmh", KM, SPEED),
    ("K kelvin kelvins °C oC C degC celsius centigrade ℃", 1.0, &[(Temperature, 1)]),
    ("°F oF F degF fahrenheit ℉", 5.0 / 9.0, &[(Temperature, 1)]),
    ("% percent pct", 0.01, &[]),
    ("hundred hundreds", 1e2, &[]),
    ("k thousand thousands 000 '000 000s '000s 1000s 1,000s 千", 1e3, &[]),
    ("万", 1e4, &[]),
    ("mn mln mio million millions", 1e6, &[]),
    ("bn billion billions", 1e9, &[]),
    (
        "of in x nautical metric deg degree degrees ° °E °N voyage period trip call LNG oil CO2 CO2e CO2eq",
        1.0,
        &[],
    ),
];
/// Each has more than one common meaning, or is of a system that is not converted here.
const UNCONVERTED: &str = "km3 km^3 mm3 mm^3 mi mph MBtu MDth toe ktoe mtoe boe lb lbs pound pounds gal gallon \
    gallons barrel barrels ft ft3 ft^3 feet yd yards furlong furlongs league leagues lakh lakhs crore crores dwt";
/// Their size in liquid depends on conditions that a case does not give.
const GAS_AND_OIL_VOLUMES: &str = "bcm bcma kcm mcm mmcm bcf mcf mmcf mmscf mmscfd scf nm3 sm3 bbl \
    bcfd bcmd mcmd mmcfd mmcmd mmscm mmscmd mscf mscm scm tcf nm^3 sm^3 bbls";
const SYMBOLS: [(char, &str); 6] = [
    ('$', "USD AUD CAD SGD"),
    ('€', "EUR"),
    ('£', "GBP"),
    ('¥', "CNY RMB JPY"),
    ('₹', "INR"),
    ('₩', "KRW"),
];
/// Those that are taken for money even in a remark, where other capitals may be any abbreviation.
const CURRENCIES: &str = "USD EUR GBP CNY RMB JPY KRW INR AUD CAD SGD NOK QAR CHF SEK DKK HKD TWD IDR MYR THB \
    BRL RUB AED SAR NZD ZAR MXN PLN PHP PKR BDT VND EGP NGN TRY";
const CURRENCY_NAMES: [(&str, &str); 4] =
    [("dollar dollars", "$"), ("euro euros", "€"), ("yen yuan", "¥"), ("rupee rupees", "₹")];
/// Beside a currency, as in `kUSD` or `$m`, these letters are multiples and no units.
const MONEY_MULTIPLES: [(&str, &str); 3] =
    [("k K", "thousand"), ("m M mm MM mn", "million"), ("B bn", "billion")];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum WordKind {
    /// It is or holds a unit, a multiple or a currency, whether or not that can be converted.
    Unit,
    /// It may stand within a unit, and changes nothing: `of`, `LNG`.
    Filler,
    Other,
}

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
        let mut sign = 1;
        for word in words(text, currency) {
            if word.eq_ignore_ascii_case("per") {
                sign = -1;
            } else if sign < 0 && ["port", "visit", "ship", "vessel", "cargo"].contains(&&*word) {
                // These are counted, as a call is.
            } else if !unit.include(&word, sign)? {
                let is_code = word.len() == 3 && word.bytes().all(|byte| byte.is_ascii_uppercase());
                if !(is_code || word == "money" || is_currency(&word, currency)) {
                    return Err(format!("`{word}` is not a known unit"));
                }
                unit.powers[Money as usize] += sign;
                unit.currency = (word != "money").then_some(word);
            }
        }
        Ok(unit)
    }

    /// What one word of free text is, should it be meant as a unit.
    pub fn classify(word: &str, currency: &str) -> WordKind {
        let mut unit = Self::parse("", "").expect("no words make a plain number");
        let kind = |word: String| match unit.include(&word, 1) {
            _ if word.eq_ignore_ascii_case("per") => WordKind::Filler,
            Err(_) => WordKind::Unit,
            Ok(true) if unit.size == 1.0 && unit.powers == [0; 7] => WordKind::Filler,
            Ok(true) => WordKind::Unit,
            Ok(false) if is_currency(&word, currency) => WordKind::Unit,
            Ok(false) => WordKind::Other,
        };
        let kinds: Vec<WordKind> = words(word, currency).into_iter().map(kind).collect();
        match (kinds.contains(&WordKind::Unit), kinds.contains(&WordKind::Other)) {
            (true, _) => WordKind::Unit,
            (false, true) => WordKind::Other,
            (false, false) => WordKind::Filler,
        }
    }

    /// As it is meant for a value in `base`: `kt` is a knot wherever a speed is meant.
    pub fn parse_for(text: &str, base: &str, currency: &str) -> Result<Self, String> {
        match base.contains("kn") {
            true => Self::parse(&Self::with_knots(text, currency), currency),
            false => Self::parse(text, currency),
        }
    }

    fn with_knots(text: &str, currency: &str) -> String {
        let knots = |word: String| match word.to_lowercase().strip_prefix("kt") {
            Some(rest @ ("" | "3" | "^3" | "-3" | "^-3")) => format!("kn{rest}"),
            _ => word,
        };
        words(text, currency).into_iter().map(knots).collect::<Vec<_>>().join(" ")
    }

    /// Prices are quoted per "mt", a metric tonne, and `Mt` may be a slip for that.
    pub fn is_per_megatonne(text: &str) -> bool {
        words(text, "").iter().skip_while(|word| *word != "per").any(|word| word == "Mt")
    }

    pub fn is_plain_number(&self) -> bool {
        self.powers == [0; 7]
    }

    /// Whether it has just this dimension, to the first power.
    pub fn is_just(&self, dimension: Dimension) -> bool {
        self.power(dimension) == 1 && self.powers.iter().map(|power| power.abs()).sum::<i32>() == 1
    }

    /// Whether it says nothing that `whole` does not: `t` of `t per day`, or `km` of `km`.
    pub fn is_part_of(&self, whole: &Self) -> bool {
        let is_among = (0..7).all(|at| [0, whole.powers[at]].contains(&self.powers[at]));
        let is_alike = tidy(self.size / whole.size) == 1.0 && self.freezing == whole.freezing;
        let is_currency = self.size == 1.0 && self.is_just(Money);
        is_among && (is_alike || is_currency || self.is_rate_of(whole))
    }

    /// Whether `rate` is this unit for each hour, day, week, fortnight, month or year.
    pub fn is_rate_of(&self, rate: &Self) -> bool {
        let mut powers = self.powers;
        powers[Time as usize] -= 1;
        let hours = tidy(self.size / rate.size);
        powers == rate.powers && WORDS.iter().any(|word| word.2 == [(Time, 1)] && word.1 == hours)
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
        let (stem, exponent) = match word.rsplit_once('^').or(split_at_minus(word)) {
            _ if look_up(word, sign)?.is_some() => (word, 1),
            Some(("m", "-3")) => ("m3", -1),
            Some((stem, exponent)) => (stem, exponent.parse::<i8>().map_or(0, i32::from)),
            None if word == "a" && sign < 0 => ("year", 1),
            None => word
                .strip_suffix('3')
                .filter(|stem| stem.starts_with("kn"))
                .map_or((word, 1), |stem| (stem, 3)),
        };
        let stem = if (stem, exponent) == ("a", -1) { "year" } else { stem };
        let power = sign * exponent;
        let multiplier = stem
            .trim_start_matches('x')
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

/// `h-1` is per hour. `Oct-26` and `FY-27` are not units.
fn split_at_minus(word: &str) -> Option<(&str, &str)> {
    let (stem, exponent) = word.split_at(word.rfind('-')?);
    ["-1", "-2", "-3"].contains(&exponent).then_some((stem, exponent))
}

fn is_currency(word: &str, own: &str) -> bool {
    // Only the commonest are known in small letters, as others are words: `try`, `rub`.
    let is_listed =
        |(index, code): (usize, &str)| word == code || index < 4 && word.eq_ignore_ascii_case(code);
    !own.is_empty() && word.eq_ignore_ascii_case(own)
        || SYMBOLS.iter().any(|(symbol, _)| word.starts_with(*symbol))
        || CURRENCIES.split(' ').enumerate().any(is_listed)
}

/// The words of a unit, with its signs spelt out and its multiples of money set apart.
fn words(text: &str, currency: &str) -> Vec<String> {
    let mut spaced = String::new();
    let text = text.replace("US$", "USD ").replace("p.a.", " per year").replace("t-CO", "tCO");
    for character in text.chars() {
        let raised = if spaced.ends_with("^-") { "" } else { "^" };
        match character {
            '/' => spaced += " per ",
            '(' | ')' | '*' | '·' | '⋅' | '×' => spaced += " ",
            '⁻' => spaced += "^-",
            '¹' | '²' | '³' | '⁴' | '⁶' => {
                spaced.extend(raised.chars().chain(character.nfkc()));
            }
            '₂' => spaced += "2",
            'º' => spaced += "°",
            '’' | '‘' => spaced += "'",
            '−' => spaced += "-",
            '%' | '万' | '千' | '$' | '€' | '£' | '¥' | '₹' | '₩' => {
                spaced.extend([' ', character, ' '])
            }
            other => spaced.push(other),
        }
    }
    let spaced = ["cubic metres", "cubic meters", "cubic metre", "cubic meter", "cu m"]
        .iter()
        .fold(spaced, |text, words| text.replace(words, "m3"));
    let mut words: Vec<&str> =
        spaced.split_whitespace().flat_map(|word| split_money(word, currency)).collect();
    for word in &mut words {
        let is_name = |(names, _): &&(&str, &str)| {
            names.split(' ').any(|name| name.eq_ignore_ascii_case(word))
        };
        *word = CURRENCY_NAMES.iter().find(is_name).map_or(*word, |(_, symbol)| symbol);
    }
    let word = |at: usize| {
        let beside = [at.wrapping_sub(1), at + 1].map(|at| words.get(at));
        let is_of_money = beside.iter().flatten().any(|word| is_currency(word, currency));
        money_multiple(words[at]).filter(|_| is_of_money).unwrap_or(words[at]).to_owned()
    };
    (0..words.len()).map(word).collect()
}

fn money_multiple(letters: &str) -> Option<&'static str> {
    let found = MONEY_MULTIPLES.iter().find(|known| known.0.split(' ').any(|own| own == letters));
    found.map(|known| known.1)
}

/// `kUSD` and `USDm` are two words each.
fn split_money<'a>(word: &'a str, currency: &str) -> Vec<&'a str> {
    let fits = |&(first, second): &(&str, &str)| {
        let is_pair = |multiple: &str, money| {
            (money_multiple(multiple).is_some() || multiple.ends_with("000"))
                && is_currency(money, currency)
        };
        is_pair(first, second) || is_pair(second, first)
    };
    let mut splits = word.char_indices().skip(1).map(|(at, _)| word.split_at(at));
    splits.find(fits).map_or(vec![word], |(first, second)| vec![first, second])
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
    let exact = find(&|known| known == word);
    if exact.is_none() && UNCONVERTED.split(' ').any(|known| known.eq_ignore_ascii_case(word)) {
        return Err(format!("`{word}` is not a known unit, or has more than one meaning"));
    }
    let is_of = word.eq_ignore_ascii_case("of");
    Ok(exact
        .or_else(|| find(&|known| known.eq_ignore_ascii_case(word) && !(is_of && known == "oF"))))
}

/// Drops the rounding of a conversion, so that 36 hours are exactly 1.5 days.
pub(crate) fn tidy(value: f64) -> f64 {
    format!("{value:.13e}").parse().unwrap_or(value) + 0.0
}
