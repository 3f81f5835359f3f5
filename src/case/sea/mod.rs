//! Distances and lanes from ports' positions, along searoute's network of shipping lanes.

mod searoute;

use serde_json::json;

/// The passages that can be avoided, by searoute's names.
pub(crate) const PASSAGES: [&str; 11] = [
    "suez",
    "panama",
    "bering",
    "malacca",
    "sunda",
    "gibraltar",
    "babalmandab",
    "ormuz",
    "bosporus",
    "south_africa",
    "chili",
];
/// The mean radius of the Earth.
const RADIUS_MILES: f64 = 6371.0088 / 1.852;
/// A port further than this from the network draws a warning.
const NEAR_MILES: f64 = 20.0;

pub(crate) struct Place {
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

pub(crate) struct Chart {
    pub source: String,
    pub ways: Vec<Way>,
    pub warnings: Vec<String>,
}

impl Chart {
    /// Each way runs straight from its port to the network, along it, and straight to the other.
    pub fn of(places: &[Place], avoid: &[String], arctic: bool) -> Result<Self, String> {
        let pairs = places.iter().enumerate().flat_map(|(index, from)| {
            places[index + 1..]
                .iter()
                .filter(|to| !(from.is_supply && to.is_supply))
                .map(move |to| [from, to])
        });
        let pairs: Vec<[&Place; 2]> = pairs.collect();
        let positions: Vec<_> =
            pairs.iter().map(|pair| pair.map(|place| wrapped(place.position))).collect();
        // searoute has one name for the Northern Sea Route and the Northwest Passage.
        let closed: Vec<&str> =
            avoid.iter().map(String::as_str).chain((!arctic).then_some("northwest")).collect();
        let answer = searoute::ask(&positions, &closed)?;
        let avoiding = if avoid.is_empty() {
            String::new()
        } else {
            format!(", avoiding {}", avoid.join(", "))
        };
        let (mut ways, mut warnings) = (Vec::new(), Vec::new());
        for ([from, to], lane) in pairs.into_iter().zip(answer.lanes) {
            let Some((&first, &last)) = lane.first().zip(lane.last()) else {
                return Err(format!(
                    "there is no way by sea from {} to {}{avoiding}\n  help: avoid fewer passages",
                    from.name, to.name
                ));
            };
            for warning in [(from, first), (to, last)]
                .into_iter()
                .filter_map(|(place, node)| remoteness(place, node))
            {
                if !warnings.contains(&warning) {
                    warnings.push(warning);
                }
            }
            // Two ports that share a node are neighbours, and need not go by way of it.
            let between = if first == last { Vec::new() } else { lane };
            let points = [from.position].into_iter().chain(between).chain([to.position]);
            let points: Vec<[f64; 2]> = points.map(wrapped).collect();
            let miles =
                points.windows(2).map(|leg| great_circle(leg[0], leg[1])).sum::<f64>().round();
            ways.push(Way { from: from.name.clone(), to: to.name.clone(), miles, points });
        }
        let north = if arctic { ", with the Arctic open" } else { "" };
        Ok(Self { source: format!("searoute {}{avoiding}{north}", answer.version), ways, warnings })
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

fn remoteness(place: &Place, node: [f64; 2]) -> Option<String> {
    let miles = great_circle(place.position, node);
    (miles > NEAR_MILES).then(|| {
        format!(
            "{} is {miles:.0} miles from the network of lanes. That stretch is taken as straight, so its short \
             distances are rough; check them, and that its position is [longitude, latitude]",
            place.name
        )
    })
}

fn wrapped([longitude, latitude]: [f64; 2]) -> [f64; 2] {
    [longitude - 360.0 * (longitude / 360.0).round(), latitude]
}

fn great_circle(from: [f64; 2], to: [f64; 2]) -> f64 {
    let [from, to] = [from, to].map(|point| point.map(f64::to_radians));
    let haversine = |angle: f64| (angle / 2.0).sin().powi(2);
    let chord =
        haversine(to[1] - from[1]) + from[1].cos() * to[1].cos() * haversine(to[0] - from[0]);
    2.0 * RADIUS_MILES * chord.sqrt().min(1.0).asin()
}
