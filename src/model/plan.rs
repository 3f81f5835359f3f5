//! The decisions of a plan. Everything else about it follows from the case.

use serde::{Deserialize, Deserializer, Serialize};

/// The trips of every voyage. A ship that stays in has no trip.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Plan {
    /// In order of voyage.
    pub trips: Vec<Trip>,
}

/// One ship's round from the supply port and back.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Trip {
    /// Counted from 1.
    #[serde(deserialize_with = "whole_number")]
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

/// Other programs often write `1.0` for 1.
fn whole_number<'de, D: Deserializer<'de>>(deserializer: D) -> Result<usize, D::Error> {
    let number = f64::deserialize(deserializer)?;
    let refusal = || serde::de::Error::custom(format!("{number} is not the number of a voyage"));
    Some(number as usize).filter(|&whole| whole as f64 == number).ok_or_else(refusal)
}
