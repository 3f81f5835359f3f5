//! A known table, written in many ordinary forms. Each gives the same case, or else a message.

use boiloff::Draft;
use fastrand::Rng;

use super::workbook::{Page, address};
use crate::support::Lab;

const CASE: &str = "extends = 'shuttle.toml'
schedule.voyages = 3
distances = { Home.Beyond = 900, Away.Beyond = 300 }
seasons.only.air = 40
port_defaults = { call_fee = 1, handling_cost = 1, handling_rate = 1000, holding_cost = 1, initial_stock = 0, min_stock = 0, max_stock = 9e4, demand_mean = 7, demand_std = 0 }
ports.Beyond = {}
";
const PORTS: [&str; 2] = ["Away", "Beyond"];
/// In cubic metres.
const DEMAND: [[f64; 3]; 2] = [[20_000.0, 30_000.0, 30_000.0], [10_000.0, 5_000.0, 40_000.0]];
/// Each with how many of it a cubic metre is. The last four cannot be read.
const UNITS: [(&str, f64); 16] = [
    ("m3", 1.0),
    ("m³", 1.0),
    ("cbm", 1.0),
    ("t", 0.45),
    ("tonnes", 0.45),
    ("kt", 0.45e-3),
    ("000 t", 0.45e-3),
    ("thousand m3", 1e-3),
    ("Mm3", 1e-6),
    ("MMBtu", 23.0),
    ("Dth", 23.0),
    ("t/week", 0.45),
    ("MT", 0.45),
    ("bcm", 6e-7),
    ("bbl", 6.29),
    ("hl", 10.0),
];

#[derive(Debug, Clone, Copy, PartialEq)]
enum Layout {
    Long,
    ByPort,
    ByVoyage,
}

/// Where the unit stands. The last two need not be understood.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Place {
    Heading,
    Corner,
    UnitsRow,
    UnitsColumn,
    Cell,
    Format,
    Title,
    Footnote,
    Prose,
    Remark,
}

#[derive(Debug)]
struct Form {
    layout: Layout,
    unit: (&'static str, f64),
    place: Place,
    periods: [&'static str; 3],
    /// `None` for a workbook.
    delimiter: Option<char>,
    has_total: bool,
    indent: usize,
}

fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

impl Form {
    fn draw(random: &mut Rng) -> Self {
        use Place::*;
        let place = pick(
            random,
            &[Heading, Corner, UnitsRow, UnitsColumn, Cell, Format, Title, Footnote, Prose, Remark],
        );
        let periods = [
            ["1", "2", "3"],
            ["Voyage 1", "Voyage 2", "Voyage 3"],
            ["Week 1", "Week 2", "Week 3"],
            ["2027-12-27", "2028-01-03", "2028-01-10"],
        ];
        Self {
            layout: pick(random, &[Layout::Long, Layout::ByPort, Layout::ByVoyage]),
            unit: pick(random, &UNITS),
            place,
            periods: pick(random, &periods),
            delimiter: pick(random, &[None, None, Some(','), Some(';'), Some('\t')])
                .filter(|_| place != Format),
            has_total: random.bool(),
            indent: random.usize(..3),
        }
    }

    fn number(&self, volume: f64) -> String {
        let number: f64 = format!("{:.12e}", volume * self.unit.1).parse().unwrap();
        // The last digit keeps a decimal comma from being taken for a separator of thousands.
        let text = match self.delimiter {
            Some(';') => format!("{number:.8}").replace('.', ","),
            _ => number.to_string(),
        };
        if self.place == Place::Cell {
            format!("{text} {}", self.unit.0.replace("000", "thousand"))
        } else {
            text
        }
    }

    /// The header and the rows, and how many columns of labels they start with.
    fn table(&self) -> (Vec<Vec<String>>, usize) {
        let row = |labels: &[&str], values: &[f64]| {
            labels
                .iter()
                .map(|&it| it.into())
                .chain(values.iter().map(|&it| self.number(it)))
                .collect()
        };
        let (header, rows): (Vec<&str>, Vec<Vec<String>>) = match self.layout {
            Layout::Long => (
                vec!["Port", "Period", "Demand"],
                (0..6)
                    .map(|at| {
                        row(&[PORTS[at / 3], self.periods[at % 3]], &[DEMAND[at / 3][at % 3]])
                    })
                    .collect(),
            ),
            Layout::ByPort => (
                [&["Port"], &self.periods[..]].concat(),
                (0..2).map(|at| row(&[PORTS[at]], &DEMAND[at])).collect(),
            ),
            Layout::ByVoyage => (
                [&["Period"], &PORTS[..]].concat(),
                (0..3).map(|at| row(&[self.periods[at]], &DEMAND.map(|own| own[at]))).collect(),
            ),
        };
        ([vec![row(&header, &[])], rows].concat(), if self.layout == Layout::Long { 2 } else { 1 })
    }

    fn write(&self, random: &mut Rng) -> Vec<u8> {
        let ((mut rows, labels), unit) = (self.table(), self.unit.0);
        let (width, height) = (rows[0].len(), rows.len());
        let mut add_column = |heading: &str, cell: String| {
            rows[0].push(heading.into());
            rows[1..].iter_mut().for_each(|row| row.push(cell.clone()));
        };
        match self.place {
            Place::UnitsColumn => add_column("Unit", unit.into()),
            Place::Remark => add_column("Comment", format!("given in {unit}")),
            _ if random.bool() => add_column("Comment", "checked by Jo".into()),
            _ => {}
        }
        let [open, close] = pick(random, &[['(', ')'], ['[', ']']]);
        let bracket = |cell: &mut String| *cell += &format!(" {open}{unit}{close}");
        match self.place {
            Place::Heading => rows[0][labels..width].iter_mut().for_each(bracket),
            Place::Corner => rows[0][..1].iter_mut().for_each(bracket),
            Place::UnitsRow => rows.insert(
                1,
                (0..width).map(|at| if at < labels { "" } else { unit }.into()).collect(),
            ),
            _ => {}
        }
        if self.has_total {
            rows.push(
                (0..width)
                    .map(|at| {
                        if at == 0 {
                            "Total".into()
                        } else if at < labels {
                            String::new()
                        } else {
                            self.number(135_000.0)
                        }
                    })
                    .collect(),
            );
        }
        let titles = ["Demand (@)", "Demand forecast in @", "Acme LNG outlook 2027, @", "Unit: @"];
        let notes = ["All figures in @.", "* in @", "Units: @"];
        let (title, note) = match self.place {
            Place::Title => (pick(random, &titles), "Source: Acme planning office"),
            Place::Footnote => ("Demand forecast", pick(random, &notes)),
            Place::Prose => {
                ("Demand", "Jo took these from the terminal's reports in @ last spring")
            }
            _ => (
                pick(random, &["", "Demand by period, Plan C"]),
                pick(random, &["", "Source: Acme (2026)"]),
            ),
        };
        let line = |text: &str| vec![text.replace('@', unit)];
        let rows = [vec![line(title), Vec::new()], rows, vec![Vec::new(), line(note)]].concat();
        let indented = rows.into_iter().map(|row| [vec![String::new(); self.indent], row].concat());
        let Some(delimiter) = self.delimiter else {
            let page = Page::of(&indented.map(|row| row.join("|") + "\n").collect::<String>());
            let range = [(4, self.indent + labels + 1), (2 + height, self.indent + width)]
                .map(address)
                .join(":");
            let code = if self.place == Place::Format {
                format!("#,##0.0 \"{unit}\"")
            } else {
                "#,##0.0".into()
            };
            let top = 4 + usize::from(self.place == Place::UnitsRow);
            return if top == 4 { page.format(&range, &code) } else { page }.file();
        };
        let mut writer = csv::WriterBuilder::new()
            .delimiter(delimiter as u8)
            .flexible(true)
            .from_writer(Vec::new());
        indented.for_each(|row| writer.write_record(row).unwrap());
        writer.into_inner().unwrap()
    }
}

#[test]
fn every_form_gives_the_same_case_or_a_message() {
    let lab = Lab::new();
    let base = Draft::load(lab.write("case.toml", CASE)).unwrap();
    for seed in 0..1500 {
        let mut random = Rng::with_seed(seed);
        let form = Form::draw(&mut random);
        let contents = form.write(&mut random);
        let shown = format!(
            "seed {seed}: {form:?}\n{}",
            String::from_utf8(contents.clone()).unwrap_or_default()
        );
        let draft = base
            .clone()
            .set("files.demand", format!("'{}'", lab.write(&seed.to_string(), contents).display()));
        let read = draft.resolve().map(|case| {
            let case = serde_json::to_value(case).unwrap();
            let is_near = |at: usize| {
                let found = case["ports"][at / 3]["demand_mean"][at % 3].as_f64().unwrap();
                (found / DEMAND[at / 3][at % 3] - 1.0).abs() < 1e-9
            };
            ((0..6).all(is_near), draft.warnings().unwrap())
        });
        let is_plain =
            UNITS[..12].contains(&form.unit) && !matches!(form.place, Place::Prose | Place::Remark);
        match read {
            Ok((is_same, warnings)) if is_plain => {
                assert!(is_same && warnings.is_empty(), "{shown}\n{warnings:?}")
            }
            Ok((is_same, warnings)) => assert!(is_same || !warnings.is_empty(), "{shown}"),
            Err(error) => assert!(!is_plain, "{shown}\n{error}"),
        }
    }
}
