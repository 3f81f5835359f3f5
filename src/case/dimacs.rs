//! Turns an instance of the DIMACS inventory routing challenge into a case.

use std::fmt::Write;
use std::path::Path;

use super::limits::{MAX_PORTS, MAX_SHIPS_PER_CLASS, MAX_VOYAGES};
use crate::input::{InputError, Origin, read_text};

const HEADER: &str = "nodes periods capacity vehicles";
const DEPOT: &str = "0 x y initial_stock production holding_cost";
const CUSTOMER: &str = "id x y initial_stock max min demand holding_cost";

struct NodeLine {
    origin: Origin,
    words: Vec<String>,
}

impl NodeLine {
    fn numbers<const N: usize>(&self, layout: &str) -> Result<[f64; N], InputError> {
        let number = |word: &String| word.parse().ok().filter(|number: &f64| number.is_finite());
        let numbers: Option<Vec<f64>> = self.words.iter().map(number).collect();
        numbers.and_then(|numbers| numbers.try_into().ok()).ok_or_else(|| {
            let cause = format!("`{}` is not {N} numbers", self.words.join(" "));
            self.origin.problem("", cause, format!("write `{layout}`")).into()
        })
    }
}

/// The text of the equivalent case.
pub(crate) fn import(path: &Path) -> Result<String, InputError> {
    let origin = Origin::file(path);
    let text = read_text(path)?;
    let lines = (1..).zip(text.lines()).map(|(number, line)| NodeLine {
        origin: origin.on_line(number),
        words: line.split_whitespace().map(Into::into).collect(),
    });
    let lines: Vec<NodeLine> = lines.filter(|line| !line.words.is_empty()).collect();
    let [header, depot, customers @ ..] = &lines[..] else {
        let remedy = format!("start with `{HEADER}`, then `{DEPOT}`");
        return Err(origin.problem("", "has no header and depot", remedy).into());
    };
    let [nodes, periods, capacity, vehicles] = header.numbers(HEADER)?;
    for (name, count, least, most) in [
        ("nodes", nodes, 2, MAX_PORTS + 1),
        ("periods", periods, 1, MAX_VOYAGES),
        ("vehicles", vehicles, 1, MAX_SHIPS_PER_CLASS),
    ] {
        if count.fract() != 0.0 || count < least as f64 || count > most as f64 {
            let remedy = format!("give a whole number from {least} to {most}");
            return Err(header.origin.problem(name, format!("cannot be {count}"), remedy).into());
        }
    }
    if nodes != (customers.len() + 1) as f64 {
        let cause = format!("is {nodes}, but {} lines follow", customers.len() + 1);
        return Err(header
            .origin
            .problem("nodes", cause, "give one line for the depot and one for each customer")
            .into());
    }
    let [_, x, y, initial_stock, production, holding_cost] = depot.numbers(DEPOT)?;
    let mut places = vec![("Depot".to_owned(), x, y)];
    let mut ports = String::new();
    for (number, customer) in (1..).zip(customers) {
        let [_, x, y, initial_stock, max, min, demand, holding_cost] =
            customer.numbers(CUSTOMER)?;
        // There the maximum holds before the period's demand; here it holds after.
        let max_stock = max - demand;
        let _ = write!(
            ports,
            "[ports.C{number}]\ninitial_stock = {initial_stock}\nmin_stock = {min}\nmax_stock = {max_stock}\n\
             demand_mean = {demand}\nholding_cost = {holding_cost}\n\n"
        );
        places.push((format!("C{number}"), x, y));
    }
    let (mut distances, mut longest) = (String::new(), 0.0_f64);
    for (index, (from, x, y)) in places[..places.len() - 1].iter().enumerate() {
        let row = places[index + 1..].iter().map(|(to, other_x, other_y)| {
            let miles = ((x - other_x).hypot(y - other_y) + 0.5).floor();
            longest = longest.max(miles);
            format!("{to} = {miles}")
        });
        let _ = writeln!(distances, "{from} = {{ {} }}", row.collect::<Vec<_>>().join(", "));
    }
    let temperatures: Vec<String> = places.iter().map(|(name, ..)| format!("{name} = 0")).collect();
    let temperatures = temperatures.join(", ");
    let days = ((nodes * longest + 2.0 * capacity) / 24.0).ceil() + 1.0;
    let name = toml::Value::from(path.file_stem().unwrap_or_default().to_string_lossy().as_ref());
    Ok(format!(
        r#"# A DIMACS inventory routing instance. At one knot, fuel cost equals distance.
name = {name}

[schedule]
voyages = {periods}
interval_days = 7
round_trip_days = {days}  # longer than any trip

[price]
lng = 0
fuel = 1

[boil_off]
model = "fixed"
delta = 0
lng_temperature = 0
fixed_ambient = 0
handling_volume = 0

[risk]
epsilon = 0.5
safety_stock = "independent"

[model]
segments = "exact"
idle_ships = true
split_deliveries = false

[ships.vehicle]
per_voyage = {vehicles}
capacity = {capacity}
min_speed = 1
max_speed = 1
fuel_coefficient = 1

[supply]
name = "Depot"
call_fee = 0
handling_cost = 0
handling_rate = 1
initial_stock = {initial_stock}
production = {production}
holding_cost = {holding_cost}

[port_defaults]
call_fee = 0
handling_cost = 0
handling_rate = 1
demand_std = 0

{ports}[distances]
{distances}
[seasons.none]
passage = 0
ports = {{ {temperatures} }}
"#
    ))
}
