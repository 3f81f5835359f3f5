//! Reads a formula: numbers, names, `+ - * / ^`, brackets and a few functions.

use crate::input::{Problem, suggest};

#[derive(Debug, Clone, Copy)]
pub(in crate::analysis) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
}

#[derive(Debug, Clone, Copy)]
enum Function {
    /// Of one value, whose unit it keeps.
    Rounding(fn(f64) -> f64),
    /// Of one value, whose unit is lost.
    Curve(fn(f64) -> f64),
    /// Of two values or more.
    Fold(Operator),
    /// Of a key that has a value for each voyage.
    Mean,
    /// Of a key with a `*`.
    Sum,
}

/// How a key's many values become one.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(in crate::analysis) struct Over {
    /// By their mean over the voyages.
    pub voyages: bool,
    /// By their sum over the names that `*` stands for.
    pub names: bool,
}

const FUNCTIONS: [(&str, Function); 12] = [
    ("abs", Function::Rounding(f64::abs)),
    ("sqrt", Function::Curve(f64::sqrt)),
    ("exp", Function::Curve(f64::exp)),
    ("ln", Function::Curve(f64::ln)),
    ("log10", Function::Curve(f64::log10)),
    ("round", Function::Rounding(f64::round)),
    ("floor", Function::Rounding(f64::floor)),
    ("ceil", Function::Rounding(f64::ceil)),
    ("min", Function::Fold(Operator::Min)),
    ("max", Function::Fold(Operator::Max)),
    ("mean", Function::Mean),
    ("sum", Function::Sum),
];
const SUM: &[(&str, Operator)] = &[("+", Operator::Add), ("-", Operator::Subtract)];
const PRODUCT: &[(&str, Operator)] = &[("*", Operator::Multiply), ("/", Operator::Divide)];
/// Keeps the stack from overflowing.
const MOST_TERMS: usize = 300;

#[derive(Debug)]
pub(in crate::analysis) enum Formula {
    Number(f64),
    Name(String, Over),
    Unary {
        function: fn(f64) -> f64,
        keeps_unit: bool,
        argument: Box<Formula>,
    },
    /// The operator is applied from left to right.
    Apply(Operator, Vec<Formula>),
}

pub(in crate::analysis) fn parse(text: &str) -> Result<Formula, Problem> {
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
    fn expected(&self, what: &str) -> Problem {
        let place = match self.rest.trim() {
            "" => "at its end".into(),
            rest => format!("at `{rest}`"),
        };
        let remedy = "write it as in \"100 * lost / (lost + delivered)\"; a name with other signs goes in backticks";
        Problem::new("", format!("the formula needs {what} {place}"), remedy)
    }

    /// Whether `sign` comes next. If so, it is taken.
    fn take(&mut self, sign: &str) -> bool {
        self.rest.trim_start().strip_prefix(sign).map(|rest| self.rest = rest).is_some()
    }

    fn operator(&mut self, operators: &[(&str, Operator)]) -> Option<Operator> {
        operators.iter().find(|(sign, _)| self.take(sign)).map(|(_, operator)| *operator)
    }

    fn close_bracket(&mut self) -> Result<(), Problem> {
        if self.take(")") { Ok(()) } else { Err(self.expected("`)`")) }
    }

    fn chain(
        &mut self,
        operators: &[(&str, Operator)],
        operand: fn(&mut Self) -> Result<Formula, Problem>,
    ) -> Result<Formula, Problem> {
        let mut left = operand(self)?;
        while let Some(sign) = self.operator(operators) {
            left = Formula::Apply(sign, vec![left, operand(self)?]);
        }
        Ok(left)
    }

    fn sum(&mut self) -> Result<Formula, Problem> {
        self.chain(SUM, |parser| parser.chain(PRODUCT, Self::power))
    }

    /// A power binds more tightly than a sign, and from the right.
    fn power(&mut self) -> Result<Formula, Problem> {
        self.terms += 1;
        if self.terms > MOST_TERMS {
            let cause = format!("the formula has over {MOST_TERMS} terms");
            return Err(Problem::new("", cause, "split it into columns"));
        }
        if let Some(sign) = self.operator(SUM) {
            return Ok(Formula::Apply(sign, vec![Formula::Number(0.0), self.power()?]));
        }
        let base = self.term()?;
        Ok(match self.take("^") || self.take("**") {
            true => Formula::Apply(Operator::Power, vec![base, self.power()?]),
            false => base,
        })
    }

    fn term(&mut self) -> Result<Formula, Problem> {
        if self.take("(") {
            let inner = self.sum()?;
            return self.close_bracket().map(|()| inner);
        }
        if self.take("`") {
            let (name, rest) =
                self.rest.split_once('`').ok_or_else(|| self.expected("a closing backtick"))?;
            self.rest = rest;
            return Ok(Formula::Name(name.into(), Over::default()));
        }
        self.rest = self.rest.trim_start();
        if self.rest.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
            return self.number();
        }
        match self.name() {
            "" => Err(self.expected("a number or a name")),
            name if self.take("(") => self.call(name),
            name => Ok(Formula::Name(name.into(), Over::default())),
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

    fn number(&mut self) -> Result<Formula, Problem> {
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

    fn call(&mut self, name: &str) -> Result<Formula, Problem> {
        let Some((_, function)) = FUNCTIONS.into_iter().find(|it| it.0 == name) else {
            let remedy = suggest(name, FUNCTIONS.map(|it| it.0));
            return Err(Problem::new("", format!("there is no function `{name}`"), remedy));
        };
        let mut arguments = vec![self.sum()?];
        while self.take(",") {
            arguments.push(self.sum()?);
        }
        self.close_bracket()?;
        let takes = match (function, &arguments[..]) {
            (Function::Mean, [Formula::Name(key, over)]) if !over.voyages => {
                return Ok(Formula::Name(key.clone(), Over { voyages: true, ..*over }));
            }
            (Function::Sum, [Formula::Name(key, over)]) if !over.names => {
                return Ok(Formula::Name(key.clone(), Over { names: true, ..*over }));
            }
            (Function::Fold(operator), [_, _, ..]) => {
                return Ok(Formula::Apply(operator, arguments));
            }
            (Function::Rounding(own) | Function::Curve(own), [_]) => {
                let keeps_unit = matches!(function, Function::Rounding(_));
                let argument = Box::new(arguments.remove(0));
                return Ok(Formula::Unary { function: own, keeps_unit, argument });
            }
            (Function::Mean | Function::Sum, _) => "one key of the case",
            (Function::Fold(_), _) => "two values or more",
            _ => "one value",
        };
        let remedy = "a formula works within one row; a table or figure can aggregate its column";
        Err(Problem::new("", format!("`{name}` takes {takes}"), remedy))
    }
}

impl Formula {
    pub fn uses(&self, name: &str) -> bool {
        match self {
            Self::Name(own, over) => own == name && *over == Over::default(),
            Self::Unary { argument, .. } => argument.uses(name),
            Self::Apply(_, arguments) => arguments.iter().any(|argument| argument.uses(name)),
            Self::Number(_) => false,
        }
    }
}
