//! What figures show, and their size in every format.

use std::fs;

use sha2::{Digest, Sha256};

use crate::drawing::Drawing;
use crate::support::{Lab, SHUTTLE, assert_close, assert_has, texts};

const LINE: &str = "kind = 'line', x = 'price.fuel', y = 'total'";
const PRICES: &str = "grid.price.fuel = [100, 200, 600]\n";

fn draw(lab: &Lab, design: &str, figure: &str) -> String {
    lab.sweep(&format!("{design}\nfigure = [{{ name = 'f', {figure} }}]"));
    lab.read("results/sweep/f.svg")
}

fn words(svg: &str) -> String {
    Drawing::of(svg).words
}

/// The numbers in the quotes or brackets that follow `lead`.
fn numbers_after(text: &str, lead: &str) -> Vec<f64> {
    let rest = text.split_once(lead).unwrap_or_else(|| panic!("no {lead}")).1;
    let numbers = rest.split(['"', ']']).next().unwrap().split(' ');
    numbers.map(|number| number.trim_end_matches("mm").parse().unwrap()).collect()
}

#[test]
fn the_size_is_exact_in_every_format_and_the_pdf_has_real_text() {
    let lab = Lab::new();
    let style = "style = { width = '9 cm', height = '9 in', font_size = 7, dpi = 600 }\n";
    let svg = draw(&lab, &format!("{style}{PRICES}"), &format!("{LINE}, height = '2 in'"));
    assert_has(&svg, &["width=\"90mm\" height=\"50.8mm\""]);
    let points = 90.0 / 25.4 * 72.0;
    assert_close(Drawing::of(&svg).font_size, 7.0, 1e-5);

    let png = fs::read(lab.path("results/sweep/f.png")).unwrap();
    assert_eq!(
        [16, 20].map(|at| u32::from_be_bytes(png[at..at + 4].try_into().unwrap())),
        [2126, 1200]
    );
    let pdf =
        String::from_utf8_lossy(&fs::read(lab.path("results/sweep/f.pdf")).unwrap()).into_owned();
    let page = numbers_after(&pdf, "/MediaBox [");
    assert_close(page[2], points, 1e-5);
    assert_close(page[3], 144.0, 1e-5);
    assert_has(&pdf, &["/FontFile2", "/ToUnicode"]);
    assert!(!pdf.contains("/Subtype /Image"));
}

#[test]
fn a_style_that_cannot_be_drawn_is_refused_before_any_solve() {
    for (keys, message) in [
        ("width = '90'", "figure.width: `90` is not a length"),
        ("width = '20 mm'", "figure.width: leaves no room"),
        ("height = '10 mm'", "figure.height: leaves no room"),
        ("colours = ['bleu']", "`bleu` is no colour"),
        ("y_range = [2, 1]", "give the lower end first"),
        ("y_range = [0, 1], log_y = true", "has no logarithm"),
        ("bins = 3", "figure.bins: has no meaning"),
    ] {
        Lab::assert_refused(
            &format!("{PRICES}figure = [{{ name = 'f', {LINE}, {keys} }}]"),
            &[message],
        );
    }
    Lab::assert_refused("style.widht = '9 cm'", &["did you mean `style.width`"]);
    Lab::assert_refused("style.width = 'wide'", &["sweep.toml:2: style.width"]);
}

/// The totals are 98,000, 118,000 and 198,000.
#[test]
fn axes_and_colours_follow_the_style() {
    let lab = Lab::new();
    let svg = draw(
        &lab,
        PRICES,
        &format!(
            "{LINE}, x_range = [0, 1000], y_range = [1e4, 1e6], log_y = true, colours = ['teal']"
        ),
    );
    assert_has(
        &words(&svg),
        &["0 200 400 600 800 1000 10000 20000 50000 100000 200000 500000 1000000 "],
    );
    let drawing = Drawing::of(&svg);
    assert_eq!(drawing.lines([228; 3]).len(), 6 + 7, "a grid line at each tick");
    let [a, b, c] = drawing.lines([0, 128, 128])[0].corners[..] else { panic!("three points") };
    assert_close((c.0 - b.0) / (b.0 - a.0), 4.0, 1e-2);
    assert_close(
        (c.1 - b.1) / (b.1 - a.1),
        (198.0_f64 / 118.0).ln() / (118.0_f64 / 98.0).ln(),
        1e-2,
    );
    let cut = format!("{PRICES}figure = [{{ name = 'f', {LINE}, y_range = [0, 150000] }}]");
    assert_has(&lab.sweep(&cut).stderr, &["figure f: Some values lie outside y_range"]);
}

/// The line runs on to a point that lies far beyond the sheet.
#[test]
fn a_line_that_leaves_its_panel_keeps_its_slope_and_series_differ_in_dashes() {
    let design = "grid = { price.fuel = [100, 200, 6000], price.lng = [1, 2] }";
    let figure = format!("{LINE}, x_range = [0, 300], colours = ['red', 'blue'], legend = 'none'");
    let drawing = Drawing::of(&draw(&Lab::new(), design, &figure));
    let [first, second] = [[255, 0, 0], [0, 0, 255]].map(|colour| drawing.lines(colour)[0]);
    let [a, b, c] = first.corners[..] else { panic!("three points") };
    assert_close((c.0 - b.0) / (b.0 - a.0), 58.0, 1e-2);
    assert_close((c.1 - b.1) / (b.1 - a.1), 58.0, 3e-2);
    assert!(!first.is_dashed && second.is_dashed);
}

#[test]
fn a_caveat_is_in_the_image_or_in_the_caption() {
    let lab = Lab::new();
    let design = "set.note = 'Fees are rough.'\ngrid.ships.boat.max_speed = [6, 7, 8, 9, 20]";
    let figure = "title = '100% of cost', kind = 'bar', x = 'ships.boat.max_speed', y = 'total'";
    let caveat = "(4 infeasible, 1 optimal)";
    assert_has(&words(&draw(&lab, design, figure)), &[caveat, "Infeasible"]);
    assert!(!lab.path("results/sweep/f.caption.txt").exists());
    for (keys, pointer) in
        [("caption = 'file'", ""), ("width = '6 cm', height = '4 cm'", "See the caption")]
    {
        let shown = words(&draw(&lab, design, &format!("{figure}, {keys}")));
        assert!(!shown.contains(caveat) && shown.contains(pointer), "{shown}");
        assert_has(
            &lab.read("results/sweep/f.caption.txt"),
            &["100% of cost. ", caveat, "Fees are rough."],
        );
        assert_has(&lab.read("results/sweep/f.caption.tex"), &["100\\% of cost"]);
    }
}

#[test]
fn long_names_wrap_and_stay_distinct() {
    let lab = Lab::new();
    let name =
        |index| format!("A cold winter with high demand in the north and fuel number {index}");
    for (count, figure) in [
        (2, "kind = 'bar', x = 'scenario', y = 'total'"),
        (9, "kind = 'bar', x = 'scenario', y = 'total'"),
        (9, "kind = 'heatmap', x = 'season', y = 'scenario', value = 'total'"),
        (3, "kind = 'bar', x = 'season', y = 'total', series = 'scenario'"),
        (4, "kind = 'bar', x = 'season', y = 'total', facet = 'scenario'"),
    ] {
        let design: String =
            (0..count).map(|index| format!("scenarios.'{}' = {{}}\n", name(index))).collect();
        let shown = words(&draw(
            &lab,
            &format!("{design}grid.season = ['only']"),
            &format!("{figure}, width = '90 mm'"),
        ));
        (0..count).for_each(|index| assert_has(&shown, &[&name(index)]));
    }
}

#[test]
fn numbers_are_in_order_on_an_axis_and_its_label_fits_every_series() {
    let lab = Lab::new();
    let design = "grid = { price.fuel = [500, 300, 700], price.lng = [2, 1, 3] }";
    let heatmap =
        draw(&lab, design, "kind = 'heatmap', x = 'price.fuel', y = 'price.lng', value = 'total'");
    assert_has(&words(&heatmap), &["300 500 700 1 2 3"]);
    let bars = draw(&lab, design, "kind = 'bar', x = 'price.fuel', y = ['trips', 'calls']");
    assert_has(&words(&bars), &["300 500 700", "Trips and Calls"]);
}

/// Fuel is 200 times its price: three values under 100,000, and one of 180,000.
#[test]
fn distributions_count_their_rows() {
    let lab = Lab::new();
    let design = "grid = { price.fuel = [100, 200, 300, 900], ships.boat.max_speed = [9, 20] }";
    let histogram =
        draw(&lab, design, "kind = 'histogram', x = 'fuel', bins = 2, colours = ['red']");
    let bars = Drawing::of(&histogram).shapes.into_iter().filter(|it| it.fill == Some([255, 0, 0]));
    let heights: Vec<f64> = bars.map(|bar| bar.height).collect();
    assert_eq!(heights.len(), 2);
    assert_close(heights[0] / heights[1], 3.0, 1e-3);
    assert_has(&words(&histogram), &["No value is known for 4 of 8"]);
    assert_has(
        &words(&draw(&lab, design, "kind = 'cumulative', x = 'fuel'")),
        &["ends below 100%"],
    );
    // The upper quartile is 90,000 and the box 55,000 long, so 180,000 is beyond the whisker.
    assert_eq!(Drawing::of(&draw(&lab, design, "kind = 'box', y = 'fuel'")).rings(2.8), 1);
}

#[test]
fn a_years_plan_fits_a_page() {
    let lab = Lab::new();
    let positions =
        "set = { schedule.voyages = 52, supply.position = [0, 0], ports.Away.position = [9, 9] }\n";
    let kinds = ["map", "timeline", "speeds", "stock", "daily_stock"];
    let figures = kinds.map(|kind| format!("{{ name = '{kind}', kind = '{kind}' }}")).join(", ");
    assert_eq!(
        lab.sweep(&format!("{positions}style.width = '90 mm'\nfigure = [{figures}]"))
            .other_stderr(),
        ""
    );
    for kind in kinds {
        let height = numbers_after(&lab.read(&format!("results/sweep/{kind}.svg")), "height=\"")[0];
        assert!((20.0..200.0).contains(&height), "{kind} is {height} mm high");
    }
    // A trip of ten days starts every seven.
    let timeline = words(&lab.read("results/sweep/timeline.svg"));
    assert!(timeline.contains("boat 2") && !timeline.contains("boat 3"), "{timeline}");
}

#[test]
fn a_map_shows_every_supply_port() {
    let lab = Lab::new();
    let far = "[supplies.Far]\ncall_fee = 0\nhandling_cost = 0\nhandling_rate = 1000\nposition = [-60, 10]\n";
    let case =
        SUPPLY_PORTS.iter().fold(SHUTTLE.to_owned(), |case, (old, new)| case.replace(old, new));
    lab.write("shuttle.toml", case + far);
    let positions = "set = { supply.position = [0, 0], ports.Away.position = [9, 9] }";
    assert_has(&words(&draw(&lab, positions, "kind = 'map'")), &["Home", "Far", "Away"]);
}

const SUPPLY_PORTS: [(&str, &str); 2] = [
    ("distances.Home", "distances.Far.Away = 4000\ndistances.Home"),
    ("Home = 40,", "Home = 40, Far = 40,"),
];

/// A fee of 20,000 or 50,000 buys half of the 200 tonnes of fuel, so it pays from a price of 200 or 500.
#[test]
fn a_line_marks_each_crossing_and_a_second_key_shows_who_wins_where() {
    let lab = Lab::new();
    let design = "scenarios = { plain = { 'scale.ports.Away.call_fee' = 0 }, lean = { ships.boat.fuel_coefficient = 0.0005 } }
        grid.ports.Away.call_fee = [50000, 20000]
        break_even = { key = 'price.fuel', between = [10, 1000], compare = { scenario = ['plain', 'lean'] } }";
    let svg = draw(&lab, design, &format!("{LINE}, where = {{ ports.Away.call_fee = 20000 }}"));
    assert_has(&words(&svg), &["Break-even", " 200"]);
    assert!(!words(&svg).contains(" 500"));
    let map = words(&lab.read("results/sweep/break_even.svg"));
    assert_has(&map, &["plain wins lean wins", "20000 50000", " 500"]);
    assert_has(&lab.read("results/sweep/report.html"), &["<h3>Break-even</h3>", "Wins below"]);
}

/// A longer trip saves fuel and takes more hours; a fee only adds cost.
#[test]
fn a_scatter_joins_the_frontier() {
    let design = "grid = { schedule.round_trip_days = [8, 9, 10], supply.call_fee = [0, 9000] }
        frontier = { minimise = 'total', maximise = 'laden_speed' }";
    let svg = draw(&Lab::new(), design, "kind = 'scatter', x = 'laden_speed', y = 'total'");
    assert_eq!(Drawing::of(&svg).lines([100; 3])[0].corners.len(), 3);
    assert_has(&words(&svg), &["On the frontier Off it"]);
}

/// Two classes differ only in hire. One is cheaper at the first point, and at the second they tie.
#[test]
fn a_change_among_equal_routes_has_no_ring() {
    let changes = [["boat", "twin"], ["twin", "boat"]].map(|[varied, other]| {
        let lab = Lab::new();
        let design = format!(
            "grid.ships.{varied}.hire = [0, 500]
            [set]
            model.idle_ships = true
            ships.{other}.hire = 500
            ships.twin.per_voyage = 1
            ships.twin.capacity = 50000
            ships.twin.min_speed = 5
            ships.twin.max_speed = 20
            ships.twin.fuel_coefficient = 0.001
            [[figure]]
            name = 'f'
            kind = 'line'
            x = 'ships.{varied}.hire'
            y = 'total'
            route_changes = true"
        );
        lab.sweep(&design);
        // The legend's alone.
        assert_eq!(Drawing::of(&lab.read("results/sweep/f.svg")).rings(9.6), 1);
        texts(&lab.points(), "routes_changed")[1] == "true"
    });
    assert!(changes.contains(&true));
}

/// The stored point is edited, as no limit on a solve gives the same status every time.
#[test]
fn an_unproven_point_reaches_to_its_bound_and_no_plan_has_its_own_mark() {
    let lab = Lab::new();
    let figure = "kind = 'scatter', x = 'point', y = 'total'";
    assert!(!words(&draw(&lab, "", figure)).contains("120000"));
    let mut solution = lab.boiloff(&["solve", "shuttle.toml", "--json"]).exits(0).json();
    let (path, point) = (lab.stored("results").remove(0), lab.points()[0]["hash"].clone());
    let shown = |solution: &serde_json::Value| {
        let checksum = format!("{:x}", Sha256::digest(solution.to_string()));
        let header = serde_json::json!({ "format": 1, "point": point, "checksum": checksum });
        fs::write(&path, format!("{header}\n{solution}\n")).unwrap();
        lab.boiloff(&["run", "sweep.toml", "--collect", "0"]);
        words(&lab.read("results/sweep/f.svg"))
    };
    solution["status"] = "feasible".into();
    solution["lower_bound"] = 119_000.into();
    solution["gap"] = (1.0 - 119.0 / 178.0).into();
    assert_has(&shown(&solution), &["Lower bound", " 120000 "]);

    let failed =
        serde_json::json!({ "status": "no_plan", "lower_bound": 0, "seconds": 1, "trips": [] });
    let shown = shown(&failed);
    assert!(shown.contains("? No plan found") && !shown.contains("Infeasible"), "{shown}");
}
