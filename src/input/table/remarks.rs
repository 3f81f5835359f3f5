//! Finds units in free text: the remark after a heading, a title, a footnote.

use crate::input::{Dimension, Unit, WordKind};

/// Words that are common in tables, and say nothing of a unit.
const ORDINARY: &str = "a all amount amounts an and approx are as assumed at actual actuals average avg base \
    baseline budget by case central current data decimal dd draft e each east est estimate estimated estimates \
    expected expressed figure figures final for forecast forecasts from given gross high is liquid low max maximum \
    mean measured median mid minimum n net new no nominal north note notes nb number numbers old only optional \
    or outlook plan planned price prices projected provisional quantities quantity quoted real required rev revised \
    rounded scenario shown spring summer autumn winter stated sum table text the to total unit units value values \
    volume volumes cost costs times wgs84 yes ship ships vessel port ports terminal terminals one way sea fleet \
    daily weekly fortnightly monthly quarterly annual yearly fob des cif vat std sd var ref id us \
    our its his her my any use two six red it so on if not see etc fig due";
/// These change the unit that follows them: `statute miles`, `short tons`.
const QUALIFIERS: &str =
    "statute land short long imperial standard normal cubic square hundred hundreds tens";
/// A line that starts with one of these gives names and initials, which are no units.
const CREDITS: &str = "source sources author authors owner contact by prepared compiled checked \
    reviewed approved signed issued updated";
/// A unit after one of these is not the table's.
const NEGATIONS: &str = "not no never previously formerly originally was were than instead except";
const DOLLARS: [(&str, &str); 6] = [
    ("Australian", "AUD"),
    ("Canadian", "CAD"),
    ("Hong Kong", "HKD"),
    ("New Zealand", "NZD"),
    ("Singapore", "SGD"),
    ("Taiwan", "TWD"),
];
/// Phrases that are no units, but change what a number of this dimension means.
const CAUTIONS: [(Dimension, &str); 3] = [
    (
        Dimension::Volume,
        "tonnage,weight,mass,cumulative,of cover,% of,percent of,milliers,millones,tausend",
    ),
    (Dimension::Length, "round trip,round-trip,days,hours"),
    (Dimension::Money, "local currency,milliers,millones,tausend"),
];
/// How many days each word says that a figure is for.
const PERIODS: [(&str, f64); 6] = [
    ("daily day", 1.0),
    ("weekly week", 7.0),
    ("fortnightly fortnight", 14.0),
    ("monthly month", 365.0 / 12.0),
    ("quarterly quarter", 365.0 / 4.0),
    ("annual annually annualised annualized yearly year annum", 365.0),
];

/// What the text in a heading's brackets comes to.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Remark {
    /// It need not be known: one that is not is kept, to be refused.
    pub unit: Option<String>,
    /// Words that may or may not be a unit.
    pub unclear: Option<String>,
}

/// A unit in a title or a note.
#[derive(Debug, PartialEq)]
pub(super) struct Mention {
    pub unit: String,
    /// It is given as the unit of the figures, as in `Demand (t)`, and not in passing, as in `a 5 km channel`.
    pub is_stated: bool,
}

/// Reads text in the light of a case's currency and of a table's own words.
pub(super) struct Remarks<'a> {
    pub currency: &'a str,
    /// In small letters, such as those of its headings.
    pub own_words: Vec<String>,
}

fn is_listed(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known.eq_ignore_ascii_case(word))
}

fn words(text: &str) -> Vec<&str> {
    let words = text.split([' ', '_', '\n', '\t', '\u{a0}']).map(|word| match word {
        "p.a." => word,
        _ => word.trim_matches(['*', '#', '"', '†', '!', '?', '=']).trim_end_matches('.'),
    });
    words.filter(|word| !word.is_empty()).collect()
}

/// Splits at brackets and punctuation, but not within a number or a unit: `1,000 t`, `USD/(m3*week)`.
fn clauses(text: &str) -> Vec<String> {
    let mut text = text.replace("/(", "/").replace("per (", "per ");
    text = text.replace("m3(n)", "Nm3").replace("m³(n)", "Nm3");
    for (nation, code) in DOLLARS {
        for money in ["dollars", "Dollars", "dollar", "$"] {
            text = text.replace(&format!("{nation} {money}"), code);
        }
    }
    for mark in [", ", ". ", " - ", " – ", " — "] {
        text = text.replace(mark, ";");
    }
    let clauses = text.split(['(', ')', '[', ']', '（', '）', '{', '}', ';', ':', '：', '，', '|']);
    let at_commas = clauses.flat_map(|clause| {
        let is_number = clause.contains(",000");
        clause.split(move |c| c == ',' && !is_number)
    });
    at_commas.map(|clause| clause.trim().to_owned()).filter(|clause| !clause.is_empty()).collect()
}

/// Whether a word that is not known is built like a unit: `xyz`, `kBoe`, `hm3`, `°W`.
fn looks_like_a_unit(word: &str) -> bool {
    let (length, lower) = (word.chars().count(), word.to_lowercase());
    let has_inner_capital =
        word.chars().skip(1).any(|c| c.is_ascii_uppercase()) && word != word.to_uppercase();
    let ends_as_one =
        ["m3", "m³", "btu", "wh", "tpa", "toe", "cf"].iter().any(|end| lower.ends_with(end));
    let is_abbreviation = length <= 3 && word.bytes().all(|byte| byte.is_ascii_lowercase());
    length <= 7 && (is_abbreviation || has_inner_capital || ends_as_one || word.starts_with('°'))
}

/// Whether a text says who made a table, or where it is from.
pub(super) fn is_credit(text: &str) -> bool {
    words(&text.replace(':', " ")).first().is_some_and(|word| is_listed(CREDITS, word))
}

/// A phrase such as `days of cover`, which changes what a column in `base` means.
pub(super) fn caution(text: &str, base: &Unit) -> Option<&'static str> {
    let text = format!(" {} ", words(&clauses(&text.to_lowercase()).join(" ")).join(" "));
    let apt = CAUTIONS.iter().filter(|(dimension, _)| base.is_just(*dimension));
    apt.flat_map(|(_, phrases)| phrases.split(',')).find(|it| text.contains(&format!(" {it} ")))
}

/// The days that a text says its figures are for, as `Monthly demand` and `per year` do.
pub(super) fn period_days(text: &str) -> Option<f64> {
    let text =
        clauses(&text.to_lowercase().replace('/', " per ").replace("p.a.", " per year")).join(" ");
    let words = words(&text);
    let days = |(at, word): (usize, &&str)| {
        let is_rate =
            word.ends_with("ly") || word.starts_with("annual") || at > 0 && words[at - 1] == "per";
        PERIODS.iter().find(|period| is_rate && is_listed(period.0, word)).map(|period| period.1)
    };
    words.iter().enumerate().find_map(days)
}

impl Remarks<'_> {
    fn kind(&self, word: &str) -> WordKind {
        Unit::classify(word, self.currency)
    }

    /// Years, dates and counts are ordinary too.
    fn is_ordinary(&self, word: &str) -> bool {
        let lower = word.to_lowercase();
        let is_own = self
            .own_words
            .iter()
            .any(|own| own.trim_end_matches('s') == lower.trim_end_matches('s'));
        let is_figure =
            !lower.trim_start_matches(['q', 'v', 'h', 'f', 'y']).contains(char::is_alphabetic);
        self.kind(word) == WordKind::Other
            && (is_listed(ORDINARY, word) || is_own || is_figure && !word.contains('°'))
    }

    /// Reads `forecast, m3` or `2026 USD`.
    pub fn remark(&self, text: &str) -> Remark {
        let (mut units, mut unclear) = (Vec::new(), Vec::new());
        for clause in clauses(text) {
            let all = words(&clause);
            // Only a year is left out from beside a unit; any other figure may be a factor.
            let is_factor =
                |word: &str| word.parse::<f64>().is_ok_and(|it| !(1900.0..2200.0).contains(&it));
            let has_unit = all.iter().any(|word| self.kind(word) == WordKind::Unit);
            let is_kept = |at: &usize| {
                !self.is_ordinary(all[*at])
                    || has_unit && is_factor(all[*at])
                    || *at > 0 && all[at - 1] == "per" && all[*at] == "a"
            };
            let rest: Vec<&str> = (0..all.len()).filter(is_kept).map(|at| all[at]).collect();
            let (known, other): (Vec<&str>, Vec<&str>) =
                rest.iter().partition(|word| self.kind(word) != WordKind::Other);
            let is_money = |text: &str| {
                Unit::parse(text, self.currency)
                    .is_ok_and(|unit| unit.size == 1.0 && unit.is_just(Dimension::Money))
            };
            match other[..] {
                [] if !has_unit => {}
                // `98%` says how full a tank is, and is no unit.
                _ if clause
                    .strip_suffix('%')
                    .is_some_and(|it| it.trim().parse::<f64>().is_ok()) =>
                {
                    unclear.push(clause.clone());
                }
                // `paid in USD by charterers` is a remark, whatever its other words are.
                [_, ..] if is_money(&known.join(" ")) && !known.contains(&"per") => {
                    units.push(known.join(" "));
                    unclear.push(other.join(" "));
                }
                _ if has_unit => units.push(rest.join(" ")),
                [word] if looks_like_a_unit(word) => units.push(word.into()),
                _ => unclear.push(other.join(" ")),
            }
        }
        let joined = |parts: Vec<String>| (!parts.is_empty()).then(|| parts.join(" "));
        Remark { unit: joined(units), unclear: joined(unclear) }
    }

    /// Whether a text is made of units and ordinary words alone, as `All figures in tonnes` is.
    pub fn is_plain(&self, text: &str) -> bool {
        let is_known = |word: &str| self.kind(word) != WordKind::Other || self.is_ordinary(word);
        clauses(text).iter().all(|clause| words(clause).into_iter().all(is_known))
    }

    /// `label` is the text of the cell to its left, if any.
    pub fn mentions(&self, label: &str, text: &str) -> Vec<Mention> {
        let (mut mentions, is_plain) = (Vec::new(), self.is_plain(text));
        let (is_credit, clauses) = (is_credit(label) || is_credit(text), clauses(text));
        // `Table 2 (F)` has a letter, and `Temperature (F)` a unit.
        let is_about_values = clauses.len() == 1
            || self.own_words.iter().any(|own| text.to_lowercase().contains(own))
            || text.to_lowercase().contains("unit");
        for (index, clause) in clauses.iter().enumerate() {
            let words = words(clause);
            let belongs = |word: &str| {
                !word.eq_ignore_ascii_case("in")
                    && (self.kind(word) != WordKind::Other || is_listed(QUALIFIERS, word))
            };
            let mut start = 0;
            for run in words.chunk_by(|a, b| belongs(a) && belongs(b)) {
                let (before, after) = (&words[..start], &words[start + run.len()..]);
                start += run.len();
                let mention = match belongs(run[0]) {
                    true => self.known_mention(before, run, after, is_plain),
                    false => self.unknown_mention(before, run[0], after, index > 0),
                };
                let Some(Mention { unit, is_stated }) = mention else { continue };
                let is_introduced = before.last().is_some_and(|word| is_listed("in", word));
                let is_name = is_credit && !is_introduced && !text.contains(&format!("({unit})"));
                if is_name && (!belongs(run[0]) || unit == unit.to_uppercase() && unit.len() < 3) {
                    continue;
                }
                let is_letter = unit.len() == 1 && unit.starts_with(char::is_uppercase);
                let is_denied = before.iter().any(|word| is_listed(NEGATIONS, word));
                let is_stated =
                    is_stated && !is_name && !is_denied && (!is_letter || is_about_values);
                mentions.push(Mention { unit, is_stated });
            }
        }
        mentions
    }

    fn known_mention(
        &self,
        before: &[&str],
        run: &[&str],
        after: &[&str],
        is_plain: bool,
    ) -> Option<Mention> {
        let first =
            run.iter().position(|word| self.kind(word) != WordKind::Filler || *word == "per")?;
        let last = run.iter().rposition(|word| self.kind(word) == WordKind::Unit)?;
        let mut unit = run.get(first..=last)?.join(" ");
        let parsed = Unit::parse(&unit, self.currency).ok();
        // A volume of gas is some 600 times that of its liquid.
        let is_of_gas = after.iter().take(2).any(|word| word.eq_ignore_ascii_case("gas"));
        if is_of_gas && parsed.as_ref().is_some_and(|unit| unit.power(Dimension::Volume) > 0) {
            unit += " of gas";
        }
        let ends_clause = after.iter().all(|word| self.is_ordinary(word));
        let is_introduced = before.last().is_some_and(|word| word.eq_ignore_ascii_case("in"));
        let follows_number =
            before.last().is_some_and(|word| word.ends_with(|c: char| c.is_ascii_digit()));
        let is_alone = before.is_empty() && after.is_empty();
        // Letters, counts and spans of time are common in titles: `Plan C`, `Top 10`, `by month`. So is
        // the name of the table: `Sea miles`.
        let is_time = parsed.is_some_and(|unit| {
            unit.is_just(Dimension::Time) || unit.power(Dimension::Time) < 0 && run[first] == "per"
        });
        let is_letter = unit.len() == 1 && unit != "t" && unit.starts_with(char::is_alphabetic);
        let is_count = unit.parse::<f64>().is_ok_and(|count| count > 0.0) && !is_alone;
        let is_own_name = self.own_words.contains(&unit.to_lowercase());
        if is_time || is_letter || is_count || is_own_name {
            let is_stated = is_alone || is_introduced && after.is_empty() && !is_count;
            let follows_values = before.last().is_some_and(|word| {
                is_listed("values figures", word) || self.own_words.contains(&word.to_lowercase())
            });
            let is_factor = is_count && (is_introduced || unit.len() > 3);
            let is_notable = is_stated || is_factor || is_letter && follows_values;
            return is_notable.then_some(Mention { unit, is_stated });
        }
        let is_stated = is_alone || is_introduced || ends_clause && is_plain && !follows_number;
        Some(Mention { unit, is_stated })
    }

    /// A lone word in brackets, or after `in`, may be a unit that is not known here.
    fn unknown_mention(
        &self,
        before: &[&str],
        word: &str,
        after: &[&str],
        is_aside: bool,
    ) -> Option<Mention> {
        let is_alone = before.is_empty() && after.is_empty() && is_aside;
        let is_introduced = before.last().is_some_and(|word| word.eq_ignore_ascii_case("in"));
        let is_like_one = looks_like_a_unit(word);
        let may_be_one = is_like_one || after.is_empty() && word.chars().all(char::is_lowercase);
        ((is_alone || is_introduced) && may_be_one && !self.is_ordinary(word))
            .then(|| Mention { unit: word.into(), is_stated: is_like_one && after.is_empty() })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn remarks() -> Remarks<'static> {
        Remarks { currency: "USD", own_words: vec!["demand".into()] }
    }

    #[test]
    fn a_remark_gives_its_unit_and_what_may_be_one() {
        for (text, unit, unclear) in [
            ("forecast, 2026", None, None),
            ("per voyage", None, None),
            ("real 2026 USD, thousands", Some("USD thousands"), None),
            ("500 t", Some("500 t"), None),
            ("statute miles", Some("statute miles"), None),
            ("xyz", Some("xyz"), None),
            ("IEA", None, Some("IEA")),
            ("paid in USD", Some("in USD"), Some("paid")),
        ] {
            let found = remarks().remark(text);
            assert_eq!(
                (found.unit.as_deref(), found.unclear.as_deref()),
                (unit, unclear),
                "{text}"
            );
        }
    }

    #[test]
    fn a_title_states_a_unit_or_mentions_one_in_passing() {
        for (text, expected) in [
            ("Demand forecast 2027, Plan C, by month (6 months)", &[][..]),
            ("Source: World Energy Outlook (IEA)", &[]),
            ("All figures in thousands of tonnes of LNG.", &[("thousands of tonnes", true)]),
            ("Demand kt", &[("kt", true)]),
            ("Distances in statute miles", &[("statute miles", true)]),
            ("Demand in m3 of natural gas", &[("m3 of gas", true)]),
            ("Demand converted from tonnes", &[("tonnes", false)]),
            ("For ships of 170,000 m3", &[("m3", false)]),
            ("Demand in cargoes", &[("cargoes", false)]),
            ("Prepared by: KT", &[]),
            ("Source: Enagás; GRTgaz; own estimates", &[]),
            ("Source: GIIGNL, in tonnes", &[("tonnes", true)]),
            ("Demand (previously in tonnes)", &[("tonnes", false)]),
            ("Table 2 (F)", &[("F", false)]),
            ("To be multiplied by 1000", &[("1000", false)]),
            ("Fees in Singapore dollars", &[("SGD", true)]),
        ] {
            let found = remarks().mentions("", text);
            let found: Vec<_> = found.iter().map(|it| (it.unit.as_str(), it.is_stated)).collect();
            assert_eq!(found, expected, "{text}");
        }
    }
}
