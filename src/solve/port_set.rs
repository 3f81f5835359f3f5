//! A set of receiving ports, in one word.

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct PortSet(pub u64);

impl PortSet {
    pub fn of(ports: &[usize]) -> Self {
        ports.iter().copied().collect()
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

    pub fn is_empty(self) -> bool {
        self.0 == 0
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

impl FromIterator<usize> for PortSet {
    fn from_iter<I: IntoIterator<Item = usize>>(ports: I) -> Self {
        ports.into_iter().fold(Self(0), Self::with)
    }
}

/// Hashes each word with one multiplication.
#[derive(Default, Clone, Copy)]
pub(crate) struct WordHasher(u64);

impl std::hash::Hasher for WordHasher {
    fn finish(&self) -> u64 {
        self.0.rotate_left(26)
    }

    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u64(byte.into()));
    }

    fn write_u64(&mut self, word: u64) {
        self.0 = (self.0.rotate_left(31) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    }

    fn write_usize(&mut self, word: usize) {
        self.write_u64(word as u64);
    }
}

/// For keys of a word or two, such as a set of ports.
pub(crate) type WordMap<K, T> =
    std::collections::HashMap<K, T, std::hash::BuildHasherDefault<WordHasher>>;
