//! Files as people save them give the case that a clean file gives.

use boiloff::{Case, Draft, InputError};

use crate::support::{Lab, SHUTTLE, assert_has, case_from};

const DEMAND: &str = "port,voyage,demand_mean,demand_std\n大连,1,20000.5,100\n大连,2,21000,0.25\n";

fn case_text() -> String {
    let text = SHUTTLE.replace("Away", "\"大连\"").replace("voyages = 1", "voyages = 2");
    text.replace("demand_mean = 20000\ndemand_std = 0", "")
}

fn with_demand(contents: impl AsRef<[u8]>) -> Result<Case, InputError> {
    let lab = Lab::new();
    lab.write("data/demand.csv", contents);
    Draft::load(
        lab.write("case.toml", format!("files.demand = 'data/demand.csv'\n{}", case_text())),
    )?
    .resolve()
}

fn encodings(text: &str) -> Vec<Vec<u8>> {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{feff}{text}");
    let gbk = encoding_rs::GBK.encode(text).0.into_owned();
    vec![
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        marked.into(),
        gbk,
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
    ]
}

#[test]
fn every_way_of_saving_gives_the_same_case() {
    let inline = format!("{}demand_mean = [20000.5, 21000]\ndemand_std = [100, 0.25]", case_text());
    let expected = case_from(&inline, &[]);
    let layouts = [
        DEMAND.replace(',', ";").replace('.', ","),
        DEMAND.replace(',', "\t"),
        format!("Demand forecast, 2026,,\n\n{}\n,,,\n\n", DEMAND.replace('\n', "\n\n")),
        format!("sep=;\n{}", DEMAND.replace(',', " ; ")),
        DEMAND.replace(
            "port,voyage,demand_mean,demand_std",
            "PORT,Voyage,Demand Mean (m3),\"Demand-Std\"",
        ),
        DEMAND.replace("20000.5", "\"20,000.5\"").replace("21000", "\"21,000\""),
        "voyage,note,port,std,mean\n2,late,大连,0.25,21000\n1,,大连,100,2.00005e4\n".into(),
    ];
    for contents in encodings(DEMAND).into_iter().chain(layouts.map(String::into_bytes)) {
        assert_eq!(
            with_demand(&contents).as_ref(),
            Ok(&expected),
            "{}",
            String::from_utf8_lossy(&contents)
        );
    }
    for contents in encodings(&inline) {
        assert_eq!(
            Draft::load(Lab::new().write("case.toml", contents)).unwrap().resolve().unwrap(),
            expected
        );
    }
}

#[test]
fn what_is_ambiguous_or_wrong_is_refused_with_its_line() {
    let header = "port;voyage;demand_mean;demand_std\n";
    let cases: [(Vec<u8>, &[&str]); 7] = [
        (
            format!("{header}\n大连;1;20.000;1\n大连;2;3;1").into(),
            &["demand.csv:3", "ambiguous", "decimal_mark"],
        ),
        (
            format!("{header}大连;1;NaN;1\n大连;2;3;1").into(),
            &["demand.csv:2", "`NaN` is not a number"],
        ),
        (format!("{header}大连;1;2;1\n大连;1;3;1").into(), &["demand.csv:3", "already given"]),
        (format!("{header}大连;2;2;1").into(), &["no value for voyage 1"]),
        (
            DEMAND.replace("20000.5", "20000,5").into(),
            &["demand.csv:2", "5 cells under 4 headings"],
        ),
        ([header.as_bytes(), b"Bilb\xe3o;1;2;3"].concat(), &["demand.csv:2", "code page", "UTF-8"]),
        (b"a,b\n1,2".into(), &["no row is a header"]),
    ];
    for (contents, words) in cases {
        assert_has(&with_demand(contents).unwrap_err().to_string(), words);
    }
}

#[test]
fn distances_and_temperatures_read_as_their_toml_does() {
    let lab = Lab::new();
    let bare: Vec<&str> = SHUTTLE
        .lines()
        .filter(|line| !line.starts_with("distances") && !line.starts_with("seasons"))
        .collect();
    let path = lab.write(
        "case.toml",
        format!("files = {{ distances = 'd.csv', temperatures = 't.csv' }}\n{}", bare.join("\n")),
    );
    lab.write(
        "t.csv",
        "season,port,voyage,temperature\nonly,Passage,1,40\nonly,Home,1,40\nonly,away,1,40\n",
    );
    for distances in [
        "from,to,miles\nHome,Away,1000\nAway,Home,1200",
        "Sea miles\n,Home,Away\nHome,0,1000\nAway,1200,-",
    ] {
        lab.write("d.csv", distances);
        assert_eq!(
            Draft::load(&path).unwrap().resolve().unwrap(),
            case_from(SHUTTLE, &["distances.Away.Home=1200"])
        );
    }
}
