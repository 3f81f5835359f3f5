//! Canals and straits, each as a gate: a line across it from shore to shore. No lane crosses a closed one.

use std::fmt;

use super::globe::Position;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Access {
    Open,
    /// It is too narrow or too shallow for a large LNG carrier.
    SmallShips,
    /// The network has lanes here, along the date line, that cross land.
    Land,
}
use Access::*;

const GATES: [(&str, Access, [Position; 2]); 16] = [
    ("suez", Open, [[31.9, 30.55], [33.0, 30.55]]),
    ("panama", Open, [[-80.2, 8.85], [-79.3, 9.35]]),
    ("bering", Open, [[-171.5, 66.0], [-166.5, 65.5]]),
    ("malacca", Open, [[99.3, 3.1], [101.2, 4.1]]),
    ("sunda", Open, [[105.7, -5.75], [105.95, -6.1]]),
    ("gibraltar", Open, [[-5.6, 36.2], [-5.6, 35.6]]),
    ("babalmandab", Open, [[43.1, 12.3], [43.7, 12.85]]),
    ("ormuz", Open, [[56.25, 26.1], [57.2, 27.0]]),
    ("bosporus", Open, [[28.9, 41.17], [29.3, 41.17]]),
    ("south_africa", Open, [[20.3, -34.0], [20.3, -90.0]]),
    ("chili", Open, [[-69.8, -51.5], [-69.8, -90.0]]),
    ("corinth", SmallShips, [[22.8, 37.78], [23.1, 38.02]]),
    ("cape_cod", SmallShips, [[-70.58, 41.85], [-70.55, 41.68]]),
    ("oresund", SmallShips, [[12.0, 55.58], [13.3, 55.55]]),
    ("chukotka", Land, [[178.0, 67.0], [-178.0, 67.0]]),
    ("wrangel", Land, [[179.0, 71.2], [-178.5, 71.2]]),
];

pub(crate) fn names(access: Access) -> impl Iterator<Item = &'static str> {
    GATES.iter().filter(move |gate| gate.1 == access).map(|gate| gate.0)
}

/// What `--via` calls the Northern Sea Route and the Northwest Passage.
const ARCTIC: &str = "arctic";
/// How `--arctic` is recorded.
const ARCTIC_OPEN: &str = "with the Arctic open";

/// Those that can be a way of their own.
pub(crate) fn via_names() -> impl Iterator<Item = &'static str> {
    names(Open).chain(names(SmallShips)).chain([ARCTIC])
}

/// Which ways a ship may take.
#[derive(Default, Clone)]
pub(crate) struct Passages {
    pub avoid: Vec<String>,
    /// Those for small ships that it fits.
    pub allow: Vec<String>,
    /// The Northern Sea Route and the Northwest Passage.
    pub arctic: bool,
}

impl Passages {
    /// Whether the user has already closed it, or opened it to all.
    pub fn mentions(&self, name: &str) -> bool {
        self.avoid.iter().chain(&self.allow).any(|own| own == name)
            || (self.arctic && name == ARCTIC)
    }

    /// Those that are closed by default are so already.
    pub(super) fn closing(&self, vias: &[String]) -> Self {
        let open = vias.iter().filter(|via| names(Open).any(|name| name == *via));
        Self { avoid: self.avoid.iter().chain(open).cloned().collect(), ..self.clone() }
    }

    pub(super) fn opening(mut self, via: &str) -> Self {
        self.avoid.retain(|name| name != via);
        self.allow.push(via.into());
        self.arctic |= via == ARCTIC;
        self
    }

    pub(super) fn closed_gates(&self) -> Vec<[Position; 2]> {
        let is_closed = |(name, access, _): &&(&str, Access, _)| match access {
            Open => self.avoid.iter().any(|own| own == name),
            SmallShips | Land => self.allow.iter().all(|own| own != name),
        };
        GATES.iter().filter(is_closed).map(|gate| gate.2).collect()
    }

    /// The options of an earlier run that this one leaves out, as flags. `source` is what that run recorded.
    pub fn dropped_since(&self, source: &str, vias: &[String]) -> Vec<String> {
        let (mut flag, mut dropped) = ("", Vec::new());
        for part in source.split(", ").skip(1) {
            let name;
            (flag, name) = match part.split_once(' ') {
                Some(("avoiding", name)) => ("--avoid", name),
                Some(("allowing", name)) => ("--allow", name),
                _ if part == ARCTIC_OPEN => ("--arctic", ARCTIC),
                Some(_) => ("", part),
                None => (flag, part),
            };
            if !flag.is_empty() && !self.mentions(name) && vias.iter().all(|via| via != name) {
                dropped.push(if name == ARCTIC { flag.into() } else { format!("{flag} {name}") });
            }
        }
        dropped
    }
}

/// What is not as by default, to follow a name: `, avoiding suez`.
impl fmt::Display for Passages {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (verb, names) in [("avoiding", &self.avoid), ("allowing", &self.allow)] {
            if !names.is_empty() {
                write!(f, ", {verb} {}", names.join(", "))?;
            }
        }
        if self.arctic { write!(f, ", {ARCTIC_OPEN}") } else { Ok(()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_options_that_a_run_recorded_are_missed_unless_they_are_given_again() {
        let names = |list: &[&str]| list.iter().map(|name| name.to_string()).collect::<Vec<_>>();
        let earlier = Passages {
            avoid: names(&["suez", "panama"]),
            allow: names(&["corinth"]),
            arctic: true,
        };
        let (source, plain) = (format!("searoute 1.6.0{earlier}"), Passages::default());
        assert!(earlier.dropped_since(&source, &[]).is_empty());
        assert_eq!(
            plain.dropped_since(&source, &names(&["suez"])),
            ["--avoid panama", "--allow corinth", "--arctic"]
        );
        assert!(plain.dropped_since("Port tables, 2024, our own estimates", &[]).is_empty());
    }
}
