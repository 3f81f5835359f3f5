//! Pages in headless Chromium, and tables in LaTeX. Run by `make test-pages`.

use std::process::Command;

use crate::reports::{HOSTILE, hostile_sweep};
use crate::support::{Lab, Output, assert_has};

/// Opens a copy of the page with `probe`, a JavaScript expression, added; and returns its value.
fn evaluate(lab: &Lab, page: &str, fragment: &str, probe: &str) -> serde_json::Value {
    let script = format!(
        "<script>document.documentElement.textContent = encodeURIComponent(JSON.stringify({probe})).replaceAll('%', '=');</script></body>"
    );
    let copy = lab.write("probe.html", lab.read(page).replace("</body>", &script));
    let mut chromium = Command::new(std::env::var("CHROMIUM").unwrap_or("chromium".into()));
    chromium.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
    ]);
    // Chromium will not start as root with its sandbox on.
    chromium.args(
        (Output::of(Command::new("id").arg("-u")).stdout.trim() == "0").then_some("--no-sandbox"),
    );
    chromium
        .arg(format!("--user-data-dir={}", lab.path("profile").display()))
        .arg("--dump-dom")
        .arg(format!("file://{}{fragment}", copy.display()));
    let dom = Output::of(&mut chromium).exits(0).stdout;
    let encoded = dom.trim().trim_end_matches("</html>").rsplit('>').next().unwrap();
    let mut parts = encoded.trim().split('=');
    let mut bytes = parts.next().unwrap().as_bytes().to_vec();
    parts.for_each(|part| {
        bytes.extend(
            [u8::from_str_radix(&part[..2], 16).unwrap()].iter().chain(&part.as_bytes()[2..]),
        )
    });
    serde_json::from_slice(&bytes).unwrap_or_else(|error| panic!("{error}: {dom:.500}"))
}

#[test]
#[ignore = "needs Chromium; `make test-pages` installs it and runs this"]
fn ten_thousand_points_sort_filter_and_lead_to_their_plans() {
    let lab = Lab::new();
    lab.sweep(
        "[grid]\nprice.fuel = { from = 1, to = 5000, step = 1 }\nships.boat.max_speed = [9, 20]",
    );
    let probe = "(() => {
        const first = () => document.querySelector('#points tbody a').textContent, sort = () => document.querySelector('[data-column=total]').click();
        const found = { plan: byId('plan').textContent, rows: document.querySelectorAll('#points tbody tr').length };
        sort(); found.cheapest = first(); sort(); found.dearest = first();
        byId('next').click(); found.second = first();
        filter.value = 'infeasible'; filter.dispatchEvent(new Event('input')); found.filtered = byId('position').textContent;
        found.link = document.querySelector('#points tbody a').hash;
        return found;
    })()";
    let found = evaluate(&lab, "results/sweep/report.html", "#point-10000", probe);
    assert_has(
        found["plan"].as_str().unwrap(),
        &["Point 10000", "boatAway2000010.00", "--point 10000"],
    );
    assert_eq!(found["rows"], 50);
    assert_eq!(
        ["cheapest", "dearest", "second", "filtered", "link"]
            .map(|key| found[key].as_str().unwrap()),
        ["2", "10000", "9900", "1 to 50 of 5000", "#point-1"]
    );
}

#[test]
#[ignore = "needs Chromium; `make test-pages` installs it and runs this"]
fn a_hostile_name_is_shown_and_not_run() {
    let lab = Lab::new();
    hostile_sweep(&lab);
    let found = evaluate(
        &lab,
        "results/sweep/report.html",
        "#point-1",
        "[document.title, document.querySelector('#plan tbody td:nth-child(3)').textContent, document.scripts.length]",
    );
    assert_eq!(found, serde_json::json!([HOSTILE, HOSTILE, 3]));
}

#[test]
#[ignore = "needs a Chinese font; `make test-pages` installs one and runs this"]
fn chinese_labels_find_a_font() {
    let lab = Lab::new();
    let figure = |label: &str| {
        assert_eq!(lab.sweep(&format!("[[figure]]\nname = 'f'\nkind = 'bar'\nx = 'point'\ny = 'total'\ny_label = '{label}'")).other_stderr(), "");
        std::fs::read(lab.path("results/sweep/f.png")).unwrap()
    };
    // Missing characters would all be drawn as the same box.
    assert_ne!(figure("大连"), figure("天津"));
}

fn compile(lab: &Lab, files: &[String]) {
    let inputs: String = files.iter().map(|file| format!("\\input{{{file}}}\n")).collect();
    lab.write("main.tex", format!("\\documentclass{{article}}\\usepackage[margin=2cm]{{geometry}}\\usepackage{{booktabs}}\\begin{{document}}\n{inputs}\\end{{document}}"));
    let log = pdflatex(lab);
    assert!(files.len() < 3 || !log.contains("Overfull"), "{log}");
}

fn pdflatex(lab: &Lab) -> String {
    let mut command = Command::new("pdflatex");
    command.args(["-interaction=nonstopmode", "-halt-on-error", "main.tex"]);
    Output::of(command.current_dir(lab.path(""))).exits(0).stdout
}

#[test]
#[ignore = "needs Chromium and LaTeX; `make test-pages` installs them and runs this"]
fn the_papers_index_works_offline_and_its_tables_compile() {
    let lab = Lab::new();
    crate::paper::regenerate(&lab);
    let probe = "[document.querySelectorAll('figure svg').length, document.querySelectorAll('[src], link[href^=http]').length, [...document.links].map(link => link.getAttribute('href'))]";
    let found = evaluate(&lab, "results/paper/index.html", "", probe);
    assert_eq!((&found[0], &found[1]), (&6.into(), &0.into()));
    let reports: Vec<&str> = found[2]
        .as_array()
        .unwrap()
        .iter()
        .filter_map(|link| link.as_str())
        .filter(|link| !link.starts_with('#'))
        .collect();
    assert!(
        reports.len() == 12
            && reports.iter().all(|link| lab.path("results/paper").join(link).exists())
    );
    compile(
        &lab,
        &["table2", "table3", "table4", "season", "risk", "beyond", "values"]
            .map(|name| format!("results/paper/{name}")),
    );
}

#[test]
#[ignore = "needs LaTeX; `make test-pages` installs it and runs this"]
fn hostile_names_compile() {
    let lab = Lab::new();
    hostile_sweep(&lab);
    lab.write("use.tex", "\\input{results/sweep/values}\\Name");
    compile(&lab, &["results/sweep/plain".into(), "use".into()]);
}

/// LaTeX holds 52 floats at most, and its default encoding lacks some Latin letters.
#[test]
#[ignore = "needs LaTeX; `make test-pages` installs it and runs this"]
fn long_tables_and_all_text_that_passes_without_a_warning_compile() {
    let lab = Lab::new();
    let latin = ('\u{a1}'..'\u{180}').filter(|c| !"ĦħĸĿŀŉŦŧſ".contains(*c));
    let words: String = latin.chain("αΩμ≤≥₂‰„“Șț".chars()).flat_map(|c| [c, ' ']).collect();
    let output = lab.sweep(&format!(
        "grid.risk.shortage_cost = {{ from = 1, to = 3000, step = 1 }}
        table = [{{ name = 't_1', note = '{words}', columns = ['point', 'total'] }}, {{ name = 't1', title = 'a < b', columns = ['max(total)'] }}]"
    ));
    assert_eq!(output.other_stderr(), "");
    compile(&lab, &["results/sweep/t_1".into(), "results/sweep/t1".into()]);
    let log = String::from_utf8_lossy(&std::fs::read(lab.path("main.log")).unwrap()).into_owned();
    assert!(!log.contains("Float too large"), "{log}");
}

#[test]
#[ignore = "needs LaTeX; `make test-pages` installs it and runs this"]
fn a_figure_and_its_caption_fit_a_column_of_an_article() {
    let lab = Lab::new();
    lab.sweep(&format!(
        "grid.ships.boat.max_speed = [9, 20]
        figure = [{{ name = 'f', title = '{HOSTILE}', kind = 'bar', x = 'ships.boat.max_speed', y = 'total', width = '3 in', caption = 'file' }}]"
    ));
    lab.write(
        "main.tex",
        r"\documentclass[twocolumn]{article}\usepackage{graphicx}\begin{document}\begin{figure}
        \sbox0{\includegraphics{results/sweep/f.pdf}}\typeout{width \the\wd0}\box0
        \caption{\protect\input{results/sweep/f.caption.tex}}\end{figure}\end{document}",
    );
    let log = pdflatex(&lab);
    // TeX's inch is 72.27 points.
    assert_has(&log, &["width 216.8"]);
    assert!(!log.contains("pdfTeX warning"), "{log}");
}
