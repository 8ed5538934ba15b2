//! The `orders` command.

use crate::command::{Finished, Sandbox, repository};

/// `|g^(2n) − 1|` for the amplification factors `g` of two schemes at `lambda = 1/2`: the error of
/// a sine wave after one lap. Upwind is of order 1, and Lax-Wendroff of order 2.
const ADVECTION: &str = "tests/data/orders/advection.csv";

fn orders(table: impl AsRef<[u8]>, options: &[&str]) -> Finished {
    Sandbox::new().write("errors.csv", table).run(&[&["orders", "errors.csv"], options].concat())
}

fn advection() -> String {
    std::fs::read_to_string(repository(ADVECTION)).unwrap()
}

#[test]
fn the_status_says_whether_every_column_reaches_the_order() {
    orders(advection(), &[]).exits(0).says("coarse levels");
    orders(advection(), &["--expect", "1"]).exits(0);
    orders(advection(), &["--expect", "2"]).exits(1).says("falls short of 2");
    orders(advection(), &["--expect", "2", "--column", "Lax-Wendroff"]).exits(0);
    orders(advection(), &["--expect", "1", "--tolerance", "0"]).exits(1);
    orders(advection(), &["--expect", "NaN"]).exits(2);
}

#[test]
fn json_has_the_order_by_the_true_ratio_for_rows_in_any_order() {
    let result = orders("n,e\n90,16\n40,81\n60,36\n", &["--format", "json"]).exits(0).json();
    let column = &result["columns"][0];
    for order in [&column["order"], &column["fit"], &column["levels"][1]["order"]] {
        assert!((order.as_f64().unwrap() - 2.0).abs() < 1e-12);
    }
    assert_eq!(column["levels"][0]["n"], 40);
}

#[test]
fn nan_never_passes() {
    for bad in ["NaN", "inf", "*******"] {
        let table = format!("n a b\n10 16 {bad}\n20 4 4\n40 1 1\n");
        orders(&table, &[]).exits(1).says("blew up at h = 0.1");
        orders(&table, &["--expect", "0"]).exits(1);
    }
    orders("n,a\n10,16\n20,4\n40,\n", &["--expect", "2"]).exits(2).says("errors.csv: line 4");
}

#[test]
fn no_order_is_no_pass() {
    orders("n e\n10 1e-16\n20 3e-16\n", &["--expect", "2"]).exits(1).says("exact to round-off");
    orders("n e\n10 0.1\n", &["--expect", "2"]).exits(1).says("too few levels");
    orders("n e f\n10 4 0\n20 1 0\n", &["--expect", "2"]).exits(1).says("zero on every mesh");
    orders("n e mass\n10 4 1e-16\n20 1 2e-16\n", &["--expect", "2"]).exits(0);
}

#[test]
fn a_floor_is_flagged_and_can_be_moved() {
    orders("n e\n10 16e-11\n20 1e-11\n40 2e-14\n", &["--expect", "4"])
        .exits(0)
        .says("round-off is reached at h = 0.025");
    let single = "n e\n10 16e-6\n20 4e-6\n40 1e-6\n80 1.1e-6\n";
    orders(single, &["--expect", "2"]).exits(1).says("raise --floor");
    orders(single, &["--expect", "2", "--floor", "1e-7"]).exits(0);
}

#[test]
fn a_spreadsheet_export_and_our_own_csv_give_the_same_result() {
    let csv = |table: &[u8]| orders(table, &["--format", "csv"]).exits(0).stdout;
    let expected = csv(advection().as_bytes());
    let saved = advection().replace(',', ";").replace('.', ",").replace('\n', "\r\n");
    let saved = format!("\u{FEFF}Fehler für λ = 0,5;;\r\n{saved};;\r\n");
    assert_eq!(csv(&saved.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()), expected);
    assert_eq!(csv(expected.as_bytes()), expected);
}

#[test]
fn standard_input_is_read() {
    let file = std::fs::File::open(repository(ADVECTION)).unwrap();
    let output = Sandbox::new().command(&["orders", "-"]).stdin(file).output().unwrap();
    Finished::from(output).exits(0).says("Orders of standard input");
}

#[test]
fn names_stay_text_in_every_format() {
    let sandbox = Sandbox::new();
    sandbox.write("a b.csv", "n,=<b>|../x\n10,4\n20,1\n").write("other.csv", advection());
    let csv = sandbox.run(&["orders", "a b.csv", "--out", "out", "--format", "csv"]).exits(0);
    assert!(csv.stdout.starts_with("n,h,'=<b>|../x,"));
    sandbox.run(&["orders", "other.csv", "--out", "out"]).exits(0);
    let page = sandbox.read("out/a-b-csv.md");
    assert!(page.contains(r"| =\<b\>\|../x |") && page.contains("(a-b-csv.errors.svg)"));
    assert!(sandbox.read("out/a-b-csv.errors.svg").contains("=&lt;b&gt;|../x"));
}

#[test]
fn a_file_that_is_no_table_is_refused_by_name() {
    orders("", &[]).exits(2).says("errors.csv: it is empty");
    orders(b"\x89PNG\r\n\x1A\n\0\0", &[]).exits(2).says("binary");
    orders("n e\n40 1\n40 2\n", &[]).exits(2).says("lines 2 and 3 have the same mesh");
    Sandbox::new().run(&["orders", "gone.csv"]).exits(2).says("gone.csv: there is no such file");
}

#[test]
fn colour_is_for_terminals_and_yields_to_no_color() {
    let is_coloured = |variables: &[&str]| {
        let sandbox = Sandbox::new();
        let mut command = sandbox.command(&["orders", &repository(ADVECTION)]);
        command.envs(variables.iter().map(|name| (name, "1"))).output().unwrap().stdout.contains(&0x1B)
    };
    assert!(!is_coloured(&[]));
    assert!(is_coloured(&["CLICOLOR_FORCE"]));
    assert!(!is_coloured(&["CLICOLOR_FORCE", "NO_COLOR"]));
}

#[test]
fn a_closed_pipe_keeps_the_verdict() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let sandbox = Sandbox::new();
    let output = sandbox.command(&["orders", &repository(ADVECTION), "--expect", "2"]).stdout(writer).output();
    assert_eq!(Finished::from(output.unwrap()).exits(1).stderr, "");
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_ends_with_a_message() {
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    let output = Sandbox::new().command(&["orders", &repository(ADVECTION)]).stdout(full).output();
    Finished::from(output.unwrap()).exits(2).says("cannot write the output");
}

/// A snapshot: it keeps the manual true, and proves nothing else.
#[test]
fn the_manual_shows_the_real_output() {
    let manual = std::fs::read_to_string(repository("docs/orders.md")).unwrap();
    let screen = orders(advection(), &["--expect", "2"]).stdout;
    assert!(manual.contains(&advection()) && manual.contains(&screen), "{screen}");
}

/// The errors `shape(10⁵ · 2^(−order · level))`, scaled to a floor of this height, on meshes that halve.
fn with_floor(order: i32, height: f64, shape: fn(f64) -> f64) -> String {
    let row = |level: i32| format!("{},{:.3e}\n", 8 << level, height * shape(1e5 * 2_f64.powi(-order * level)));
    "n,error\n".to_owned() + &(0..=17 / order + 4).map(row).collect::<String>()
}

#[test]
fn the_order_is_taken_before_a_floor() {
    let measured = std::fs::read_to_string(repository("tests/data/orders/floor.txt")).unwrap();
    orders(&measured, &["--expect", "2"]).exits(0).says("meets 2, then a floor");
    let mut tables = vec![(2, measured)];
    let shapes: [fn(f64) -> f64; 5] =
        [|e| e + 1.0, |e| e.max(1.0), |e| e.hypot(1.0), |e| (e - 1.0).abs(), |e| e + 1.0 + 0.5 / e.powf(0.25)];
    for shape in shapes {
        for (order, height) in [(1, 1e-6), (2, 3e-12), (2, 1e-4), (4, 1e-9)] {
            tables.push((order, with_floor(order, height, shape)));
        }
    }
    for (order, table) in tables {
        let found = orders(&table, &["--format", "json"]).exits(0).json()["columns"][0]["order"].as_f64().unwrap();
        assert!((found - f64::from(order)).abs() < 0.1, "{found}\n{table}");
        let page = orders(&table, &[]).says("and then a floor").stdout;
        assert!(!page.contains("finer"), "{page}");
    }
}

#[test]
fn a_floor_above_round_off_passes_only_when_the_user_accepts_it() {
    let table = with_floor(2, 1e-4, |error| error + 1.0);
    let column = &orders(&table, &["--expect", "2", "--format", "json"]).exits(1).json()["columns"][0];
    assert_eq!(column["verdict"], "stalls");
    assert!((column["error_floor"].as_f64().unwrap() / 1e-4 - 1.0).abs() < 0.1);
    orders(&table, &["--expect", "2", "--floor", "1e-4"]).exits(0);
    orders(&table, &["--expect", "3", "--floor", "1e-4"]).exits(1);
}

#[test]
fn a_lower_order_that_takes_over_is_no_floor() {
    // The orders are 2, 2, 1 and 1, as when the error of a cut cell becomes the largest.
    let table = "n e\n8 0.64\n16 0.16\n32 0.04\n64 0.02\n128 0.01\n";
    let column = &orders(table, &["--expect", "2", "--format", "json"]).exits(1).json()["columns"][0];
    assert!(column["error_floor"].is_null() && column["verdict"] == "falls_short");
}
