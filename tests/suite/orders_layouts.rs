//! The `orders` command on tables in the layouts that other programs write.
//!
//! All errors are made up as `C hᵖ`, so the right orders are known.

use crate::command::{Finished, Sandbox, repository};

fn run(table: &str, options: &[&str]) -> Finished {
    Sandbox::new().write("errors", table).run(&[&["orders", "errors"], options].concat())
}

fn file(name: &str) -> String {
    std::fs::read_to_string(repository(&format!("tests/data/orders/{name}"))).unwrap()
}

/// Asserts which columns are judged and what their orders are, and returns the text for readers.
#[track_caller]
fn shows(table: &str, options: &[&str], expected: &[(&str, f64)]) -> Finished {
    let result = run(table, &[options, &["--format", "json"]].concat()).exits(0).json();
    let order = |column: &serde_json::Value| (column["order"].as_f64().unwrap() * 50.0).round() / 50.0;
    let columns = result["columns"].as_array().unwrap();
    let found: Vec<_> = columns.iter().map(|column| (column["name"].as_str().unwrap(), order(column))).collect();
    assert_eq!(found, expected, "\n{table}");
    run(table, options)
}

#[test]
fn a_counter_is_not_the_mesh() {
    shows(&file("counter.txt"), &[], &[("L2", 1.0)]).says("Not taken for errors: n");
    run(&file("counter.txt"), &["--expect", "2"]).exits(1);
    shows(&file("n_is_counter.txt"), &["--expect", "2"], &[("L2", 2.0)]);
    // Here `cells` is the square of `n`, so `n` does count cells.
    shows("cells n e\n4 2 36\n9 3 16\n16 4 9\n", &[], &[("e", 2.0)]);
}

#[test]
fn a_variable_on_each_row_gets_an_order_each() {
    shows(&file("transposed.txt"), &["--expect", "2"], &[("rho", 2.0), ("xmom", 2.0)]);
    let tables = [
        file("richardson.tex"),
        "field  8 -> 16  rate  16 -> 32\nh  1.6e-2  2.000  4e-3\nu  6.4e-2  3.000  8e-3\n".into(),
        "h 0.016 0.004 2.0 0.001 2.0\nu 0.064 0.008 3.0 0.001 3.0\n".into(),
    ];
    for table in tables {
        shows(&table, &[], &[("h", 2.0), ("u", 3.0)]).says("Each row was read as a variable");
    }
    for heading in ["n,8,16,32", "variable,nx=ny=8,nx=ny=16,nx=ny=32", "variable,8,16,32", "h,0.2,0.1,0.05"] {
        shows(&format!("{heading}\na,0.016,0.004,0.001\nb,0.064,0.008,0.001\n"), &[], &[("a", 2.0), ("b", 3.0)]);
    }
    shows("rho E 1.6e-2 2.0 4e-3\nu 6.4e-2 3.0 8e-3\n", &[], &[("rho E", 2.0), ("u", 3.0)]);
}

#[test]
fn names_of_several_words_stand_over_errors_and_their_rates() {
    shows(&file("two_word_names.txt"), &["--expect", "2"], &[("u L2", 2.0), ("p L2", 3.0)]);
    let close = "cells dofs   u L2      p L2\n    8    9 1.600e-02 6.400e-02\n   16   17 4.000e-03 8.000e-03\n";
    shows(close, &[], &[("u L2", 2.0), ("p L2", 3.0)]);
    let groups = "       u             p\n N  error  order  error  order\n 8  0.016         0.064\n\
        16  0.004   2.00  0.008   3.00\n";
    shows(groups, &[], &[("u error", 2.0), ("p error", 3.0)]);
    shows("| N | u | p |\n| 8 | 0.016 | 0.064 |\n| 16 | 0.004 (2.0) | 0.008 (3.0) |\n", &[], &[("u", 2.0), ("p", 3.0)]);
    shows("# 1: cells\n# 2: u L2\n8 0.016\n16 0.004\n", &[], &[("u L2", 2.0)]);
}

#[test]
fn finite_element_tables_are_read_as_text_org_and_latex() {
    for name in ["super_columns.txt", "super_columns.org", "super_columns.tex"] {
        shows(&file(name), &[], &[("H1", 1.0), ("L2", 2.0)]).says("h = n^(-1/2)");
    }
    let values = "cells area error\n8 2.84 0.16\n16 2.96 0.04\n32 2.99 0.01\n";
    shows(values, &[], &[("error", 2.0)]).says("Not taken for errors: area");
}

#[test]
fn indices_and_labels_are_no_errors() {
    shows(&file("index_columns.csv"), &["--expect", "2"], &[("Errors", 2.0)]).says("Mesh, Degree");
    shows(&file("text_column.csv"), &["--expect", "2"], &[("err", 2.0)]).says("Not taken for errors: norm");
    shows(&file("nx1.dat"), &["--expect", "2"], &[("L1", 2.0)]).says("Nx2, Nx3, Ncycle");
    shows("dt,h=0.1,h=0.05\n0.2,0.4,0.8\n0.1,0.1,0.1\n", &[], &[("h=0.1", 2.0), ("h=0.05", 3.0)]);
    shows("n,cfl,method A,degree=2\n8,0.5,0.4,0.8\n16,0.4,0.1,0.1\n", &[], &[("method A", 2.0), ("degree=2", 3.0)]);
}

#[test]
fn the_tables_own_rates_settle_the_dimension() {
    shows(&file("rates_2d.csv"), &["--expect", "2"], &[("ScalarErrors", 2.0)]).says("h = n^(-1/2)");
    shows(&file("rates_2d.csv"), &["--dimension", "1"], &[("ScalarErrors", 1.0)]).says("are not the orders");
    shows("cells e rate\n8 0.16 -\n64 0.04 2.00\n512 0.01 2.00\n", &[], &[("e", 2.0)]).says("h = n^(-1/3)");
    // The rate 1 is also that of `L2` in one dimension, but it stands beside `H1`.
    shows("cells L2 H1 rate\n16 0.16 0.8 -\n64 0.04 0.4 1.00\n", &[], &[("L2", 2.0), ("H1", 1.0)]);
}

#[test]
fn factors_and_rates_by_unknowns_do_not_change_the_mesh() {
    // As an order, 4 would be that of two dimensions.
    shows("n e rate\n10 0.16 -\n20 0.04 4.00\n40 0.01 4.00\n", &[], &[("e", 2.0)]);
    shows("h dofs e rate\n0.25 16 0.16 -\n0.125 64 0.04 1.00\n", &[], &[("e", 2.0)]).says("another measure");
}

#[test]
fn an_open_dimension_is_named_with_what_it_would_give() {
    shows(&file("cells_2d.txt"), &[], &[("L2", 1.0)]).says("--dimension 2 would give 2.00 for L2");
    run(&file("cells_2d.txt"), &["--expect", "2"]).exits(1);
    shows(&file("cells_2d.txt"), &["--expect", "2", "--dimension", "2"], &[("L2", 2.0)]);
    assert!(!run(&file("advection.csv"), &[]).stdout.contains("--dimension"));
}

#[test]
fn a_reading_that_the_rates_contradict_does_not_pass() {
    let table = "n error rate\n10 1.60e-2 -\n20 4.00e-3 1.30\n40 1.00e-3 1.10\n";
    run(table, &["--expect", "2"]).exits(1).says("The rates in rate are not the orders of error");
    assert_eq!(run(table, &["--expect", "2", "--format", "json"]).json()["columns"][0]["verdict"], "contradicted");
    run(table, &["--expect", "2", "--n", "n"]).exits(0).says("are not the orders");
    let swapped = "n,L2,L2_rate,H1,H1_rate\n10,0.160,,0.800,\n20,0.040,1.00,0.400,2.00\n40,0.010,1.00,0.200,2.00\n";
    run(swapped, &["--expect", "1"]).exits(1).says("contradicted");
}

#[test]
fn without_a_mesh_column_the_rates_or_the_user_give_the_ratio() {
    shows(&file("no_mesh_column.txt"), &["--expect", "2"], &[("error", 2.0)]).says("by a factor of 2");
    shows("error EOC\n8.10e-1 -\n9.00e-2 2.00\n1.00e-2 2.00\n", &[], &[("error", 2.0)]).says("by a factor of 3");
    for table in ["level e\n1 0.81\n2 0.09\n4 0.001111\n", "e\n0.81\n0.09\n", "mesh e\ncoarse 0.81\nfine 0.09\n"] {
        run(table, &[]).exits(2);
        shows(table, &["--ratio", "3"], &[("e", 2.0)]);
    }
    shows("a 0.16 0.04 0.01\nb 0.8 0.4 0.2\n", &["--ratio", "2"], &[("a", 2.0), ("b", 1.0)]);
    run("h e\n0.3 0.81\n0.1 0.09\n", &["--ratio", "2"]).exits(2).says("does not change by the ratio");
    run("e\n0.81\n0.09\n", &["--ratio", "1"]).exits(2).says("above 1");
}

#[test]
fn each_block_of_a_file_is_judged_under_its_title() {
    let all = [("h error (l2)", 2.0), ("hu error (l2)", 3.0), ("h error (linf)", 1.0), ("hu error (linf)", 2.0)];
    shows(&file("blocks.txt"), &[], &all);
    shows(&file("blocks.txt"), &["--column", "l2", "--expect", "2"], &all[..2]);
    shows(&file("blocks.txt"), &["--column", "hu"], &[all[1], all[3]]);
    shows("# n e\n# a\n8 0.4\n16 0.2\n\n# b\n8 0.4\n16 0.1\n", &[], &[("e (a)", 1.0), ("e (b)", 2.0)]);
    shows("n e\np = 1\n8 0.4\n16 0.2\np = 2\n32 0.4\n64 0.1\n", &[], &[("e (p = 1)", 1.0), ("e (p = 2)", 2.0)]);
    shows("n e\n8 0.16\nn e\n16 0.04\nn e\n32 0.01\n", &[], &[("e", 2.0)]);
}

#[test]
fn long_format_is_split_by_its_keys() {
    shows(&file("long_format.csv"), &["--expect", "2"], &[("err (a)", 2.0), ("err (b)", 3.0)]).says("by method");
    shows(&file("long_format.csv"), &["--column", "b", "--expect", "3"], &[("err (b)", 3.0)]);
    let keys = "scheme,p,n,dofs,e\ncg,1,8,9,4\ncg,2,8,17,8\ndg,1,8,16,2\ncg,1,16,17,1\ncg,2,16,33,1\ndg,1,16,32,1\n";
    shows(keys, &[], &[("e (cg, p 1)", 2.0), ("e (cg, p 2)", 3.0), ("e (dg, p 1)", 1.0)]);
    shows("nu,h,e\n0.5,0.2,4\n0.5,0.1,1\n0.1,0.2,8\n0.1,0.1,1\n", &[], &[("e (nu 0.5)", 2.0), ("e (nu 0.1)", 3.0)]);
    shows("k,dofs,e\n1,10,4\n1,20,1\n2,30,8\n2,60,1\n", &[], &[("e (k 1)", 2.0), ("e (k 2)", 3.0)]);
    let appended =
        "# Nx1  Ncycle  L1  Max/L1\n8  5  4e-8  1.6\n16  10  1e-8  1.7\n8  10  8e-8  1.6\n16  20  1e-8  1.7\n";
    shows(appended, &[], &[("L1 (study 1)", 2.0), ("L1 (study 2)", 3.0)]).says("start again");
}

#[test]
fn data_frames_are_read_as_they_are_printed() {
    shows(&file("dataframe.txt"), &["--expect", "2"], &[("L2", 2.0)]);
    let frames = [
        "     N     L2  order\n4    8  0.016    NaN\n5   16  0.004    2.0\n\n[2 rows x 3 columns]\n",
        "       L2\nN\n8   0.016\n16  0.004\n",
        "# A tibble: 2 × 2\n      n    L2\n  <dbl> <dbl>\n1     8 0.016\n2    16 0.004\n",
        "shape: (2, 2)\n┌─────┬───────┐\n│ n   ┆ L2    │\n│ --- ┆ ---   │\n│ i64 ┆ f64   │\n╞═════╪═══════╡\n\
         │ 8   ┆ 0.016 │\n│ 16  ┆ 0.004 │\n",
    ];
    for frame in frames {
        shows(frame, &[], &[("L2", 2.0)]);
    }
    let indexed =
        "              L2\nmethod N\nup     8   0.016\n       16  0.004\nlw     8   0.064\n       16  0.008\n";
    shows(indexed, &[], &[("L2 (up)", 2.0), ("L2 (lw)", 3.0)]);
}

#[test]
fn logs_are_read_by_their_keys() {
    shows(&file("key_value.out"), &["--expect", "2"], &[("error", 2.0)]);
    shows("h=0.4 E=1.6E-2 r=1.83\nh=0.2 E=4.0E-3 r=2.00\nh=0.1 E=1.0E-3 r=2.00\n", &[], &[("E", 2.0)]);
    let steps = "  0 residual norm 1e-1\n  1 residual norm 1e-9\n";
    let lists = format!("N: 8 Error: [0.064, 0.016]\n{steps}N: 16 Error: [0.008, 0.004]\n{steps}");
    shows(&lists, &[], &[("Error [1]", 3.0), ("Error [2]", 2.0)]).says("lines 2–3, 5–6");
    let run_of = |n: u32, error: f64| format!("Running with n = {n}\n  L2 error: {error}\n");
    let sections = [
        "degree = 1\n".into(),
        run_of(8, 0.4),
        run_of(16, 0.1),
        "degree = 2\n".into(),
        run_of(8, 0.8),
        run_of(16, 0.1),
    ];
    shows(&sections.concat(), &[], &[("L2 error (degree 1)", 2.0), ("L2 error (degree 2)", 3.0)]);
    run("n = 8, error = 0.4\nn = 16, error = 0.1\nn = 32, error = nan\n", &[]).exits(1).says("blew up");
}

#[test]
fn lines_between_the_rows_are_left_out_and_named() {
    shows(&file("interleaved.ref"), &["--expect", "2"], &[("column 2", 2.0)]).says("lines 1, 3, 5, 7");
    shows("n e\n8 0.16\nwarning: 12 iterations at step 3\n16 0.04\n32 0.01\n", &[], &[("e", 2.0)]).says("line 3");
}

#[test]
fn an_epsilon_is_round_off_and_the_runs_after_it_were_not_made() {
    let table = file("eps_and_blank.md");
    shows(&table, &["--expect", "2"], &[("a", 2.0), ("b", 3.0)]).says("runs that were not made: line 6");
}

#[test]
fn a_label_names_its_own_block_whether_it_stands_before_or_after() {
    shows(&file("label_with_rates.txt"), &["--expect", "2"], &[("Error (Degree 1)", 2.0), ("Error (Degree 2)", 3.0)]);
    let logged: fn(u32, f64) -> String = |n, error| format!("n = {n}\n  error = {error:e}\n");
    let listed: fn(u32, f64) -> String = |n, error| format!("{n} {error:e}\n");
    // What stands above all blocks and above each, and how a row is written.
    let layouts = [("", "", logged), ("A study\nn error\n", "", listed), ("", "n error\n", listed)];
    for (top, header, row) in layouts {
        for (follows, second_start) in [(false, 10), (true, 10), (false, 8), (true, 8)] {
            let mut table = top.to_owned();
            for (degree, start) in [(1, 10), (2, second_start)] {
                let rows = [start, 2 * start, 4 * start].map(|n| row(n, f64::from(n).powi(-degree - 1))).concat();
                let (label, block) = (format!("Degree {degree}\n"), format!("{header}{rows}"));
                table += &if follows { block + &label } else { label + &block };
            }
            shows(&table, &[], &[("error (Degree 1)", 2.0), ("error (Degree 2)", 3.0)]);
        }
    }
    let words = "n e\n8 0.4\n16 0.2\nupwind\n8 0.4\n16 0.1\ncentral\n";
    shows(words, &[], &[("e (upwind)", 1.0), ("e (central)", 2.0)]);
    let timed = "n e\nupwind\n8 0.4\n16 0.2\ntook 3 s\ncentral\n8 0.4\n16 0.1\ntook 5 s\n";
    shows(timed, &[], &[("e (upwind)", 1.0), ("e (central)", 2.0)]);
}

#[test]
fn meshes_that_start_again_are_one_study_only_if_their_errors_lie_on_one_curve() {
    let two = "n e\n10 0.16\n20 0.04\n40 0.01\n8 0.064\n16 0.008\n32 0.001\n";
    shows(two, &[], &[("e (study 1)", 2.0), ("e (study 2)", 3.0)]);
    // As `ls` sorts the files of one study.
    shows("n e\n10 1024\n160 4\n20 256\n320 1\n40 64\n80 16\n", &[], &[("e", 2.0)]);
    let stray = "h e\n0.025 6.4e-4\n0.2 3.3e-3\n0.1 4.1e-4\n0.05 5.1e-5\n";
    run(stray, &[]).exits(2).says("line 4: the meshes start again").says("--h h");
    run(stray, &["--h", "h", "--expect", "2"]).exits(1);
}

#[test]
fn a_constant_setting_is_no_error() {
    shows(&file("constant_column.txt"), &["--expect", "2"], &[("error", 2.0)]).says("dt, Courant no");
    for (name, value, errors) in
        [("kappa", "3.333e-01", "error"), ("T", "1.0000", "L2"), ("beta", "0.500", "a"), ("nu", "1e-3", "a")]
    {
        let first = format!("{name},n,{errors}\n{value},8,0.16\n{value},16,0.04\n{value},32,0.01\n");
        let last = format!("n,{errors},{name}\n8,0.16,{value}\n16,0.04,{value}\n32,0.01,{value}\n");
        for table in [first, last] {
            shows(&table, &["--expect", "2"], &[(errors, 2.0)]).says(&format!("Not taken for errors: {name}"));
        }
    }
}

#[test]
fn an_error_that_never_falls_is_no_setting() {
    for (head, value) in [("L2,max", "0.5"), ("L2,Linf", "0.5"), ("a,b", "1.0"), ("a,b", "6.366e-01")] {
        let table = format!("n,{head}\n8,0.16,{value}\n16,0.04,{value}\n32,0.01,{value}\n");
        run(&table, &["--expect", "2"]).exits(1).says("the same on every mesh");
    }
}

#[test]
fn the_names_of_norms_are_labels() {
    shows(&file("norm_column.csv"), &["--expect", "2"], &[("error", 2.0)]);
    let table =
        |head: &str, a: &str, b: &str| format!("{head},h,e\n{a},0.2,0.4\n{a},0.1,0.1\n{b},0.2,0.8\n{b},0.1,0.1\n");
    shows(&table("error norm", "L^2", "H1"), &[], &[("e (L^2)", 2.0), ("e (H1)", 3.0)]);
    shows(&table("p-norm", "2", "inf"), &[], &[("e (p-norm 2)", 2.0), ("e (p-norm inf)", 3.0)]);
    run(&file("norm_column.csv").replace("0.2", ""), &[]).exits(2).says("line 2: column `h` gives no mesh");
    run("n,e,L2 norm\n8,0.4,inf\n16,0.1,inf\n", &[]).exits(1).says("blew up");
}

#[test]
fn meshes_may_be_the_heads_of_the_columns() {
    let expected = [("k = 1", 2.0), ("k = 2", 3.0)];
    shows(&file("meshes_as_heads.txt"), &[], &expected);
    let table = |heads: &str, [a, b]: [&str; 2], separator: &str| {
        format!("{heads}\n{a},0.16,0.04,0.01\n{b},0.64,0.08,0.01\n").replace(',', separator)
    };
    for separator in [",", "  ", " | ", " & "] {
        for heads in ["N = 8,N = 16,N = 32", "dx= 0.2,dx= 0.1,dx= 0.05", "h: 2^-2,h: 2^-3,h: 2^-4", "h,h/2,h/4"] {
            shows(&table(&format!("k,{heads}"), ["1", "2"], separator), &[], &expected);
            shows(&table(&format!("case,{heads}"), ["k = 1", "k = 2"], separator), &[], &expected);
        }
        for heads in ["k,1/4,1/8,1/16", "k,N8,N16,N32"] {
            run(&table(heads, ["1", "2"], separator), &[]).exits(2).says("line 1 seems to have meshes as column heads");
        }
    }
}
