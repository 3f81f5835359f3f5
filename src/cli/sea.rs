use std::fs;
use std::path::{Path, PathBuf};

use clap::builder::PossibleValuesParser;
use serde_json::json;
use toml_edit::{DocumentMut, InlineTable, Item, Table, TableLike, value};

use super::{Stop, console};
use crate::case::Draft;
use crate::case::sea::{Access, Passages, SeaChart, SeaLeg, SeaPlace, names, via_names};
use crate::input::{InputError, Node, Origin, read_text};

/// Write a case's distances, and the lanes for its maps, from its ports' positions
#[derive(clap::Args)]
#[command(after_help = "Examples:
  boiloff sea trade.toml                 replaces its [distances], and writes trade.lanes.geojson
  boiloff sea trade.toml --avoid suez
  boiloff sea trade.toml --via panama    writes [via.panama] too, and [distances] then goes round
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
    /// A canal or passage that a trip may choose, as [via.PASSAGE]; those that the case has are kept
    #[arg(long, value_name = "PASSAGE", value_delimiter = ',', ignore_case = true, conflicts_with = "ports", value_parser = PossibleValuesParser::new(via_names()))]
    via: Vec<String>,
    /// Open the Northern Sea Route and the Northwest Passage
    #[arg(long)]
    arctic: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(
    Arguments { case, ports, avoid, allow, via, arctic, json }: Arguments,
) -> Result<(), Stop> {
    let document = case.as_deref().map(read_case).transpose()?;
    let places = document.as_ref().map_or_else(|| given_places(&ports), places_of_case)?;
    let [avoid, allow, via] = [avoid, allow, via]
        .map(|names| names.iter().map(|it| it.to_lowercase()).collect::<Vec<_>>());
    if let Some(both) = allow.iter().find(|name| avoid.contains(name)) {
        let problem =
            Origin::named("--allow").problem(both, "is also under --avoid", "name it once");
        return Err(InputError::from(problem).into());
    }
    let passages = Passages { avoid, allow, arctic };
    let ways = document.iter().flat_map(|document| document.get("via")).flat_map(Node::names);
    let ways: Vec<&str> = ways.collect();
    let vias = vias(via, &ways, &passages)?;
    let chart = SeaChart::of(&places, &passages, &vias).map_err(Stop::Failed)?;
    let earlier = document.as_ref().and_then(|document| document.get("distance_source")?.text());
    for flag in earlier.iter().flat_map(|source| passages.dropped_since(source, &vias)) {
        console::warning(&format!(
            "the case's earlier distances were found with {flag}, and these are not; to keep that choice, run again with {flag}"
        ));
    }
    chart.warnings.iter().for_each(|warning| console::warning(warning));
    if let Some(case) = &case {
        write(case, &chart, &ways)?;
    }
    if json {
        let entry = |leg: &SeaLeg| json!({ "from": leg.from, "to": leg.to, "miles": leg.miles });
        let mut printed = json!({ "source": chart.source, "distances": [], "via": {} });
        for legs in chart.legs.chunk_by(|a, b| a.via == b.via) {
            let entries = legs.iter().map(entry).collect();
            match &legs[0].via {
                Some(via) => printed["via"][via] = entries,
                None => printed["distances"] = entries,
            }
        }
        return console::print_json(&printed);
    }
    let has_vias = chart.legs.iter().any(|leg| leg.via.is_some());
    let row = |leg: &SeaLeg| {
        vec![
            leg.from.clone(),
            leg.to.clone(),
            leg.miles.to_string(),
            leg.via.clone().unwrap_or_default(),
        ]
    };
    let header =
        ["From", "To", "Miles", if has_vias { "Via" } else { "" }].map(String::from).to_vec();
    console::print(&console::aligned(
        &[header].into_iter().chain(chart.legs.iter().map(row)).collect::<Vec<_>>(),
        &[2],
    ))
}

/// Those that are asked for, and the case's own `ways` that are named after a passage. Were those left
/// out, the open way would pass through them for nothing.
fn vias(asked: Vec<String>, ways: &[&str], passages: &Passages) -> Result<Vec<String>, InputError> {
    let mut vias = Vec::new();
    for name in ways.iter().map(|way| way.to_lowercase()).chain(asked) {
        if via_names().all(|known| known != name) {
            console::warning(&format!(
                "[via.{name}] is named after no passage, so its distances are left as they are; if the open way is to go round it, name it under --avoid"
            ));
        } else if passages.mentions(&name) {
            let cause = "is a way of its own, and cannot also be closed or open to all";
            let remedy = format!(
                "leave it out of --avoid, --allow and --arctic; to close it, set via.{name}.slots = 0"
            );
            return Err(Origin::named("--via").problem(&name, cause, remedy).into());
        } else if !vias.contains(&name) {
            vias.push(name);
        }
    }
    Ok(vias)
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
fn read_case(path: &Path) -> Result<Node, InputError> {
    if !path.is_file() {
        let remedy = "give a case file to write to; `boiloff new` makes one, and `boiloff init` writes the built-in ones";
        return Err(Origin::file(path).problem("", "there is no such file", remedy).into());
    }
    Draft::load_without(path, &["distances", "lanes"])?.completed(&mut Vec::new())
}

fn places_of_case(document: &Node) -> Result<Vec<SeaPlace>, InputError> {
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

/// Puts the legs in place of the table's own. Says whether that changes distances that it had.
fn replace_distances(parent: &mut dyn TableLike, legs: &[SeaLeg], both_directions: bool) -> bool {
    let old = parent.remove("distances").and_then(|old| old.into_table().ok());
    let before = old.as_ref().map(Table::to_string);
    let mut distances = old.unwrap_or_default();
    distances.clear();
    distances.set_dotted(false);
    distances.set_implicit(false);
    for SeaLeg { from, to, miles, .. } in legs {
        for (from, to) in
            [(from, to), (to, from)].into_iter().take(1 + usize::from(both_directions))
        {
            distances.entry(from).or_insert(value(InlineTable::new()))[to] = value(*miles as i64);
        }
    }
    distances
        .iter_mut()
        .filter_map(|(_, row)| row.as_inline_table_mut())
        .for_each(InlineTable::fmt);
    let has_changed = before.is_some_and(|before| before != distances.to_string());
    parent.insert("distances", Item::Table(distances));
    has_changed
}

/// The table under `name`, made or unfolded as need be.
fn table_at<'a>(parent: &'a mut Table, name: &str) -> Option<&'a mut Table> {
    let mut fresh = Table::new();
    fresh.set_implicit(true);
    let item = parent.entry(name).or_insert(Item::Table(fresh));
    *item = std::mem::take(item).into_table().map_or_else(|other| other, Item::Table);
    item.as_table_mut()
}

/// Keeps the case's comments and layout. `ways` are the names of its `[via]`, as it spells them.
fn write(path: &Path, chart: &SeaChart, ways: &[&str]) -> Result<(), Stop> {
    let mut document: DocumentMut =
        read_text(path)?.parse().map_err(|error| Stop::Failed(format!("{error}")))?;
    let files = document.get_mut("files").and_then(Item::as_table_like_mut);
    let mut has_changed = files.and_then(|files| files.remove("distances")).is_some();
    // A case that is extended may give the other direction, which must not be left standing.
    let both_directions = document.contains_key("extends");
    for legs in chart.legs.chunk_by(|a, b| a.via == b.via) {
        let mut table = document.as_table_mut();
        if let Some(via) = &legs[0].via {
            let name = ways.iter().copied().find(|way| way.to_lowercase() == *via).unwrap_or(via);
            let refusal = || {
                InputError::from(Origin::file(path).problem(
                    "via",
                    "is not a table of ways",
                    "write each as [via.NAME]",
                ))
            };
            table =
                table_at(table, "via").and_then(|all| table_at(all, name)).ok_or_else(refusal)?;
            table.set_implicit(false);
        }
        has_changed |= replace_distances(table, legs, both_directions);
    }
    if has_changed {
        let mut copy = path.with_added_extension("bak");
        while copy.exists() {
            copy.add_extension("bak");
        }
        fs::copy(path, &copy).map_err(console::cannot_write(&copy))?;
        console::note(&format!("The case with its earlier distances is in {}.", copy.display()));
    }
    let lanes = path.with_extension("lanes.geojson");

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
        "Wrote the distances to {}, and the sea routes for maps to {} ({}).",
        path.display(),
        lanes.display(),
        chart.source
    ));
    Ok(())
}
