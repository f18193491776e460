//! The text of one set: a table of its verdicts, and then each distinct reason once.

use unicode_width::UnicodeWidthStr;

use ganglab_model::Verdict;

/// What one test says of a set.
pub(crate) struct Account<'a> {
    pub test: &'a str,
    pub verdict: Verdict,
    /// Each may have several lines.
    pub reasons: Vec<String>,
}

/// The reasons that exactly these tests give.
struct Group<'a> {
    /// Positions among the accounts, rising.
    tests: Vec<usize>,
    reasons: Vec<&'a str>,
}

pub(crate) fn digest(accounts: &[Account<'_>]) -> String {
    let width = accounts
        .iter()
        .map(|account| account.test.width())
        .max()
        .unwrap_or(0);
    let mut text = String::new();
    for Account { test, verdict, .. } in accounts {
        let padding = " ".repeat(width - test.width());
        text += &format!("  {test}{padding}  {verdict}\n");
    }
    for (position, group) in groups(accounts).iter().enumerate() {
        if accounts.len() > 1 {
            let names = Vec::from_iter(group.tests.iter().map(|&test| accounts[test].test));
            let who = if names.len() == accounts.len() {
                "every test".into()
            } else {
                names.join(", ")
            };
            let gap = if position == 0 { "\n" } else { "" };
            text += &format!("{gap}  Under {who}:\n");
        }
        for line in group.reasons.iter().flat_map(|reason| reason.lines()) {
            text += "      ";
            text += line;
            text += "\n";
        }
    }
    text
}

/// In the order in which the tests give their first reasons.
fn groups<'a>(accounts: &'a [Account<'_>]) -> Vec<Group<'a>> {
    let mut groups: Vec<Group> = Vec::new();
    for (position, account) in accounts.iter().enumerate() {
        for reason in &account.reasons {
            let gives_it = |test: &usize| accounts[*test].reasons.contains(reason);
            let tests = Vec::from_iter((0..accounts.len()).filter(gives_it));
            if tests[0] < position {
                continue;
            }
            match groups.iter_mut().find(|group| group.tests == tests) {
                Some(group) => group.reasons.push(reason),
                None => groups.push(Group {
                    tests,
                    reasons: vec![reason],
                }),
            }
        }
    }
    groups
}
