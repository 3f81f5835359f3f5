//! Lanes for maps, from GeoJSON: a line string for each pair of ports.

use serde::Deserialize;

use super::reader::Reader;
use crate::input::{InputError, Key, Node, Origin, read_text};

#[derive(Deserialize)]
struct Collection {
    features: Vec<GeoFeature>,
}

#[derive(Deserialize)]
struct GeoFeature {
    properties: Ends,
    geometry: LaneLine,
}

#[derive(Deserialize)]
struct Ends {
    from: String,
    to: String,
    /// The canal or passage that it takes.
    via: Option<String>,
}

#[derive(Deserialize)]
struct LaneLine {
    coordinates: Vec<[f64; 2]>,
}

pub(super) fn read(reader: &mut Reader) -> Result<(), InputError> {
    let origin = Origin::file(&reader.path);
    let collection: Collection = serde_json::from_str(&read_text(&reader.path)?).map_err(|error| {
        let remedy = "give GeoJSON line strings with the properties `from` and `to`, as `boiloff sea` writes";
        origin.on_line(error.line()).problem("", format!("not a file of lanes: {error}"), remedy)
    })?;
    for GeoFeature { properties, geometry } in collection.features {
        let point = |point: [f64; 2]| {
            Node::from_list(point.map(|degrees| Node::from_number(degrees, &origin)), &origin)
        };
        let line = Node::from_list(geometry.coordinates.into_iter().map(point), &origin);
        let Ends { from, to, via } = &properties;
        let key = match via {
            Some(via) => Key::of(&["via_lanes", via, from, to]),
            None => Key::of(&["lanes", from, to]),
        };
        reader.store(&key, Ok(line));
    }
    Ok(())
}
