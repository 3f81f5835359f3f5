//! Distances and lanes from ports' positions, along searoute's network of shipping lanes.

mod globe;
mod network;
mod passages;
mod searoute;

use serde_json::json;

use globe::{Position, great_circle, wrapped};
use network::Network;
pub(crate) use passages::{Access, Passages, names};

/// A port further than this from the network draws a warning.
const NEAR_MILES: f64 = 20.0;

pub(crate) struct SeaPlace {
    pub name: String,
    pub position: [f64; 2],
    /// No ship sails between two supply ports.
    pub is_supply: bool,
}

pub(crate) struct Way {
    pub from: String,
    pub to: String,
    /// Whole nautical miles.
    pub miles: f64,
    points: Vec<[f64; 2]>,
}

pub(crate) struct SeaChart {
    pub source: String,
    pub ways: Vec<Way>,
    pub warnings: Vec<String>,
}

impl SeaChart {
    /// Each way runs straight from its port to the network, along it, and straight to the other.
    pub fn of(places: &[SeaPlace], passages: &Passages) -> Result<Self, String> {
        let (version, edges) = searoute::network()?;
        let network = Network::new(&edges, passages);
        let entry = |place: &SeaPlace| network.nearest(wrapped(place.position));
        let entries: Vec<usize> = places.iter().map(entry).collect();
        let remote = places
            .iter()
            .zip(&entries)
            .filter_map(|(place, &node)| remoteness(place, network.position(node)));
        let mut ways = Vec::new();
        for (index, from) in places.iter().enumerate() {
            let lanes = network.lanes_from(entries[index]);
            let later = places.iter().zip(&entries).skip(index + 1);
            for (to, &node) in later.filter(|(to, _)| !(from.is_supply && to.is_supply)) {
                let lane = lanes(node).ok_or_else(|| {
                    format!("there is no way by sea from {} to {}{passages}\n  help: avoid fewer passages", from.name, to.name)
                })?;
                // Two ports that share a node are neighbours, and need not go by way of it.
                let between = if lane.len() == 1 { Vec::new() } else { lane };
                let points = [from.position].into_iter().chain(between).chain([to.position]);
                let points: Vec<Position> = points.map(wrapped).collect();
                let miles =
                    points.windows(2).map(|leg| great_circle(leg[0], leg[1])).sum::<f64>().round();
                ways.push(Way { from: from.name.clone(), to: to.name.clone(), miles, points });
            }
        }
        let source = format!("searoute {version}{passages}");
        Ok(Self { source, ways, warnings: remote.collect() })
    }

    /// GeoJSON, with a lane on each line.
    pub fn lanes(&self) -> String {
        let feature = |Way { from, to, miles, points }: &Way| {
            let points: Vec<_> = points
                .iter()
                .map(|point| point.map(|degrees| (degrees * 1e3).round() / 1e3))
                .collect();
            let properties =
                json!({ "from": from, "to": to, "miles": miles, "source": self.source });
            let geometry = json!({ "type": "LineString", "coordinates": points });
            json!({ "type": "Feature", "properties": properties, "geometry": geometry }).to_string()
        };
        let features: Vec<String> = self.ways.iter().map(feature).collect();
        format!("{{\"type\":\"FeatureCollection\",\"features\":[\n{}\n]}}\n", features.join(",\n"))
    }
}

fn remoteness(place: &SeaPlace, node: [f64; 2]) -> Option<String> {
    let miles = great_circle(place.position, node);
    (miles > NEAR_MILES).then(|| {
        format!(
            "{} is {miles:.0} miles from the network of lanes. That stretch is taken as straight, so its short \
             distances are rough; check them, and that its position is [longitude, latitude]",
            place.name
        )
    })
}
