//! Between the units of the trade and those of the model, by each case's own gas and interval.

use super::schema::{self, Gas};
use super::{Case, adjust};
use crate::input::Dimension::{Energy, Length, Mass, Money, Temperature, Time, Volume};
use crate::input::{Key, MMBTU_PER_GJ, Node, Problem, Quantity, Shape, Unit, tidy};

/// What the tonnes or cubic metres of a measure are of.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Matter {
    Lng,
    Oil,
    Co2,
    Other,
}

/// What a number of the model measures.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct KeyUnit {
    unit: String,
    matter: Matter,
    /// An amount in one voyage, which may be written as a rate.
    is_per_voyage: bool,
    /// A difference of temperatures has no zero to move.
    is_difference: bool,
    /// The density and the energy of LNG cannot be converted by themselves.
    defines_gas: bool,
}

/// What conversions depend on.
struct UnitBasis<'a> {
    gas: Gas,
    interval_days: f64,
    currency: &'a str,
}

/// A value in the model's unit is `(written - written_zero) * factor`.
struct Rescaling {
    factor: f64,
    written_zero: f64,
}

impl KeyUnit {
    /// `unit` is spelt as in the schema, such as `money/m³`.
    pub fn new(unit: &str, matter: Matter) -> Self {
        Self {
            unit: unit.into(),
            matter,
            is_per_voyage: false,
            is_difference: false,
            defines_gas: false,
        }
    }

    pub fn into_difference(self) -> Self {
        Self { is_difference: true, ..self }
    }

    pub fn of_key(key: &Key) -> Option<Self> {
        match key.0.split_first()? {
            (first, _) if first == "scale" => return Some(Self::new("", Matter::Other)),
            (first, rest) if first == "shift" => {
                return Self::of_key(&Key(rest.into())).map(Self::into_difference);
            }
            _ => {}
        }
        let field = schema::field(key)?;
        let matter = match field.name.as_str() {
            "carbon" => Matter::Co2,
            "fuel" | "base_fuel" | "fuel_coefficient" => Matter::Oil,
            _ if field.unit.contains("m³") => Matter::Lng,
            _ => Matter::Other,
        };
        let is_per_voyage = ["demand_mean", "demand_std", "production"].contains(&&*field.name);
        let defines_gas = key.0[0] == "gas";
        Some(Self { is_per_voyage, defines_gas, ..Self::new(&field.unit, matter) })
    }

    /// A value of the model in the unit `wanted`.
    pub fn show(&self, value: f64, wanted: &str, case: &Case) -> Result<f64, String> {
        let interval_days = case.schedule.interval_days;
        let basis = UnitBasis { gas: case.gas.clone(), interval_days, currency: &case.currency };
        let Rescaling { factor, written_zero } = self.conversion(wanted, &basis)?;
        Ok(tidy(value / factor + written_zero))
    }

    /// `wanted`, with the currency that it leaves out.
    pub fn label(&self, wanted: &str, currency: &str) -> String {
        let is_money = |text| Unit::parse(text, currency).is_ok_and(|unit| unit.power(Money) != 0);
        if !is_money(&self.unit) || is_money(wanted) {
            return wanted.into();
        }
        let (multiplier, rest) =
            wanted.split_at(wanted.find("per ").or(wanted.find('/')).unwrap_or(wanted.len()));
        let parts = [multiplier.trim(), currency, rest];
        parts
            .into_iter()
            .filter(|part| !part.is_empty())
            .collect::<Vec<_>>()
            .join(" ")
            .replace(" /", "/")
    }

    fn conversion(&self, written: &str, basis: &UnitBasis) -> Result<Rescaling, String> {
        let given = Unit::parse_for(written, &self.unit, basis.currency)?;
        if !given.is_in(basis.currency) {
            return Err(match basis.currency {
                "" => format!("`{written}` names a currency, and the case has no `currency`"),
                own => format!("`{written}` is not in {own}, and currencies are not converted"),
            });
        }
        let wrong_kind = || match self.unit.as_str() {
            "" => format!("`{written}` is the wrong kind of unit for a plain number"),
            unit => format!("`{written}` is the wrong kind of unit for a value in {unit}"),
        };
        let base = Unit::parse(&self.unit, "")
            .ok()
            .filter(|_| self.unit != "degrees")
            .ok_or_else(wrong_kind)?;
        let excess = |dimension| given.power(dimension) - base.power(dimension);
        let is_share = self.unit.is_empty() || self.unit.starts_with("per ");
        let by_time = match excess(Time) {
            0 => Some(1.0),
            -1 if self.is_per_voyage => Some(24.0 * basis.interval_days),
            // A daily share is often written as a bare percentage.
            1 if given.is_percent && given.power(Time) == 0 && self.unit == "per day" => {
                Some(1.0 / 24.0)
            }
            _ => None,
        };
        let fits = [Length, Temperature].into_iter().all(|dimension| excess(dimension) == 0)
            && (excess(Money) == 0 || given.power(Money) == 0)
            && (is_share || !given.is_percent);
        let by_matter = self.between_amounts(&given, &base, &basis.gas);
        let (by_time, by_matter) =
            by_time.zip(by_matter).filter(|_| fits).ok_or_else(wrong_kind)?;
        let has_zero = self.unit == "°C" && !self.is_difference;
        Ok(Rescaling {
            factor: given.size / base.size * by_time * by_matter,
            written_zero: if has_zero { given.freezing } else { 0.0 },
        })
    }

    /// What carries a volume, mass or energy of this matter into the base's, if anything does.
    fn between_amounts(&self, given: &Unit, base: &Unit, gas: &Gas) -> Option<f64> {
        let powers = |unit: &Unit| [Volume, Mass, Energy].map(|dimension| unit.power(dimension));
        let count = |powers: [i32; 3]| powers.map(i32::abs).iter().sum::<i32>();
        let (given, base) = (powers(given), powers(base));
        let [volume, mass, energy] = [0, 1, 2].map(|index| given[index] - base[index]);
        let is_circular = self.defines_gas && (base[2] == 0 || energy != 0);
        match self.matter {
            _ if given == base => Some(1.0),
            _ if volume + mass + energy != 0 || count(given) != count(base) || is_circular => None,
            Matter::Lng => Some(gas.density.powi(-mass) * gas.energy.powi(-energy)),
            Matter::Oil if volume == 0 => Some((gas.oil_energy * MMBTU_PER_GJ).powi(-energy)),
            _ => None,
        }
    }

    fn remedy(&self) -> String {
        let others = match (self.matter, self.unit.as_str()) {
            (_, "") => return "write a number, or a percentage".into(),
            (Matter::Lng, _) => "; LNG may be in m3, t, kt, Mt, MMBtu, GJ or MWh",
            (Matter::Oil, _) => "; oil may be in t, MMBtu, GJ or MWh",
            _ => "",
        };
        format!("write a number in {}, or a number and a unit of that kind{others}", self.unit)
    }
}

/// Puts every quantity of a document into the model's units. A faulty one becomes NaN.
pub(super) fn convert(document: &mut Node, problems: &mut Vec<Problem>) {
    if !document.is_quantity() {
        return;
    }
    let currency = document.get("currency").and_then(Node::text).unwrap_or_default().to_owned();
    let mut basis = UnitBasis { gas: Gas::default(), interval_days: 1.0, currency: &currency };
    // The basis may itself be written in units, or scaled; an energy by the tonne needs the density.
    for _ in 0..2 {
        let mut own = Node::empty_table(&document.origin);
        for section in ["gas", "schedule", "scale", "shift"] {
            document.get(section).inspect(|&table| own.set(&[section], table.clone()));
        }
        convert_by(&mut own, &basis, &mut Vec::new());
        adjust::apply(&mut own, &mut Vec::new());
        let gas = &mut basis.gas;
        for (value, path) in [
            (&mut gas.density, ["gas", "density"]),
            (&mut gas.energy, ["gas", "energy"]),
            (&mut gas.oil_energy, ["gas", "oil_energy"]),
            (&mut basis.interval_days, ["schedule", "interval_days"]),
        ] {
            let sound = own.at(&path).and_then(Node::number).filter(|&n| n.is_finite() && n > 0.0);
            *value = sound.unwrap_or(*value);
        }
    }
    convert_by(document, &basis, problems);
}

fn convert_by(document: &mut Node, basis: &UnitBasis, problems: &mut Vec<Problem>) {
    schema::shape().rewrite(document, |path, shape, node| {
        let key = (node.is_quantity() && takes_number(shape)).then(|| Key::of(path))?;
        Some(converted(node, &key, &KeyUnit::of_key(&key)?, basis, problems))
    });
    for section in ["scale", "shift"] {
        let Some(table) = document.get(section).filter(|table| table.is_quantity()) else {
            continue;
        };
        let mut flat = Node::empty_table(&table.origin);
        for each in adjust::entries(table) {
            let key = Key([vec![section.into()], each.key.0.clone()].concat());
            let value = KeyUnit::of_key(&key)
                .map(|measure| converted(&each.value, &key, &measure, basis, problems));
            flat.set(&[each.key.to_string()], value.unwrap_or(each.value));
        }
        document.set(&[section], flat);
    }
}

pub(super) fn takes_number(shape: &Shape) -> bool {
    shape.choices().iter().any(|choice| match choice {
        Shape::List { item, .. } => takes_number(item),
        choice => matches!(choice, Shape::Number { .. }),
    })
}

fn converted(
    node: &Node,
    key: &Key,
    measure: &KeyUnit,
    basis: &UnitBasis,
    problems: &mut Vec<Problem>,
) -> Node {
    if let Some(items) = node.list() {
        let items = items.iter().map(|item| converted(item, key, measure, basis, problems));
        return Node::from_list(items, &node.origin);
    }
    let Some(Quantity { number, unit, is_relative }) = node.text().and_then(Quantity::parse) else {
        return node.clone();
    };
    // No later check complains of a value that is NaN, or of an adjustment that changes nothing.
    let refused = adjust::neutral_value(key).unwrap_or(f64::NAN);
    let is_relative = is_relative || key.0[0] == "scale" && number < 0.0;
    if is_relative && !measure.is_difference {
        let (cause, remedy) = Quantity::relative_refusal(&format!("{node:#}"));
        problems.push(node.origin.problem(key, cause, remedy));
        return Node::from_number(refused, &node.origin);
    }
    let conversion = match Unit::is_per_megatonne(&unit) {
        true => Err(format!("`{unit}` could be per tonne (t) or per million tonnes")),
        false => measure.conversion(&unit, basis),
    };
    let number = match conversion {
        Ok(Rescaling { factor: 1.0, written_zero: 0.0 }) => number,
        Ok(Rescaling { factor, written_zero }) => tidy((number - written_zero) * factor),
        Err(cause) => {
            problems.push(node.origin.problem(key, cause, measure.remedy()));
            refused
        }
    };
    Node::from_number(number, &node.origin)
}
