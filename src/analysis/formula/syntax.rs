//! Reads a formula: numbers, names, `+ - * / ^`, brackets and a few functions.

use crate::input::suggest;

/// Each function, with its least and greatest number of arguments.
const FUNCTIONS: [(&str, usize, usize); 11] = [
    ("abs", 1, 1),
    ("sqrt", 1, 1),
    ("exp", 1, 1),
    ("ln", 1, 1),
    ("log10", 1, 1),
    ("round", 1, 1),
    ("floor", 1, 1),
    ("ceil", 1, 1),
    ("min", 2, usize::MAX),
    ("max", 2, usize::MAX),
    ("mean", 1, 1),
];
/// Keeps the stack from overflowing.
const MOST_TERMS: usize = 300;

#[derive(Debug, PartialEq)]
pub(in crate::analysis) enum Formula {
    Number(f64),
    Name(String),
    /// Of a key that has a value for each voyage.
    Mean(String),
    /// An operator or a function, and its arguments.
    Apply(&'static str, Vec<Formula>),
}

/// A cause and a remedy.
type Refusal = (String, String);

pub(in crate::analysis) fn parse(text: &str) -> Result<Formula, Refusal> {
    let mut parser = Parser { rest: text, terms: 0 };
    let formula = parser.sum()?;
    if parser.rest.trim().is_empty() {
        Ok(formula)
    } else {
        Err(parser.expected("+, -, *, / or ^"))
    }
}

struct Parser<'a> {
    rest: &'a str,
    terms: usize,
}

impl<'a> Parser<'a> {
    fn expected(&self, what: &str) -> Refusal {
        let place = match self.rest.trim() {
            "" => "at its end".into(),
            rest => format!("at `{rest}`"),
        };
        let remedy = "write it as in \"100 * lost / (lost + delivered)\"; a name with other signs goes in backticks";
        (format!("the formula needs {what} {place}"), remedy.into())
    }

    /// Takes the first of `signs` that comes next.
    fn take(&mut self, signs: &[&'static str]) -> Option<&'static str> {
        let rest = self.rest.trim_start();
        let sign = signs.iter().find(|sign| rest.starts_with(**sign))?;
        self.rest = &rest[sign.len()..];
        Some(sign)
    }

    fn chain(
        &mut self,
        signs: &[&'static str],
        operand: fn(&mut Self) -> Result<Formula, Refusal>,
    ) -> Result<Formula, Refusal> {
        let mut left = operand(self)?;
        while let Some(sign) = self.take(signs) {
            left = Formula::Apply(sign, vec![left, operand(self)?]);
        }
        Ok(left)
    }

    fn sum(&mut self) -> Result<Formula, Refusal> {
        self.chain(&["+", "-"], |parser| parser.chain(&["*", "/"], Self::power))
    }

    /// A power binds more tightly than a sign, and from the right.
    fn power(&mut self) -> Result<Formula, Refusal> {
        self.terms += 1;
        if self.terms > MOST_TERMS {
            return Err((
                format!("the formula has over {MOST_TERMS} terms"),
                "split it into columns".into(),
            ));
        }
        if let Some(sign) = self.take(&["-", "+"]) {
            return Ok(Formula::Apply(sign, vec![Formula::Number(0.0), self.power()?]));
        }
        let base = self.term()?;
        Ok(match self.take(&["^", "**"]) {
            Some(_) => Formula::Apply("^", vec![base, self.power()?]),
            None => base,
        })
    }

    fn term(&mut self) -> Result<Formula, Refusal> {
        if self.take(&["("]).is_some() {
            let inner = self.sum()?;
            return self.take(&[")"]).map(|_| inner).ok_or_else(|| self.expected("`)`"));
        }
        if self.take(&["`"]).is_some() {
            let (name, rest) =
                self.rest.split_once('`').ok_or_else(|| self.expected("a closing backtick"))?;
            self.rest = rest;
            return Ok(Formula::Name(name.into()));
        }
        self.rest = self.rest.trim_start();
        if self.rest.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
            return self.number();
        }
        match self.name() {
            "" => Err(self.expected("a number or a name")),
            name if self.take(&["("]).is_some() => self.call(name),
            name => Ok(Formula::Name(name.into())),
        }
    }

    /// Takes characters for as long as `belongs` holds of each and the one before it.
    fn take_while(&mut self, mut belongs: impl FnMut(char, char) -> bool) -> &'a str {
        let mut before = ' ';
        let end = self.rest.find(|c| !belongs(std::mem::replace(&mut before, c), c));
        let (taken, rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        self.rest = rest;
        taken
    }

    fn number(&mut self) -> Result<Formula, Refusal> {
        let refusal = self.expected("a number");
        let text = self.take_while(|before, c| {
            c.is_ascii_digit() || "._eE".contains(c) || ("+-".contains(c) && "eE".contains(before))
        });
        text.replace('_', "").parse().map(Formula::Number).map_err(|_| refusal)
    }

    /// As a key is written: `ports."St. John's".max_stock`, or `scale.ports.*.demand_mean`.
    fn name(&mut self) -> &'a str {
        let mut quote = None;
        self.take_while(|before, c| match quote {
            Some(open) => {
                quote = quote.filter(|_| c != open);
                true
            }
            None if before == '.' && "\"'".contains(c) => quote.replace(c).is_none(),
            None => c.is_alphanumeric() || "_.".contains(c) || (before, c) == ('.', '*'),
        })
    }

    fn call(&mut self, name: &str) -> Result<Formula, Refusal> {
        let unknown =
            || (format!("there is no function `{name}`"), suggest(name, FUNCTIONS.map(|it| it.0)));
        let (name, least, most) =
            FUNCTIONS.into_iter().find(|it| it.0 == name).ok_or_else(unknown)?;
        let mut arguments = vec![self.sum()?];
        while self.take(&[","]).is_some() {
            arguments.push(self.sum()?);
        }
        self.take(&[")"]).ok_or_else(|| self.expected("`)`"))?;
        match &arguments[..] {
            [Formula::Name(key)] if name == "mean" => Ok(Formula::Mean(key.clone())),
            _ if name != "mean" && (least..=most).contains(&arguments.len()) => {
                Ok(Formula::Apply(name, arguments))
            }
            _ => {
                let takes = match name {
                    "mean" => "one key of the case",
                    _ if least == most => "one value",
                    _ => "two values or more",
                };
                let remedy =
                    "a formula works within one row; a table or figure can aggregate its column";
                Err((format!("`{name}` takes {takes}"), remedy.into()))
            }
        }
    }
}

impl Formula {
    pub fn uses(&self, name: &str) -> bool {
        match self {
            Self::Name(own) => own == name,
            Self::Apply(_, arguments) => arguments.iter().any(|argument| argument.uses(name)),
            Self::Number(_) | Self::Mean(_) => false,
        }
    }
}
