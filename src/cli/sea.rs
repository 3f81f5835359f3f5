use std::fs;
use std::path::{Path, PathBuf};

use clap::builder::PossibleValuesParser;
use serde_json::json;
use toml_edit::{DocumentMut, InlineTable, Item, Table, value};

use super::{Stop, console};
use crate::case::Draft;
use crate::case::sea::{Access, Passages, SeaChart, SeaPlace, names};
use crate::input::{InputError, Node, Origin, read_text};

/// Write a case's distances, and the lanes for its maps, from its ports' positions
#[derive(clap::Args)]
#[command(after_help = "Examples:
  boiloff sea trade.toml                 replaces its [distances], and writes trade.lanes.geojson
  boiloff sea trade.toml --avoid suez
  boiloff sea --port 'Arzew=[-0.25, 35.81]' --port 'Fos=[4.85, 43.42]'

It needs the Python package searoute: pip install 'boiloff[sea]'")]
pub(super) struct Arguments {
    /// A case file; if it has other distances, it is first copied to CASE.bak
    #[arg(required_unless_present = "ports")]
    case: Option<PathBuf>,
    /// With no case, print the distances between these ports
    #[arg(long = "port", value_name = "NAME=[LONGITUDE, LATITUDE]", conflicts_with = "case")]
    ports: Vec<String>,
    /// A canal or passage that no ship may use
    #[arg(long, value_name = "PASSAGE", value_delimiter = ',', ignore_case = true, value_parser = PossibleValuesParser::new(names(Access::Open).chain(names(Access::SmallShips))))]
    avoid: Vec<String>,
    /// A canal or sound that is closed unless named here, as no large carrier fits it
    #[arg(long, value_name = "PASSAGE", value_delimiter = ',', ignore_case = true, value_parser = PossibleValuesParser::new(names(Access::SmallShips)))]
    allow: Vec<String>,
    /// Open the Northern Sea Route and the Northwest Passage
    #[arg(long)]
    arctic: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(
    Arguments { case, ports, avoid, allow, arctic, json }: Arguments,
) -> Result<(), Stop> {
    let places = case.as_deref().map_or_else(|| given_places(&ports), places_of_case)?;
    let [avoid, allow] =
        [avoid, allow].map(|names| names.iter().map(|it| it.to_lowercase()).collect::<Vec<_>>());
    if let Some(both) = allow.iter().find(|name| avoid.contains(name)) {
        let problem =
            Origin::named("--allow").problem(both, "is also under --avoid", "name it once");
        return Err(InputError::from(problem).into());
    }
    let chart = SeaChart::of(&places, &Passages { avoid, allow, arctic }).map_err(Stop::Failed)?;
    chart.warnings.iter().for_each(|warning| console::warning(warning));
    if let Some(case) = &case {
        write(case, &chart)?;
    }
    if json {
        let ways: Vec<_> = chart
            .ways
            .iter()
            .map(|way| json!({ "from": way.from, "to": way.to, "miles": way.miles }))
            .collect();
        return console::print_json(&json!({ "source": chart.source, "distances": ways }));
    }
    let rows =
        chart.ways.iter().map(|way| vec![way.from.clone(), way.to.clone(), way.miles.to_string()]);
    let header = ["From", "To", "Miles"].map(String::from).to_vec();
    console::print(&console::aligned(&[header].into_iter().chain(rows).collect::<Vec<_>>(), &[2]))
}

fn position(node: Option<&Node>) -> Option<[f64; 2]> {
    let [longitude, latitude] = node?.list()? else { return None };
    Some([longitude.number()?, latitude.number()?])
        .filter(|at| at[0].abs() <= 360.0 && at[1].abs() <= 90.0)
}

const NO_POSITION: (&str, &str) =
    ("is not a position on the globe", "give [longitude, latitude] in degrees, in that order");

fn given_places(ports: &[String]) -> Result<Vec<SeaPlace>, InputError> {
    let origin = Origin::named("--port");
    let place = |text: &String| {
        let (name, at) = text.rsplit_once('=').unwrap_or((text, ""));
        let (name, value) = (name.to_owned(), Node::parse_value(at, &origin));
        let position = position(Some(&value))
            .ok_or_else(|| origin.problem(&name, NO_POSITION.0, NO_POSITION.1))?;
        Ok(SeaPlace { name, position, is_supply: false })
    };
    ports.iter().map(place).collect()
}

/// The case need not be valid yet, as its distances are still to come.
fn places_of_case(path: &Path) -> Result<Vec<SeaPlace>, InputError> {
    if !path.is_file() {
        let remedy = "give a case file to write to; `boiloff new` makes one, and `boiloff init` writes the built-in ones";
        return Err(Origin::file(path).problem("", "there is no such file", remedy).into());
    }
    let document = Draft::load_without(path, &["distances", "lanes"])?.completed(&mut Vec::new())?;
    let named = |section| {
        document
            .get(section)
            .into_iter()
            .flat_map(Node::names)
            .map(move |name| (name, vec![section, name]))
    };
    let supply =
        document.at(&["supply", "name"]).and_then(Node::text).map(|name| (name, vec!["supply"]));
    let (mut places, mut problems) = (Vec::new(), Vec::new());
    for (name, table) in supply.into_iter().chain(named("supplies")).chain(named("ports")) {
        let key = [&table[..], &["position"]].concat();
        match position(document.at(&key)) {
            Some(position) => places.push(SeaPlace {
                name: name.into(),
                position,
                is_supply: table[0] != "ports",
            }),
            None if document.at(&key).is_none() => {
                problems.push(document.problem(&key, "is missing", NO_POSITION.1))
            }
            None => problems.push(document.problem(&key, NO_POSITION.0, NO_POSITION.1)),
        }
    }
    if places.len() < 2 && problems.is_empty() {
        let remedy = "give a case with [supply] and [ports.NAME]";
        problems.push(document.origin.problem("", "has fewer than two ports", remedy));
    }
    InputError::check(problems).map(|()| places)
}

/// Keeps the case's comments and layout.
fn write(path: &Path, chart: &SeaChart) -> Result<(), Stop> {
    let mut document: DocumentMut =
        read_text(path)?.parse().map_err(|error| Stop::Failed(format!("{error}")))?;
    let had_distances = document.contains_key("distances");
    let table = document
        .get_mut("files")
        .and_then(Item::as_table_like_mut)
        .and_then(|files| files.remove("distances"));
    let mut distances =
        document.remove("distances").and_then(|old| old.into_table().ok()).unwrap_or_default();
    let before = distances.to_string();
    distances.clear();
    distances.set_dotted(false);
    distances.set_implicit(false);
    // A case that is extended may give the other direction, which must not be left standing.
    let directions = if document.contains_key("extends") { 2 } else { 1 };
    for way in &chart.ways {
        for (from, to) in [(&way.from, &way.to), (&way.to, &way.from)].into_iter().take(directions)
        {
            distances.entry(from).or_insert(value(InlineTable::new()))[to] =
                value(way.miles as i64);
        }
    }
    distances
        .iter_mut()
        .filter_map(|(_, row)| row.as_inline_table_mut())
        .for_each(InlineTable::fmt);
    if table.is_some() || (had_distances && before != distances.to_string()) {
        let mut copy = path.with_added_extension("bak");
        while copy.exists() {
            copy.add_extension("bak");
        }
        fs::copy(path, &copy).map_err(console::cannot_write(&copy))?;
        console::note(&format!("The case with its earlier distances is in {}.", copy.display()));
    }
    let lanes = path.with_extension("lanes.geojson");
    document["distances"] = Item::Table(distances);
    document["distance_source"] = value(&chart.source);
    document.entry("files").or_insert(Item::Table(Table::new()))["lanes"] =
        value(lanes.file_name().unwrap_or_default().to_string_lossy().as_ref());
    fs::write(&lanes, chart.lanes()).map_err(console::cannot_write(&lanes))?;

    // A full disk must not leave the case half written.
    let target = path.canonicalize().map_err(console::cannot_write(path))?;
    let staged = target.with_added_extension("new");
    fs::copy(&target, &staged)
        .and_then(|_| fs::write(&staged, document.to_string()))
        .and_then(|()| fs::rename(&staged, &target))
        .map_err(console::cannot_write(path))?;
    console::note(&format!(
        "Wrote the distances to {} and the lanes to {} ({}).",
        path.display(),
        lanes.display(),
        chart.source
    ));
    Ok(())
}
