//! The decisions of a plan. Everything else about it follows from the case.

use serde::{Deserialize, Deserializer, Serialize};

/// The trips of every voyage. A ship that stays in has no trip.
///
/// It cannot say which canal a trip takes, or on which day it starts; a list of [`FullTrip`]s can.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Plan {
    /// In order of voyage.
    pub trips: Vec<Trip>,
}

/// One ship's round from the supply port and back.
///
/// JSON that has more to say of a trip is refused, and is to be read as a [`FullTrip`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "FullTrip")]
pub struct Trip {
    /// Counted from 1.
    pub voyage: usize,
    /// The name of the ship's class.
    pub ship: String,
    /// Knots on the empty leg home.
    pub return_speed: f64,
    /// In the order sailed.
    pub calls: Vec<Call>,
}

/// A stop at a receiving port.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Call {
    /// The name of the port.
    pub port: String,
    /// Cubic metres that leave the ship, before the loss in port.
    pub unload: f64,
    /// Knots on the leg into the port.
    pub speed: f64,
}

/// A [`Trip`] with every other decision about it. As JSON, it is a trip as `solve --json` prints it.
///
/// ```
/// use boiloff::{Draft, FullTrip, audit_full, solve};
///
/// let case = Draft::load("yamal-ways")?.set("solver.gap", 0.01).resolve()?;
/// let mut trips = solve(&case).full_trips().expect("the case is feasible");
/// assert!(audit_full(&case, &trips)?.violations.is_empty());
///
/// // The same trips, all round the Cape.
/// trips = trips.into_iter().map(|full| FullTrip::from(full.trip)).collect();
/// assert!(trips.iter().all(|full| full.via.is_none()));
/// println!("{}", audit_full(&case, &trips)?.cost.total);
/// # Ok::<(), boiloff::InputError>(())
/// ```
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(from = "WrittenTrip")]
#[non_exhaustive]
pub struct FullTrip {
    /// Its voyage, class, calls and speeds.
    #[serde(flatten)]
    pub trip: Trip,
    /// The `[via.NAME]` that it takes, out and home; `None` for the open way.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub via: Option<String>,
    /// In a timetable, the day on which its loading begins, counted from 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start: Option<f64>,
}

impl From<Trip> for FullTrip {
    /// By the open way, and with no start.
    fn from(trip: Trip) -> Self {
        Self { trip, via: None, start: None }
    }
}

impl TryFrom<FullTrip> for Trip {
    type Error = &'static str;

    /// Fails if a decision would be lost.
    fn try_from(full: FullTrip) -> Result<Self, Self::Error> {
        match full {
            FullTrip { trip, via: None, start: None } => Ok(trip),
            _ => Err("a `Trip` cannot hold a `via` or a `start`; use `FullTrip`"),
        }
    }
}

impl Plan {
    pub(crate) fn full_trips(&self) -> Vec<FullTrip> {
        self.trips.iter().cloned().map(FullTrip::from).collect()
    }
}

#[derive(Deserialize)]
struct WrittenTrip {
    #[serde(deserialize_with = "whole_number")]
    voyage: usize,
    ship: String,
    return_speed: f64,
    calls: Vec<Call>,
    via: Option<String>,
    start: Option<f64>,
}

impl From<WrittenTrip> for FullTrip {
    fn from(WrittenTrip { voyage, ship, return_speed, calls, via, start }: WrittenTrip) -> Self {
        Self { trip: Trip { voyage, ship, return_speed, calls }, via, start }
    }
}

/// Other programs often write `1.0` for 1.
fn whole_number<'de, D: Deserializer<'de>>(deserializer: D) -> Result<usize, D::Error> {
    let number = f64::deserialize(deserializer)?;
    let refusal = || serde::de::Error::custom(format!("{number} is not the number of a voyage"));
    Some(number as usize).filter(|&whole| whole as f64 == number).ok_or_else(refusal)
}
