use super::*;

fn markdown(document: &Document) -> String {
    document.files("page").remove(0).1
}

fn uncoloured(document: &Document) -> String {
    anstream::adapter::strip_str(&document.terminal()).to_string()
}

#[test]
fn text_stays_text_in_markdown() {
    let mut page = Document::new("<b>x</b> #");
    page.paragraph("1. [a](b) *c* $d$\n# e").list(["- _f_ s_xx", "1.5 `g`"]);
    let expected = r"# \<b\>x\</b\> \#

1\. \[a\](b) \*c\* \$d\$ \# e

- \- \_f\_ s_xx
- 1.5 \`g\`
";
    assert_eq!(markdown(&page), expected);
}

#[test]
fn nothing_breaks_out_of_a_cell_or_a_fence() {
    let mut table = Table::new(["a|b", "c", "d"]).right(2..);
    table.row(cells![Inline::code("x|`y"), Inline::math("|x|", "|x|")]);
    let mut page = Document::default();
    page.table(table).math("", "```\nz");
    let expected = r"| a\|b | c | d |
|---|---|--:|
| `` x\|`y `` | $`\vert x\vert`$ |  |

````math
```
z
````
";
    assert_eq!(markdown(&page), expected);
}

#[test]
fn figures_become_files_beside_the_page() {
    let mut page = Document::default();
    page.figure("../plot", "one", "1".into()).figure("Plot", "two", "2".into());
    let files = page.files("paper/muscl");
    let paths: Vec<_> = files.iter().map(|(path, _)| path).collect();
    assert_eq!(paths, ["paper/muscl.md", "paper/muscl.plot.svg", "paper/muscl.Plot-2.svg"]);
    assert_eq!(files[0].1, "![one](muscl.plot.svg)\n\n![two](muscl.Plot-2.svg)\n");
    assert_eq!(page.terminal(), "");
}

#[test]
fn the_terminal_wraps_prose_and_cells_and_loses_no_word() {
    let long = "word ".repeat(60);
    let mut table = Table::new(["verdict", "why"]);
    table.row(cells![Inline::good("proved"), &long]);
    let mut page = Document::default();
    page.paragraph(text![&long, Inline::math("1 − λ", "")]).list([&long]).table(table);
    let screen = uncoloured(&page);
    assert!(screen.lines().all(|line| line.chars().count() <= 101), "{screen}");
    assert_eq!(screen.matches("word").count(), 180);
    assert!(screen.contains("1 − λ"));
    assert!(page.terminal().contains("\u{1B}[32mproved"));
}

#[test]
fn text_cannot_steer_the_terminal() {
    let hostile = "a\u{1B}[2J\u{7}\u{9B}\u{202E}b";
    let mut table = Table::new([hostile]);
    table.row([hostile]);
    let mut page = Document::default();
    page.paragraph(hostile).math(hostile, "").table(table);
    assert!(!page.terminal().contains(['\u{1B}', '\u{7}', '\u{9B}', '\u{202E}']));
}

#[test]
fn text_stays_text_in_latex() {
    let mut page = Document::new("50% of \\input{x} & $y_1^2$ #");
    page.paragraph("λ ≤ 10⁻³, é\n\n--n ☃").list(["[a] ~"]).list(Vec::<Line>::new());
    let expected = r"% Needs \usepackage{amsmath}.
\begingroup\sloppy

\section*{50\% of \textbackslash{}input\{x\} \& \$y\_1\textasciicircum{}2\$ \#}

$\lambda \le 10^{-3}$, é  -{}-n [U+2603]

\begin{itemize}
\item {}[a] \textasciitilde{}
\end{itemize}

\endgroup
";
    assert_eq!(page.latex(), expected);
}

#[test]
fn a_latex_table_sets_numbers_and_wraps_what_is_too_wide() {
    let mut table = Table::new(["name", "1e5", "why"]).right([1]);
    table.row(cells!["1e5", "-1.50e-03", Inline::math("", "Γ \\lt é")]);
    let narrow = Document::default().table(table.clone()).latex();
    assert!(narrow.contains("{lrl}\n\\hline\nname & 1e5 & why \\\\"), "{narrow}");
    assert!(narrow.contains(r"1e5 & $-1.50 \times 10^{-3}$ & ${\Gamma} < \text{é}$ \\"), "{narrow}");
    table.row(cells!["", "", "word ".repeat(40)]);
    let wide = Document::default().table(table).latex();
    assert!(wide.contains("{lrp{0.") && wide.contains("word \\tabularnewline"), "{wide}");
}

#[test]
fn a_hint_is_for_the_terminal_alone() {
    let hint = || Inline::hint(" Try `--set`.");
    let mut page = Document::default();
    page.paragraph(text!["It is cut.", hint()]).list([hint()]).paragraph(hint());
    assert_eq!(page.terminal().matches("--set").count(), 3);
    assert_eq!(markdown(&page), "It is cut.\n");
    assert_eq!(page.latex(), Document::default().paragraph("It is cut.").latex());
}

#[test]
fn mathematics_in_running_text_is_set_whole() {
    let lambda = Inline::math("λ", "\\lambda");
    let line = text!["(At ", lambda, " = 0.8, n = 40.) In L∞, by 1 + O(h) on cell -1; α = 1e-6 is `a` in 2 ways."];
    let expected = r"(At $\lambda = 0.8$, $n = 40$.) In $L^\infty$, by $1 + O(h)$ on cell $-1$; $\alpha = 10^{-6}$ is \texttt{a} in 2 ways.";
    let latex = Document::default().paragraph(line).latex();
    assert!(latex.contains(expected), "{latex}");
}

#[test]
fn a_latex_table_with_too_many_columns_is_cut_and_repeats_the_first() {
    let mut table = Table::new((0..12).map(|k| format!("column{k}"))).right(1..);
    table.row(["key"].into_iter().chain(["1.234e-05"; 11]));
    let latex = Document::default().table(table).latex();
    assert!(
        latex.matches("key").count() > 1 && latex.matches("key").count() == latex.matches("\\end{tabular}").count()
    );
    assert_eq!(latex.matches("1.234 \\times 10^{-5}").count(), 11);
}
