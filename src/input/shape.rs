//! Checks a document against the JSON Schema of its types, so that the types, the editor's
//! completions and the error messages cannot disagree.

use std::sync::Arc;

use schemars::JsonSchema;
use schemars::generate::SchemaSettings;
use serde::de::DeserializeOwned;
use serde_json::Value as Json;

use super::{InputError, Key, Node, Origin, Problem, Value, suggest};

/// Products of a few inputs must stay far from overflow.
const LARGEST_NUMBER: f64 = 1e18;

pub(crate) fn json_schema<T: JsonSchema>() -> Json {
    let settings = SchemaSettings::draft07().with(|settings| settings.inline_subschemas = true);
    settings.into_generator().into_root_schema_for::<T>().to_value()
}

#[derive(Debug)]
pub(crate) enum Shape {
    Any,
    Bool,
    Number {
        whole: bool,
        min: Option<f64>,
        above: Option<f64>,
        max: Option<f64>,
    },
    Text,
    Words(Vec<String>),
    List {
        item: Box<Shape>,
        length: Option<usize>,
    },
    Record(Vec<Field>),
    /// A table whose keys are names of the user's choice.
    Named(Box<Shape>),
    Either(Vec<Shape>),
}

#[derive(Debug)]
pub(crate) struct Field {
    pub name: String,
    pub shape: Shape,
    pub required: bool,
    pub title: String,
    pub meaning: String,
    pub unit: String,
    pub default: Option<Json>,
}

impl Shape {
    pub fn of<T: JsonSchema>() -> Self {
        Self::compile(&json_schema::<T>())
    }

    fn compile(schema: &Json) -> Self {
        let words = |words: Vec<&Json>| {
            Self::Words(words.into_iter().filter_map(Json::as_str).map(Into::into).collect())
        };
        if let Some(choices) = schema["anyOf"].as_array().or(schema["oneOf"].as_array()) {
            let choices: Vec<&Json> =
                choices.iter().filter(|choice| choice["type"] != "null").collect();
            return match choices[..] {
                _ if choices.iter().all(|choice| choice["const"].is_string()) => {
                    words(choices.iter().map(|choice| &choice["const"]).collect())
                }
                [only] => Self::compile(only),
                _ => Self::Either(
                    choices
                        .into_iter()
                        .flat_map(|choice| Self::compile(choice).into_choices())
                        .collect(),
                ),
            };
        }
        if let Some(choices) = schema["enum"].as_array() {
            return words(choices.iter().collect());
        }
        let text = |json: &Json| json.as_str().unwrap_or_default().replace('\n', " ");
        let field = |(name, property): (&String, &Json)| Field {
            name: name.clone(),
            shape: Self::compile(property),
            required: schema["required"]
                .as_array()
                .is_some_and(|names| names.iter().any(|required| required == name)),
            title: text(&property["title"]),
            meaning: text(&property["description"]),
            unit: text(&property["x-unit"]),
            default: property.get("default").filter(|default| !default.is_null()).cloned(),
        };
        match schema["type"].as_str().or(schema["type"][0].as_str()) {
            Some("boolean") => Self::Bool,
            Some("string") => Self::Text,
            Some(kind @ ("number" | "integer")) => Self::Number {
                whole: kind == "integer",
                min: schema["minimum"].as_f64(),
                above: schema["exclusiveMinimum"].as_f64(),
                max: schema["maximum"].as_f64(),
            },
            Some("array") => Self::List {
                item: Box::new(Self::compile(&schema["items"])),
                length: schema["maxItems"].as_u64().map(|length| length as usize),
            },
            Some("object") => match schema["properties"].as_object() {
                Some(properties) => Self::Record(properties.iter().map(field).collect()),
                None => Self::Named(Box::new(Self::compile(&schema["additionalProperties"]))),
            },
            _ => Self::Any,
        }
    }

    fn into_choices(self) -> Vec<Self> {
        if let Self::Either(choices) = self { choices } else { vec![self] }
    }

    /// Reads `document`, noting every fault. Faulty values are replaced by placeholders (NaN for a
    /// number), so that the caller can go on to find the faults that lie between values.
    pub fn read<T: DeserializeOwned>(
        &self,
        document: &Node,
        problems: &mut Vec<Problem>,
    ) -> Result<T, InputError> {
        let repaired = self.repair(document, &mut Vec::new(), problems);
        T::deserialize(repaired.as_ref().unwrap_or(document)).map_err(|error| {
            if problems.is_empty() {
                let remedy = "see the reference for this kind of file";
                problems.push(document.origin.problem("", error.to_string(), remedy));
            }
            InputError { problems: std::mem::take(problems) }
        })
    }

    /// `None` if the node is sound as it is.
    fn repair<'a>(
        &self,
        node: &'a Node,
        path: &mut Vec<&'a str>,
        problems: &mut Vec<Problem>,
    ) -> Option<Node> {
        let mut refuse = |cause: String, remedy: String| {
            problems.push(node.origin.problem(Key::of(path), cause, remedy));
            Some(self.placeholder(&node.origin))
        };
        let give = || format!("give {}", self.describe());
        match (self, &node.value) {
            (Self::Any, _) | (Self::Bool, Value::Bool(_)) | (Self::Text, Value::Text(_)) => None,
            (Self::Number { whole, min, above, max }, &Value::Number(number, _)) => {
                let within = min.is_none_or(|min| number >= min)
                    && above.is_none_or(|above| number > above)
                    && max.is_none_or(|max| number <= max);
                if !number.is_finite() {
                    refuse(format!("{node} is not a finite number"), give())
                } else if number.abs() > LARGEST_NUMBER {
                    refuse(
                        format!("{node} is beyond the limit of {LARGEST_NUMBER:e}"),
                        "use a larger unit".into(),
                    )
                } else if !within || (*whole && number.fract() != 0.0) {
                    refuse(format!("cannot be {node}"), give())
                } else {
                    None
                }
            }
            (Self::Words(words), Value::Text(text))
                if words.iter().any(|word| **word == **text) =>
            {
                None
            }
            (Self::Words(words), Value::Text(text)) => {
                refuse(format!("cannot be {node}"), suggest(text, words))
            }
            (Self::List { length: Some(length), .. }, Value::List(items))
                if items.len() != *length =>
            {
                refuse(format!("has {} values", items.len()), give())
            }
            (Self::List { item, .. }, Value::List(items)) => {
                let mut items_now = items.clone();
                for (index, child) in items.iter().enumerate() {
                    if let Some(repaired) = item.repair(child, path, problems) {
                        Arc::make_mut(&mut items_now)[index] = repaired;
                    }
                }
                (!Arc::ptr_eq(items, &items_now))
                    .then(|| Node::new(Value::List(items_now), &node.origin))
            }
            (Self::Record(_) | Self::Named(_), Value::Table(_)) => {
                self.repair_table(node, path, problems)
            }
            (Self::Either(choices), _) if choices.iter().any(|choice| choice.is_kind_of(node)) => {
                choices.iter().find(|choice| choice.is_kind_of(node))?.repair(node, path, problems)
            }
            (_, Value::Table(_)) => {
                let inner: Vec<&str> = node.names().collect();
                refuse(format!("is a table (of {})", inner.join(", ")), give())
            }
            _ => refuse(format!("cannot be {node}"), give()),
        }
    }

    fn repair_table<'a>(
        &self,
        node: &'a Node,
        path: &mut Vec<&'a str>,
        problems: &mut Vec<Problem>,
    ) -> Option<Node> {
        let mut repaired: Option<Node> = None;
        for (name, child) in node.entries() {
            path.push(name);
            if let Some(shape) = self.child(name) {
                if let Some(child) = shape.repair(child, path, problems) {
                    repaired.get_or_insert_with(|| node.clone()).set(&[name], child);
                }
            } else {
                problems.push(self.unknown_key(path, child));
                repaired.get_or_insert_with(|| node.clone()).remove(name);
            }
            path.pop();
        }
        for field in
            self.fields().iter().filter(|field| field.required && node.get(&field.name).is_none())
        {
            let key = Key::of(&[path.as_slice(), &[field.name.as_str()]].concat());
            let remedy = format!("add it, as {}. {}", field.shape.describe(), field.meaning);
            problems.push(node.origin.problem(key, "is missing", remedy.trim_end()));
            repaired
                .get_or_insert_with(|| node.clone())
                .set(&[&field.name], field.shape.placeholder(&node.origin));
        }
        repaired
    }

    fn unknown_key(&self, path: &[&str], node: &Node) -> Problem {
        let (name, parent) = path.split_last().unwrap_or((&"", &[]));
        // `pirce.lng = 1` is reported as it was written, and so is its correction.
        let tail = match node.names().collect::<Vec<_>>()[..] {
            [only] => vec![only],
            _ => Vec::new(),
        };
        let full =
            |name: &str, tail: &[&str]| Key::of(&[parent, &[name], tail].concat()).to_string();
        let completed = |field: &Field| {
            let fits = tail.first().is_some_and(|inner| field.shape.child(inner).is_some());
            full(&field.name, if fits { &tail } else { &[] })
        };
        let written = full(name, &tail);
        let remedy = suggest(&written, self.fields().iter().map(completed));
        node.origin.problem(&written, "unknown key", remedy)
    }

    pub fn fields(&self) -> &[Field] {
        if let Self::Record(fields) = self { fields } else { &[] }
    }

    pub fn child(&self, name: &str) -> Option<&Shape> {
        match self {
            Self::Named(shape) => Some(shape),
            Self::Either(choices) => choices.iter().find_map(|choice| choice.child(name)),
            _ => self.fields().iter().find(|field| field.name == name).map(|field| &field.shape),
        }
    }

    /// This, or else each of its alternatives.
    pub fn choices(&self) -> &[Shape] {
        if let Self::Either(choices) = self { choices } else { std::slice::from_ref(self) }
    }

    /// Offers `change` each value of `node` that has a shape and is not a table, with its path.
    /// `None` if it changes none.
    fn rewritten<'a>(
        &self,
        node: &'a Node,
        path: &mut Vec<&'a str>,
        change: &mut impl FnMut(&[&str], &Shape, &Node) -> Option<Node>,
    ) -> Option<Node> {
        if !node.is_table() {
            return change(path, self, node);
        }
        let mut changed: Option<Node> = None;
        for (name, child) in node.entries() {
            path.push(name);
            if let Some(new) = self.child(name).and_then(|own| own.rewritten(child, path, change)) {
                changed.get_or_insert_with(|| node.clone()).set(&[name], new);
            }
            path.pop();
        }
        changed
    }

    pub fn rewrite(
        &self,
        document: &mut Node,
        mut change: impl FnMut(&[&str], &Shape, &Node) -> Option<Node>,
    ) {
        if let Some(changed) = self.rewritten(document, &mut Vec::new(), &mut change) {
            *document = changed;
        }
    }

    fn is_kind_of(&self, node: &Node) -> bool {
        matches!(
            (self, &node.value),
            (Self::Bool, Value::Bool(_))
                | (Self::Number { .. }, Value::Number(..))
                | (Self::Text | Self::Words(_), Value::Text(_))
                | (Self::List { .. }, Value::List(_))
                | (Self::Record(_) | Self::Named(_), Value::Table(_))
        )
    }

    fn placeholder(&self, origin: &Origin) -> Node {
        let value = match self {
            Self::Any | Self::Bool => Value::Bool(false),
            Self::Number { whole, .. } => Value::Number(if *whole { 0.0 } else { f64::NAN }, None),
            Self::Text => Value::Text("".into()),
            Self::Words(words) => Value::Text(words[0].as_str().into()),
            Self::List { item, length } => {
                Value::List(vec![item.placeholder(origin); length.unwrap_or(0)].into())
            }
            Self::Record(_) | Self::Named(_) => {
                let required = self.fields().iter().filter(|field| field.required);
                Value::Table(Arc::new(
                    required
                        .map(|field| (field.name.as_str().into(), field.shape.placeholder(origin)))
                        .collect(),
                ))
            }
            Self::Either(choices) => return choices[0].placeholder(origin),
        };
        Node::new(value, origin)
    }

    fn describe(&self) -> String {
        match self {
            Self::Any => "a value".into(),
            Self::Bool => "true or false".into(),
            Self::Number { whole, min, above, max } => {
                let limits = [("at least", min), ("above", above), ("at most", max)];
                let limits: Vec<String> = limits
                    .iter()
                    .filter_map(|(word, limit)| limit.map(|limit| format!(" {word} {limit}")))
                    .collect();
                format!("a {}number{}", if *whole { "whole " } else { "" }, limits.join(" and"))
            }
            Self::Text => "text in quotes".into(),
            Self::Words(words) => {
                words.iter().map(|word| format!("\"{word}\"")).collect::<Vec<_>>().join(" or ")
            }
            Self::List { length: Some(length), .. } => format!("a list of {length} values"),
            Self::List { .. } => "a list".into(),
            Self::Record(_) | Self::Named(_) => "a table".into(),
            Self::Either(choices) => {
                choices.iter().map(Self::describe).collect::<Vec<_>>().join(", or ")
            }
        }
    }
}
