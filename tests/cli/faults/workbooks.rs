//! Cells that show something else than they store.

use super::{check, refuses, verdict};

/// LibreOffice has saved these from the last, which openpyxl wrote. Each sheet is one case.
const WITH_FORMATS: [&str; 4] = [
    "formats.xlsx",
    "formats.xls",
    "formats.ods",
    "formats-openpyxl.xlsx",
];

#[test]
fn a_formula_that_nothing_has_computed_is_refused() {
    for (file, column) in [
        ("formula-xlsxwriter.xlsx", "jitter"),
        ("formula-odfpy.ods", "deadline"),
        ("formula-xlwt.xls", "deadline"),
        ("formats-openpyxl.xlsx --sheet Computed", "wcet"),
    ] {
        let words = format!("line 2: `{column}` is a formula without a value. Open the workbook");
        refuses(&format!("{file} -m 1 --test np-gang/dm"), &words);
    }
}

#[test]
fn a_computed_formula_may_be_zero_or_empty() {
    for file in &WITH_FORMATS[..3] {
        let output = check(&format!("{file} -m 1 --sheet Computed"));
        assert!(output.out.contains("U = 0.100"), "{file}");
        assert_eq!(output.err, "");
    }
}

#[test]
fn a_number_has_fifteen_digits() {
    let (verdict, warnings) = verdict("noise.xlsx -m 1 --test gang/edf");
    assert_eq!(verdict, "schedulable");
    assert!(warnings.contains("a stored value that no spreadsheet has computed"));
}

#[test]
fn a_unit_in_a_number_format_counts() {
    assert_eq!(
        verdict("unit-sci.xlsx -m 1 --test gang/edf").0,
        "unschedulable"
    );
    for file in WITH_FORMATS {
        let output = check(&format!("{file} -m 1 --sheet Units"));
        assert!(output.out.contains("U = 4.000"), "{file}");
    }
}

#[test]
fn a_format_that_may_change_a_time_is_refused() {
    refuses("unit-thousands.xlsx -m 1", "number format of `period`");
    for file in WITH_FORMATS {
        for (sheet, words) in [
            ("Thousands", "line 2: the number format of `period`"),
            ("Minutes", "line 2: the number format of `wcet`"),
            ("Condition", "line 2: the number format of `wcet`"),
            ("Percent", "wcet `0.5 (a percentage)`"),
        ] {
            refuses(&format!("{file} -m 1 --sheet {sheet}"), words);
        }
    }
}

#[test]
fn formats_and_formulas_that_change_no_verdict_are_read() {
    for file in WITH_FORMATS {
        let output = check(&format!("{file} -m 1 --sheet Harmless --test gang/dm"));
        assert!(output.out.contains("Set 1: 1 task"), "{file}");
        assert!(output.out.contains("P = 5000"), "{file}");
    }
}

#[test]
fn hidden_rows_and_columns_are_named() {
    let (_, warnings) = verdict("hidden-row.xlsx -m 1 --test gang/edf");
    assert!(warnings.contains("row 3 is hidden"), "{warnings}");
    for file in WITH_FORMATS {
        let (_, warnings) = verdict(&format!("{file} -m 1 --sheet Hidden"));
        assert!(warnings.contains("row 3 is hidden"), "{file}: {warnings}");
        assert!(
            warnings.contains("column D is hidden"),
            "{file}: {warnings}"
        );
    }
}

#[test]
fn a_fraction_that_is_cut_short_gets_a_warning_and_words_around_text_are_refused() {
    for file in WITH_FORMATS {
        let (_, warnings) = verdict(&format!("{file} -m 1 --sheet Third --test gang/dm"));
        assert!(
            warnings.contains("cut short at 15 digits"),
            "{file}: {warnings}"
        );
        refuses(
            &format!("{file} -m 1 --sheet Text"),
            "line 1: the number format of `wcet`",
        );
    }
}
