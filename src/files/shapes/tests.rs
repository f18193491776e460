//! Each shape gives the set that was written, or a refusal.

use std::io::{Cursor, Write};

use ganglab_generate::{between, Random};
use ganglab_model::Task;
use ganglab_reference as reference;
use ganglab_reference::pick;

use crate::tests::formats::{assert_refused, first_tasks, on_two, read_with};
use crate::{Hints, Sets};

/// A header, if there is one, and then the rows.
struct Table {
    has_header: bool,
    titles: Vec<&'static str>,
    rows: Vec<Vec<String>>,
}

impl Table {
    fn lines(&self) -> impl Iterator<Item = Vec<String>> + '_ {
        let header = self
            .has_header
            .then(|| self.titles.iter().map(|&title| title.to_owned()).collect());
        header.into_iter().chain(self.rows.iter().cloned())
    }

    fn styled(&self, random: &mut Random, styles: &[&str], between_cells: &str) -> Vec<String> {
        let mut line = |cells: Vec<String>| {
            Vec::from_iter(
                cells
                    .iter()
                    .map(|cell| pick(random, styles).replace('@', cell)),
            )
            .join(between_cells)
        };
        self.lines().map(&mut line).collect()
    }

    fn markdown(&self, random: &mut Random) -> Vec<u8> {
        let edge = pick(random, &["|", ""]);
        let mut lines = self.styled(random, &[" @ ", "@", "**@**", "`@`", "$@$"], "|");
        lines.insert(
            1,
            vec![pick(random, &["---", ":-:", " --: "]); self.titles.len()].join("|"),
        );
        let table: String = lines
            .iter()
            .map(|line| format!("{edge}{line}{edge}\n"))
            .collect();
        pick(
            random,
            &["@", "# Tasks\n\n@\nThat is all.\n", "```markdown\n@```\n"],
        )
        .replace('@', &table)
        .into()
    }

    fn latex(&self, random: &mut Random) -> Vec<u8> {
        let styles = [
            " @ ",
            "$@$",
            "\\textbf{@}",
            "{\\bf @}",
            "\\multicolumn{1}{c|}{@}",
            "\n@",
            "\\cellcolor{red!20}@",
        ];
        let ends = [
            " \\\\\n",
            "\\\\ \\hline ",
            " \\\\[2pt] % 1 & 2\n",
            "\\\\\n\\cmidrule(lr){1-2}\n",
            "\\tabularnewline\n",
        ];
        let rows: String = self
            .styled(random, &styles, "&")
            .iter()
            .map(|row| format!("{row}{}", pick(random, &ends)))
            .collect();
        let frames = [
            "\\begin{tabular}{|c|p{2cm}|}\\toprule\n@\\end{tabular}",
            "\\begin{table}[h]\\caption{Set \
             1}\n\\begin{tabularx}{0.5\\textwidth}{*{3}{c}}\n@\\bottomrule\\end{tabularx}\\\
             end{table}",
        ];
        pick(random, &frames).replace('@', &rows).into()
    }

    fn tuples(&self, random: &mut Random) -> Vec<u8> {
        let (row, separator) = (
            pick(random, &["(@)", "[@]", "{@}", "Task(@)"]),
            pick(random, &[",\n", ", ", "\n", ", # 1, 2\n"]),
        );
        let rows = Vec::from_iter(
            self.styled(random, &["@", " @"], ",")
                .iter()
                .map(|cells| row.replace('@', cells)),
        );
        pick(
            random,
            &["@", "[@]", "tasks = [\n@,\n]", "```python\n(@,)\n```"],
        )
        .replace('@', &rows.join(separator))
        .into()
    }

    fn json(&self, random: &mut Random) -> Vec<u8> {
        let entries = ["\"K\": V", "\"K\":\"V\"", "\n 'K': V"];
        let mut object = |row: &Vec<String>| {
            let entry = |(key, value): (&&str, &String)| {
                pick(random, &entries).replace('K', key).replace('V', value)
            };
            format!(
                "{{{}}}",
                Vec::from_iter(self.titles.iter().zip(row).map(entry)).join(",")
            )
        };
        let rows = Vec::from_iter(self.rows.iter().map(&mut object)).join(",");
        pick(
            random,
            &["[@]", "{\"tasks\": [@]}", "[{\"m\": 6, \"tasks\": [@]}]"],
        )
        .replace('@', &rows)
        .into()
    }

    fn xlsx(&self, random: &mut Random) -> Vec<u8> {
        let (top, left) = (between(random, 1, 3), between(random, 0, 3) as u8);
        let mut rows = String::new();
        for (row, cells) in (top..).zip(self.lines()) {
            let cell = |(column, text): (u8, String)| match text.parse::<u64>() {
                Ok(_) => format!("<c r=\"{}{row}\"><v>{text}</v></c>", char::from(column)),
                Err(_) => format!(
                    "<c r=\"{}{row}\" t=\"inlineStr\"><is><t>{text}</t></is></c>",
                    char::from(column)
                ),
            };
            rows += &format!(
                "<row r=\"{row}\">{}</row>",
                (b'A' + left..).zip(cells).map(cell).collect::<String>()
            );
        }
        let relation = |kind: &str, target: &str| {
            let kind = format!(
                "http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}"
            );
            format!(
                "<Relationships><Relationship Id=\"r\" Type=\"{kind}\" \
                 Target=\"{target}\"/></Relationships>"
            )
        };
        archive(&[
            (
                "_rels/.rels",
                &relation("officeDocument", "xl/workbook.xml"),
            ),
            (
                "xl/workbook.xml",
                "<workbook><sheets><sheet name=\"S\" sheetId=\"1\" \
                 r:id=\"r\"/></sheets></workbook>",
            ),
            (
                "xl/_rels/workbook.xml.rels",
                &relation("worksheet", "worksheets/s.xml"),
            ),
            (
                "xl/worksheets/s.xml",
                &format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
            ),
        ])
    }

    fn ods(&self, _: &mut Random) -> Vec<u8> {
        let cell = |text: &String| match text.parse::<u64>() {
            Ok(_) => {
                format!("<table:table-cell office:value-type=\"float\" office:value=\"{text}\"/>")
            }
            Err(_) => {
                format!(
                    "<table:table-cell \
                     office:value-type=\"string\"><text:p>{text}</text:p></table:table-cell>"
                )
            }
        };
        let row = |cells: Vec<String>| {
            format!(
                "<table:table-row>{}</table:table-row>",
                cells.iter().map(cell).collect::<String>()
            )
        };
        let rows: String = self.lines().map(row).collect();
        archive(&[
            ("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
            ("META-INF/manifest.xml", "<manifest:manifest/>"),
            (
                "content.xml",
                &format!(
                    "<office:body><table:table table:name=\"S\">{rows}</table:table></office:body>"
                ),
            ),
        ])
    }
}

fn archive(files: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in files {
        let stored = zip::write::SimpleFileOptions::default()
            .compression_method(zip::CompressionMethod::Stored);
        archive.start_file(*name, stored).unwrap();
        archive.write_all(content.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn a_random_set_in_any_shape_is_read_back_and_a_spoilt_one_is_refused() {
    let random = &mut reference::random("shapes");
    let shapes = [
        Table::markdown,
        Table::latex,
        Table::tuples,
        Table::json,
        Table::xlsx,
        Table::ods,
    ];
    for round in 0..3000 {
        let set = reference::task_set(random, 5, &[7, 1000, 123_456_789_012]);
        let mut titles = vec!["offset", "width", "bcet", "wcet", "deadline", "period"];
        let turn = between(random, 0, 5) as usize;
        titles.rotate_left(turn);
        let row = |task: &Task| {
            let mut cells = [
                task.offset,
                task.width.into(),
                task.bcet,
                task.wcet,
                task.deadline,
                task.period,
            ];
            cells.rotate_left(turn);
            cells.map(|cell| cell.to_string()).to_vec()
        };
        let (has_header, is_named) = pick(random, &[(true, false), (true, true), (false, true)]);
        let mut table = Table {
            has_header,
            titles,
            rows: set.tasks().iter().map(row).collect(),
        };
        let is_spoilt = between(random, 0, 3) == 0;
        if is_spoilt {
            let row = between(random, 0, set.tasks().len() as u64 - 1) as usize;
            let cell = &mut table.rows[row][between(random, 0, 5) as usize];
            *cell = pick(random, &["~@", "@?", "@^2", "@//2", "about @", "@-@"]).replace('@', cell);
        }
        let columns = table
            .titles
            .iter()
            .filter(|_| is_named)
            .map(|&title| title.to_owned())
            .collect();
        let file = shapes[round % shapes.len()](&table, random);
        let read = read_with(
            &file,
            Hints {
                processors: Some(set.processors()),
                columns,
                ..Hints::default()
            },
        );
        let is_right = match &read {
            Ok((Sets::Tasks(entries), _)) => {
                !is_spoilt && entries.len() == 1 && entries[0].set == set
            }
            Ok((Sets::Jobs(_), _)) => false,
            Err(_) => is_spoilt,
        };
        assert!(
            is_right,
            "{}\n{:?}",
            String::from_utf8_lossy(&file),
            read.map_err(|error| error.to_string())
        );
    }
}

#[test]
fn a_fault_is_reported_at_the_line_of_the_file() {
    assert_refused(
        "# Title\n\n|C|T|\n|-|-|\n|1|5|\n|x|5|\n",
        "f, line 6: C `x`",
    );
    assert_refused(
        "\\begin{tabular}{cc}\n\\hline\nC & T \\\\ \\hline\n% note\n1 & 5 \\\\\n\\hline\nx & \
         5\n\\end{tabular}",
        "line 7: C `x`",
    );
    assert_refused(
        "[{\"C\": 1,\n  \"T\": 5}, {\"C\": 1, \"T\": 5},\n\n {\"C\": 0, \"T\": 5}]",
        "line 4: wcet is zero",
    );
    assert_refused(
        "[(C, T),\n (1, 5),\n (1,, 5)]",
        "line 3: a value is missing",
    );
    assert_refused(
        "{\"tasks\": [\n{\"C\": 1, \"T\": 5}\n",
        "line 1: a bracket opens here",
    );
    assert_refused(
        "\x1b[32m|C|T|\x1b[0m\n|-|-|\n|1|5|\n",
        "line 3: the row has 2 cells and the first 4",
    );
    assert_refused("My tasks\n(C, T)\n(0, 5)\n", "line 3: wcet is zero");
    assert_refused("```\nC,T\n0,5\n```\n", "line 3: wcet is zero");
}

#[test]
fn latex_spans_repeat_their_value_and_its_units_count() {
    let table = r"$\tau_i$ & $v_i$ & $C_i$ [\si{\micro\second}] & $D_{i}$ (ms) & $T_i$ (ms) \\
                  $\tau_1$ & \multirow{2}{*}{2} & 1\,500 & \multicolumn{2}{c}{4} \\
                  $\tau_2$ & & \SI{2}{\ms} & 3 & 5 \\";
    let expected = [
        Task::new(1500, 4000),
        Task::new(2000, 5000).with_deadline(3000),
    ];
    assert_eq!(
        first_tasks(table).0,
        expected.map(|task| task.with_width(2))
    );
    for cell in [
        r"\frac{1}{2}",
        "10^3",
        "1^{2}",
        r"1\footnote{2}",
        r"\sout{1}",
        r"\textbf{1}\textbf{2}",
        r"\multirow{-2}{*}{1}",
    ] {
        assert_refused(&format!(r"C & T \\ {cell} & 9999 \\"), "line 1");
    }
    assert_refused("C & T & D (%) \\\\\n1 & 100 & 50 \\\\\n", "percentages");
}

#[test]
fn no_row_outside_a_table_is_skipped_without_a_word() {
    for text in [
        "|C|T|\n|-|-|\n|1|5|\n2 7\n",
        "```\nC,T\n1,5\n```\n2,7\n",
        "\\begin{tabular}{cc}C&T\\\\1&5\\end{tabular}\n2&7\\\\",
    ] {
        assert!(
            on_two(text).unwrap().1[0].contains("this holds a number"),
            "{text}"
        );
    }
    assert!(on_two("|C|T|\n|-|-|\n|1|5|\n\n|C|T|\n|-|-|\n|2|7|\n")
        .unwrap()
        .1[0]
        .contains("--split-at-blank-lines"));
}

#[test]
fn the_keys_of_a_set_hold_for_its_tasks() {
    let tasks = r#""tasks": [{"wcet": 1, "period": 5, "deadline": null}, {"period": 7, "wcet": 2, "width": 2}]"#;
    let text = format!("{{\"name\": \"a\", \"cores\": 3, {tasks}}}\n{{\"m\": 4, {tasks}}}");
    let Sets::Tasks(entries) = read_with(text, Hints::default()).unwrap().0 else {
        panic!()
    };
    assert_eq!(
        Vec::from_iter(
            entries
                .iter()
                .map(|entry| (&*entry.id, entry.set.processors()))
        ),
        [("a", 3), ("1", 4)]
    );
    assert_eq!(
        entries[1].set.tasks(),
        [Task::new(1, 5), Task::new(2, 7).with_width(2)]
    );
    assert_refused(&format!("{{\"preemptive\": false, {tasks}}}"), "`np-gang`");
    assert_refused(
        &format!("{{\"speed\": 0.5, {tasks}}}"),
        "`speed` is not understood",
    );
    assert_refused(r#"[{"wcet": 1, "period": 5, "affinity": [0]}]"#, "pinning");
    assert_eq!(
        first_tasks(r#"[{"wcet": 1, "period": 5, "tags": ["x"]}]"#).0,
        [Task::new(1, 5)]
    );
    assert!(on_two("[SporadicTask(C=1, T=5)]").unwrap().0.are_sporadic());
}

#[test]
fn a_list_that_could_be_misread_is_refused() {
    let columns = || Hints {
        processors: Some(1),
        columns: vec!["C".into(), "T".into()],
        ..Hints::default()
    };
    for text in [
        r#"{"wcet": [1, 2], "period": [5, 7]}"#,
        r#"{"wcet": {"0": 1, "1": 2}, "period": {"0": 5, "1": 7}}"#,
        r#"{"periodic": [[1, 5]], "sporadic": [[2, 7]]}"#,
        r#"[{"wcet": 1, "wcet": 9, "period": 5}]"#,
        r#"[{"set": 1, "tasks": [[1, 5]]}, {"set": 1, "tasks": [[2, 7]]}]"#,
        r#"[{"tasks": [[1, 5]]}, {"tasks": []}]"#,
        "tasks.append((1, 5))\ntasks.append((2, 7))",
        "wcets = [1, 6]\nperiods = [2, 10]",
        "Cs = [1, 6]\nTs = [2, 10]",
        "[(1, 5)] * 3",
        "2 * (1, 5)",
        "[1 500; 2 700]",
        "[1 500, 2 700]",
        "[(1, 5), (2, 7), ...]",
    ] {
        assert!(read_with(text, columns()).is_err(), "{text}");
    }
    assert_refused(
        "tasks:\n  - name: a\n    wcet: 1\n    period: 5\n",
        "this is YAML",
    );
    assert_refused(r#"[{"run": 1, "every": 5}]"#, "JSON of another shape");
}

#[test]
fn each_limit_has_its_refusal() {
    assert_refused(&"[".repeat(1_000_000), "limit of 32");
    assert_refused(
        &format!("{}\n|-|-|\n", "|C".repeat(100_000)),
        "limit of 1000 columns",
    );
    assert_refused(
        &format!("{}\n1\n", "x,".repeat(2000)),
        "limit of 1000 columns",
    );
    assert_refused(
        r"C & \multicolumn{999999999999}{c}{T} \\ 1 & 5 \\",
        "limit of 1000 columns",
    );
    let keys: String = (0..2000).map(|key| format!("{{\"k{key}\": 1}},")).collect();
    assert_refused(&format!("[{keys}]"), "limit of 1000 keys");
    assert_refused(
        &format!("C & T \\\\ {} 1 & 5 \\\\", "{".repeat(1_000_000)),
        "never closes",
    );
}

#[test]
fn a_damaged_workbook_is_refused_or_read_as_it_was() {
    let random = &mut reference::random("damaged workbooks");
    for ending in ["xlsx", "xls", "ods"] {
        let whole = std::fs::read(format!(
            "{}/../../tests/cases/files/workbook.{ending}",
            env!("CARGO_MANIFEST_DIR")
        ))
        .unwrap();
        let read = |bytes: &[u8]| {
            read_with(
                bytes,
                Hints {
                    processors: Some(4),
                    sheet: Some("Tasks".into()),
                    ..Hints::default()
                },
            )
        };
        let expected = read(&whole).unwrap().0;
        let mut refused = 0;
        for _ in 0..150 {
            let mut damaged = whole.clone();
            damaged[between(random, 8, whole.len() as u64 - 1) as usize] ^=
                1 << between(random, 0, 7);
            damaged.truncate(pick(random, &[whole.len(), whole.len(), whole.len() / 2]));
            match read(&damaged) {
                // The old format has no checksum.
                Ok((sets, _)) => assert!(sets == expected || ending == "xls"),
                Err(_) => refused += 1,
            }
        }
        assert!(refused > 20, "{ending}: {refused}");
    }
}
