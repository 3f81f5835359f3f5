//! One name, however it is typed.

use unicode_normalization::UnicodeNormalization;

/// What is left of a name without its letter case, Unicode form and kind of spaces.
pub(crate) fn folded(name: &str) -> String {
    let lower = name.nfkc().collect::<String>().to_uppercase().to_lowercase();
    lower.split_whitespace().collect::<Vec<_>>().join(" ").nfc().collect()
}

/// The known name that `written` is, or else the only one that it can mean.
pub(crate) fn spelling<'a>(
    written: &str,
    known: impl IntoIterator<Item = &'a str, IntoIter: Clone>,
) -> Option<&'a str> {
    let known = known.into_iter();
    known.clone().find(|name| *name == written).or_else(|| {
        let wanted = folded(written);
        let mut alike = known.filter(|name| folded(name) == wanted);
        alike.next().filter(|first| alike.all(|other| other == *first))
    })
}
