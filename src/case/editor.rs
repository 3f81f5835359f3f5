//! The JSON Schema for editors, which accepts every file that the program does.

use serde_json::{Value as Json, json};

use super::schema::CaseFile;
use crate::input::json_schema;

/// It requires no key, since any may come from another file or a default.
pub(crate) fn for_editors() -> Json {
    let mut schema = json_schema::<CaseFile>();
    relax(&mut schema);
    schema
}

fn relax(schema: &mut Json) {
    let Some(own) = schema.as_object_mut() else { return };
    own.shift_remove("required");
    own.shift_remove("format");
    for (keyword, inner) in own.iter_mut() {
        match (keyword.as_str(), inner) {
            ("properties", Json::Object(properties)) => properties.values_mut().for_each(relax),
            ("anyOf" | "oneOf", Json::Array(choices)) => choices.iter_mut().for_each(relax),
            ("items" | "additionalProperties", inner) => relax(inner),
            _ => {}
        }
    }
    let kinds: Vec<Json> = match own.get("type") {
        Some(Json::Array(kinds)) => kinds.clone(),
        kind => kind.cloned().into_iter().collect(),
    };
    if kinds.iter().any(|kind| kind == "number" || kind == "integer") {
        // A quantity: a number and its unit. Limits bind only numbers, and a pattern only text.
        own.insert("type".into(), [kinds, vec!["string".into()]].concat().into());
        own.insert("pattern".into(), r"[0-9].*[^0-9. ]|[^0-9.+ -].*[0-9]".into());
    } else if let Some(words) = own.shift_remove("enum") {
        let any_case = |word: &str| {
            word.chars().map(|c| format!("[{c}{}]", c.to_ascii_uppercase())).collect::<String>()
        };
        let texts = words.as_array().into_iter().flatten().filter_map(Json::as_str);
        let pattern = format!(r"^\s*({})\s*$", texts.map(any_case).collect::<Vec<_>>().join("|"));
        own.insert(
            "anyOf".into(),
            json!([{ "enum": words }, { "type": "string", "pattern": pattern }]),
        );
    }
}
