//! A value that may differ from voyage to voyage, or from class to class.

use serde::{Deserialize, Serialize};

/// A list of equal values is kept as one, so that a case has one form however it was written.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub(crate) enum Listed<T> {
    Every(T),
    Each(Vec<T>),
}

pub(crate) type ByVoyage<T> = Listed<T>;
/// In the order of `Case::ships`.
pub(crate) type ByClass = Listed<f64>;

impl<T: Copy + PartialEq> Listed<T> {
    pub fn new(values: Vec<T>) -> Self {
        match values.first() {
            Some(&first) if values.iter().all(|&value| value == first) => Self::Every(first),
            _ => Self::Each(values),
        }
    }

    pub fn at(&self, index: usize) -> T {
        match self {
            Self::Every(value) => *value,
            Self::Each(values) => values[index],
        }
    }

    /// Every value that occurs, perhaps more than once.
    pub fn values(&self) -> impl Iterator<Item = T> {
        match self {
            Self::Every(value) => std::slice::from_ref(value).iter().copied(),
            Self::Each(values) => values.iter().copied(),
        }
    }

    pub(super) fn reorder(&mut self, order: &[usize]) {
        *self = Self::new(order.iter().map(|&index| self.at(index)).collect());
    }
}

impl<T: Default> Default for Listed<T> {
    fn default() -> Self {
        Self::Every(T::default())
    }
}
