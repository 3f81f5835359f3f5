//! A set of receiving ports, in one word.

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct PortSet(pub u64);

impl PortSet {
    pub fn of(ports: &[usize]) -> Self {
        ports.iter().fold(Self(0), |set, &port| set.with(port))
    }

    pub fn all(count: usize) -> Self {
        Self((1 << count) - 1)
    }

    pub fn with(self, port: usize) -> Self {
        Self(self.0 | 1 << port)
    }

    pub fn without(self, port: usize) -> Self {
        Self(self.0 & !(1 << port))
    }

    pub fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn contains(self, port: usize) -> bool {
        self.0 >> port & 1 == 1
    }

    pub fn includes(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    /// Whether the two sets share at least `count` ports.
    pub fn shares(self, other: Self, count: u32) -> bool {
        let common = (1..count).fold(self.0 & other.0, |common, _| common & common.wrapping_sub(1));
        count == 0 || common != 0
    }

    pub fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    pub fn iter(self) -> impl Iterator<Item = usize> + Clone {
        let mut rest = self.0;
        std::iter::from_fn(move || {
            let port = (rest != 0).then(|| rest.trailing_zeros() as usize)?;
            rest &= rest - 1;
            Some(port)
        })
    }
}
