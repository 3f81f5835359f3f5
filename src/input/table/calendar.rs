//! Dates and months that stand for periods: `2027-01-15`, `15/01/2027`, `Oct`, `Q1 2027`.

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const YEAR: f64 = 365.25;
/// Months differ in length by this share, so nothing finer can be asked of their spacing.
const UNEVENNESS: f64 = 0.11;

/// What a table says of the length of its periods.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Periods {
    /// The least and the most days between periods, for each way of reading their dates.
    spacings: Vec<[f64; 2]>,
}

/// The year, if given, the month and the day.
type Date = (Option<f64>, f64, f64);

#[derive(Clone, Copy)]
enum DatePart {
    Year(f64),
    Month(f64),
    Number(f64),
}

impl Periods {
    pub fn every(days: f64) -> Self {
        Self { spacings: vec![[days; 2]] }
    }

    pub fn is_date(label: &str) -> bool {
        readings(label).iter().any(Option::is_some)
    }

    /// The period of each of these distinct labels, from 1. `None` unless all are dates whose order is plain.
    pub fn of(labels: &[&str]) -> Option<(Vec<usize>, Self)> {
        let dates: Vec<[Option<Date>; 2]> = labels.iter().map(|label| readings(label)).collect();
        let read =
            |way: usize| Some(days(dates.iter().map(|date| date[way]).collect::<Option<_>>()?));
        let mut ways: Vec<Vec<f64>> = (0..2).filter_map(read).collect();
        // Of day and month, the order that leaves the dates rising is the one meant.
        if ways.iter().any(|days| days.is_sorted()) {
            ways.retain(|days| days.is_sorted());
        }
        let ranks = |days: &Vec<f64>| -> Vec<usize> {
            days.iter().map(|day| 1 + days.iter().filter(|other| *other < day).count()).collect()
        };
        let periods = ranks(ways.first()?);
        let spacing = |days: &Vec<f64>| {
            let mut days = days.clone();
            days.sort_by(f64::total_cmp);
            let steps = days.windows(2).map(|pair| pair[1] - pair[0]);
            Some([steps.clone().reduce(f64::min)?, steps.reduce(f64::max)?])
        };
        let spacings = ways.iter().filter_map(spacing).collect();
        ways.iter().all(|days| ranks(days) == periods).then_some((periods, Self { spacings }))
    }

    /// The days that it gives a period, in words, unless they suit this interval.
    pub fn differs_from(&self, interval: f64) -> Option<String> {
        let fits = |spacing: &[f64; 2]| {
            spacing.iter().all(|days| (days / interval - 1.0).abs() <= UNEVENNESS)
        };
        let [least, most] =
            self.spacings.first().filter(|_| !self.spacings.iter().any(fits))?.map(f64::round);
        Some(if least == most {
            format!("{least} days")
        } else {
            format!("{least} to {most} days")
        })
    }
}

/// Dates with no year are taken in the order given, and pass the new year where they must.
fn days(dates: Vec<Date>) -> Vec<f64> {
    let mut days: Vec<f64> = Vec::new();
    for (year, month, day) in dates {
        // Counted from March, the months' lengths follow one rule, and a leap day comes last.
        let (shift, month) = if month < 3.0 { (1.0, month + 9.0) } else { (0.0, month - 3.0) };
        let within = (30.6 * month + 0.4).floor() + day;
        days.push(match (year, days.last()) {
            (Some(year), _) => (YEAR * (year - shift)).floor() + within,
            (None, Some(&last)) => last + (within - last).rem_euclid(365.0),
            (None, None) => within,
        });
    }
    days
}

/// With the day before the month, and after it; or with a number after a month as its year, and as its day.
fn readings(label: &str) -> [Option<Date>; 2] {
    use DatePart::*;
    let label = label.to_lowercase();
    // What follows a date's first colon is its time of day.
    let date = label
        .find(':')
        .and_then(|at| label[..at].rfind([' ', 't']))
        .map_or(&*label, |end| &label[..end]);
    let part = |word: &str| match word.parse::<u16>().map(f64::from) {
        Ok(year) if (1900.0..2200.0).contains(&year) => Some(Year(year)),
        Ok(number) => Some(Number(number)).filter(|_| word.len() <= 2),
        Err(_) => {
            let quarter = word.strip_prefix('q').and_then(|it| it.parse::<u8>().ok());
            let named = MONTHS.iter().position(|month| word.len() >= 3 && month.starts_with(word));
            let month = quarter.map(|quarter| 3.0 * f64::from(quarter) - 2.0);
            month.or(named.map(|index| index as f64 + 1.0)).map(Month)
        }
    };
    let words = date
        .split(|c: char| !c.is_alphanumeric() || "年月日".contains(c))
        .filter(|word| !word.is_empty());
    let Some(parts) = words.map(part).collect::<Option<Vec<DatePart>>>() else { return [None; 2] };
    let year = |part: DatePart| match part {
        Number(short) => Some(2000.0 + short),
        Year(year) | Month(year) => Some(year),
    };
    let ways = match parts[..] {
        [Year(year)] => [(Some(year), 1.0, 1.0); 2],
        [Month(month)] => [(None, month, 1.0); 2],
        [Year(year), Month(month) | Number(month)] | [Month(month) | Number(month), Year(year)] => {
            [(Some(year), month, 1.0); 2]
        }
        [Month(month), Number(number)] => {
            [(year(Number(number)), month, 1.0), (None, month, number)]
        }
        [Number(day), Month(month)] => [(None, month, day); 2],
        [Year(year), Month(month) | Number(month), Number(day)] => [(Some(year), month, day); 2],
        [Number(day), Month(month), last] | [Month(month), Number(day), last] => {
            [(year(last), month, day); 2]
        }
        [Number(first), Number(second), last] => {
            [(year(last), second, first), (year(last), first, second)]
        }
        _ => return [None; 2],
    };
    ways.map(|date| {
        Some(date).filter(|date| (1.0..=12.0).contains(&date.1) && (1.0..=31.0).contains(&date.2))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dates_give_their_order_and_spacing() {
        for (labels, periods, interval) in [
            ("2027-12-24|2028-01-07|2028-01-21 00:00:00", [1, 2, 3], 14.0),
            ("2028-03-06|2028-02-28|2028-02-21", [3, 2, 1], 7.0),
            ("Nov|Dec|January", [1, 2, 3], 30.0),
            ("Dec-26|Jan-27|Feb-27", [1, 2, 3], 31.0),
            ("Jan 1|Jan 15|Jan 29", [1, 2, 3], 14.0),
            ("01/01/2027|01/02/2027|01/03/2027", [1, 2, 3], 30.0),
            ("1/29/27|2/12/27|2/26/27", [1, 2, 3], 14.0),
            ("Q4 2026|2027 Q1|Q2 2027", [1, 2, 3], 91.0),
        ] {
            let (found, calendar) = Periods::of(&labels.split('|').collect::<Vec<_>>()).unwrap();
            assert_eq!(
                (found, calendar.differs_from(interval)),
                (periods.into(), None),
                "{labels}"
            );
            assert!(calendar.differs_from(2.0 * interval).is_some(), "{labels}");
        }
        for label in ["Total", "Marseille", "3", "13/13/2027", "1.5"] {
            assert!(!Periods::is_date(label), "{label}");
        }
    }
}
