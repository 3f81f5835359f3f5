//! Distances and lanes from ports' positions, along searoute's network of shipping lanes.

mod globe;
mod network;
mod passages;
mod searoute;

use serde_json::json;

use globe::{Position, great_circle, wrapped};
use network::Network;
pub(crate) use passages::{Access, Passages, names, via_names};
use searoute::Edge;

/// A port further than this from the network draws a warning.
const NEAR_MILES: f64 = 20.0;

pub(crate) struct SeaPlace {
    pub name: String,
    pub position: [f64; 2],
    /// No ship sails between two supply ports.
    pub is_supply: bool,
}

pub(crate) struct SeaLeg {
    /// The canal or passage that it takes; `None` on the open way.
    pub via: Option<String>,
    pub from: String,
    pub to: String,
    /// Whole nautical miles.
    pub miles: f64,
    points: Vec<[f64; 2]>,
}

pub(crate) struct SeaChart {
    pub source: String,
    pub legs: Vec<SeaLeg>,
    pub warnings: Vec<String>,
}

impl SeaChart {
    /// The open way avoids every one of `vias`. Each of those has the legs out and home that it alone shortens.
    pub fn of(places: &[SeaPlace], passages: &Passages, vias: &[String]) -> Result<Self, String> {
        let (version, edges) = searoute::network()?;
        let passages = passages.closing(vias);
        let (open, mut warnings) = shortest(places, &edges, &passages)?;
        let mut legs = Vec::new();
        for via in vias {
            let is_supply = |name: &str| places.iter().any(|it| it.is_supply && it.name == name);
            let (through, _) = shortest(places, &edges, &passages.clone().opening(via))?;
            let shorter =
                through.into_iter().zip(&open).filter(|(leg, open)| leg.miles < open.miles);
            let (own, coastal): (Vec<_>, Vec<_>) =
                shorter.map(|pair| pair.0).partition(|leg| is_supply(&leg.from));
            if own.is_empty() {
                warnings.push(format!(
                    "{via} shortens no way from a supply port, so it gets no distances"
                ));
            }
            warnings.extend(coastal.first().map(|SeaLeg { from, to, .. }| {
                format!("legs between receiving ports, such as {from} to {to}, go round {via}: only legs out and home can take it")
            }));
            legs.extend(own.into_iter().map(|leg| SeaLeg { via: Some(via.clone()), ..leg }));
        }
        legs.splice(0..0, open);
        Ok(Self { source: format!("searoute {version}{passages}"), legs, warnings })
    }

    /// GeoJSON, with a lane on each line.
    pub fn lanes(&self) -> String {
        let feature = |SeaLeg { via, from, to, miles, points }: &SeaLeg| {
            let points: Vec<_> = points
                .iter()
                .map(|point| point.map(|degrees| (degrees * 1e3).round() / 1e3))
                .collect();
            let mut properties =
                json!({ "from": from, "to": to, "miles": miles, "source": self.source });
            via.iter().for_each(|via| properties["via"] = json!(via));
            let geometry = json!({ "type": "LineString", "coordinates": points });
            json!({ "type": "Feature", "properties": properties, "geometry": geometry }).to_string()
        };
        let features: Vec<String> = self.legs.iter().map(feature).collect();
        format!("{{\"type\":\"FeatureCollection\",\"features\":[\n{}\n]}}\n", features.join(",\n"))
    }
}

/// A leg for each pair of places, and warnings. Each runs straight from its port to the network, along it,
/// and straight to the other. Supply ports must come first among the places.
fn shortest(
    places: &[SeaPlace],
    edges: &[Edge],
    passages: &Passages,
) -> Result<(Vec<SeaLeg>, Vec<String>), String> {
    let network = Network::new(edges, passages);
    let entry = |place: &SeaPlace| network.nearest(wrapped(place.position));
    let entries: Vec<usize> = places.iter().map(entry).collect();
    let remote = places
        .iter()
        .zip(&entries)
        .filter_map(|(place, &node)| remoteness(place, network.position(node)));
    let mut legs = Vec::new();
    for (index, from) in places.iter().enumerate() {
        let lanes = network.lanes_from(entries[index]);
        let later = places.iter().zip(&entries).skip(index + 1);
        for (to, &node) in later.filter(|(to, _)| !(from.is_supply && to.is_supply)) {
            let lane = lanes(node).ok_or_else(|| {
                format!("there is no way by sea from {} to {}{passages}\n  help: name fewer passages under --avoid and --via", from.name, to.name)
            })?;
            // Two ports that share a node are neighbours, and need not go by way of it.
            let between = if lane.len() == 1 { Vec::new() } else { lane };
            let points = [from.position].into_iter().chain(between).chain([to.position]);
            let points: Vec<Position> = points.map(wrapped).collect();
            let miles =
                points.windows(2).map(|leg| great_circle(leg[0], leg[1])).sum::<f64>().round();
            legs.push(SeaLeg {
                via: None,
                from: from.name.clone(),
                to: to.name.clone(),
                miles,
                points,
            });
        }
    }
    Ok((legs, remote.collect()))
}

fn remoteness(place: &SeaPlace, node: [f64; 2]) -> Option<String> {
    let miles = great_circle(place.position, node);
    (miles > NEAR_MILES).then(|| {
        format!(
            "{} is {miles:.0} miles from the network of known sea routes. A straight line is used for those miles, \
             so distances to nearby ports are approximate. Check them, and check that the port's position is \
             written as [longitude, latitude]",
            place.name
        )
    })
}
