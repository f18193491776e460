//! What the words of a header, a cell or a title say, beyond the name of a column.

use crate::text::squeeze;
use crate::values::highest::Highest;

/// The words of `deadline_us`, `TaskPeriod` or `$C_{i}$`, in lower case.
pub(crate) fn words(text: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut after_lower = false;
    for c in text.replace('ᵢ', "_i").replace("kHz", "Khz").chars() {
        spaced.extend((after_lower && c.is_uppercase()).then_some(' '));
        spaced.push(if c.is_alphanumeric() { c } else { ' ' });
        after_lower = c.is_lowercase();
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}

/// Whether a word is in a list that has spaces between its entries.
pub(crate) fn is_among(word: &str, list: &str) -> bool {
    list.split_whitespace().any(|entry| entry == word)
}

/// Whether a word has an entry of such a list inside it.
pub(crate) fn has_any(word: &str, list: &str) -> bool {
    list.split_whitespace().any(|entry| word.contains(entry))
}

pub(crate) fn says_non_preemptive(text: &str) -> bool {
    const PHRASES: &str = "nonpreempt nopreempt notpreempt unpreempt withoutpreempt notbepreempt \
                           neverpreempt limitedpreempt deferredpreempt preemptiondisabled \
                           preemptionoff cooperative runtocompletion runstocompletion uninterrupt \
                           noninterrupt";
    has_any(&squeeze(text), PHRASES)
}

pub(crate) fn says_preemptive(text: &str) -> bool {
    let has_the_word = has_any(
        &squeeze(text),
        "preemptive preemptible preemptable withpreemption schedfifo schedrr scheddeadline",
    );
    let is_named = words(text).iter().any(|word| word == "fpps");
    (has_the_word || is_named) && !names_a_non_preemptive_scheduler(text)
}

/// The priority order in the name of a scheduler, such as `G-EDF` or `rate monotonic`. A
/// partitioned scheduler is none that `check` could add.
pub(crate) fn order_named_by(text: &str) -> Option<&'static str> {
    const ORDERS: [(&str, &str, &str); 3] = [
        ("edf", "edf gedf npedf edfnp", "earliestdeadline"),
        ("rm", "rm rms nprm rmnp", "ratemonotonic"),
        ("dm", "dm dms npdm dmnp", "deadlinemonotonic"),
    ];
    let (words, joined) = (words(text), squeeze(text));
    if joined.contains("partition") || words.first().is_some_and(|word| word == "p") {
        return None;
    }
    let is_named = |&(_, names, phrase): &(&str, &str, &str)| {
        words.iter().any(|word| is_among(word, names)) || joined.contains(phrase)
    };
    ORDERS.into_iter().find(is_named).map(|order| order.0)
}

/// The schedulers under which every job runs to its end, in an order that a test can have.
const NON_PREEMPTIVE_SCHEDULERS: &str =
    "np npfp fpnp fpns npedf edfnp nprm rmnp npdm dmnp npg npgang";

/// The same for a text that may be just the name of a scheduler, such as `NP-EDF`.
pub(crate) fn names_a_non_preemptive_scheduler(text: &str) -> bool {
    let is_name =
        |word: &String| is_among(word, NON_PREEMPTIVE_SCHEDULERS) || is_among(word, "coop fcfs");
    says_non_preemptive(text) || words(text).iter().any(is_name)
}

/// Whether a text says that jobs run to their end, and nothing else that could limit or deny it.
pub(crate) fn says_just_non_preemptive(text: &str) -> bool {
    const PHRASES: &str = "nonpreempt nonpreemptive nonpreemptible nonpreemptable nonpreemption \
                           nopreempt nopreemption notpreemptive notpreemptible notpreemptable \
                           unpreemptible withoutpreemption cannotbepreempted neverpreempted \
                           preemptiondisabled preemptionoff runtocompletion runstocompletion \
                           uninterruptible noninterruptible";
    const NEUTRAL: &str =
        "fully global gang fixed priority fp rm dm edf scheduler scheduling task tasks job jobs";
    let mut words = words(text);
    words.retain(|word| !is_among(word, NEUTRAL));
    let phrase = words.concat();
    is_among(&phrase, PHRASES) || is_among(&phrase, NON_PREEMPTIVE_SCHEDULERS)
}

pub(crate) fn says_sporadic(text: &str) -> bool {
    has_any(
        &squeeze(text),
        "sporadic interarrival interrelease minseparation minimumseparation",
    )
}

/// Whether a sentence seems to say that a larger number is a higher priority. Prose is too loose to
/// follow.
pub(crate) fn may_call_the_largest_highest(text: &str) -> bool {
    let word = squeeze(text);
    let is_about_priorities = has_any(&word, "priorit urgent")
        && has_any(&word, "number value higheris loweris larger bigger greater");
    let has_an_equation =
        word.contains("priorit") && text.contains('=') && has_any(&word, "highest lowest");
    (is_about_priorities || has_an_equation)
        && !matches!(
            Direction::of(text),
            Direction::Said(Highest::Smallest) | Direction::Unsaid
        )
}

/// Whether a header says that its numbers are shares of something.
pub(crate) fn says_share(text: &str) -> bool {
    const WORDS: &str =
        "percent percents percentage pct permille ratio fraction share normalized normalised";
    text.contains(['%', '％', '‰']) || words(text).iter().any(|word| is_among(word, WORDS))
}

/// Whether the words in a header's brackets may give a unit or a factor, and are not just a remark.
pub(crate) fn may_be_a_unit(aside: &[String]) -> bool {
    const WORDS: &str = "tick ticks cycle cycles cyc clk clock clocks unit units tu slot slots \
                         quanta frames samples instr instructions flop flops min mins minute \
                         minutes h hr hrs hour hours d day days rpm mhz ghz per x k m thousand \
                         thousands million millions log times rel relative period t wcet c";
    aside
        .iter()
        .any(|word| is_among(word, WORDS) || word.contains(|c: char| c.is_numeric()))
}

/// What a header says of which priorities are the highest.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Unsaid,
    Said(Highest),
    /// It seems to say something, which is not understood.
    Unclear,
}

/// A word that points to one end of the numbers, or of the priorities.
#[derive(Debug, Clone, Copy)]
struct End {
    is_upper: bool,
    is_number: bool,
}

impl Direction {
    /// Reads a remark such as `higher = more urgent` or `1 is highest, 9 lowest`.
    ///
    /// Each statement pairs an end of the numbers with an end of the priorities, in either order.
    /// The largest number is the highest if both are upper ends, or both are lower ends.
    pub fn of(remark: &str) -> Self {
        const UPPER: &str = "high higher highest large larger largest big bigger biggest greater \
                             greatest more most max maximum top best better wins";
        const LOWER: &str =
            "low lower lowest small smaller smallest less least min minimum bottom worst worse";
        const URGENT: &str = "urgent important critical";
        const DOUBTFUL: &str = "not non first last to ascending descending asc desc increasing \
                                decreasing inverse inverted reverse reversed posix linux sched \
                                fifo nice freertos osek autosar simso";
        let words = words(remark);
        let mut ends = Vec::new();
        for (position, word) in words.iter().enumerate() {
            let is_graded = position > 0 && is_among(&words[position - 1], "more most less least");
            match word.parse::<u64>() {
                Ok(number) => {
                    let is_negative = remark.contains(&format!("-{number}"))
                        || remark.contains(&format!("−{number}"));
                    ends.push(End {
                        is_upper: number > 1 && !is_negative,
                        is_number: true,
                    });
                }
                Err(_) if is_among(word, LOWER) => ends.push(End {
                    is_upper: false,
                    is_number: false,
                }),
                Err(_) if is_among(word, UPPER) || (is_among(word, URGENT) && !is_graded) => {
                    ends.push(End {
                        is_upper: true,
                        is_number: false,
                    });
                }
                Err(_) => {}
            }
        }
        if words.iter().any(|word| is_among(word, DOUBTFUL))
            && !ends.iter().any(|end| end.is_number)
        {
            return Self::Unclear;
        }
        if ends.iter().all(|end| end.is_number) {
            // A bare range, such as 1-99, says nothing.
            return if remark.contains(['↑', '↓', '<', '>']) {
                Self::Unclear
            } else {
                Self::Unsaid
            };
        }
        let is_linked = remark.contains(['=', ':', '→', '>']) || words.len() > ends.len();
        let is_denied = words.iter().any(|word| is_among(word, "not non"));
        let statement = |pair: &[End]| match *pair {
            [a, b] if a.is_number && b.is_number => Self::Unclear,
            [a, b] if is_denied || !(is_linked || a.is_number || b.is_number) => Self::Unclear,
            [a, b] => Self::Said(if a.is_upper == b.is_upper {
                Highest::Largest
            } else {
                Highest::Smallest
            }),
            _ => Self::Unclear,
        };
        let agreed = |a: Self, b: Self| if a == b { a } else { Self::Unclear };
        ends.chunks(2)
            .map(statement)
            .reduce(agreed)
            .unwrap_or(Self::Unsaid)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_direction_is_followed_only_where_it_is_plain() {
        let largest = [
            "higher = more urgent",
            "larger number is higher priority",
            "99 = highest",
            "0 = lowest",
            "lower is less important",
            "1 = low, 10 = high",
            "highest wins: max is best",
        ];
        let smallest = [
            "1 = highest",
            "0 highest",
            "lower = more urgent",
            "smaller value means higher priority",
            "1 = highest to 5 = lowest",
            "-20 = highest",
            "higher = less urgent",
        ];
        let unclear = [
            "high to low",
            "highest first",
            "descending",
            "high",
            "high..low",
            "1 = highest, 9 = highest",
            "POSIX",
            "↑",
        ];
        for (remarks, expected) in [
            (&largest[..], Direction::Said(Highest::Largest)),
            (&smallest, Direction::Said(Highest::Smallest)),
            (&unclear, Direction::Unclear),
            (&["", "RM", "1-99", "fixed"], Direction::Unsaid),
        ] {
            remarks
                .iter()
                .for_each(|remark| assert_eq!(Direction::of(remark), expected, "{remark}"));
        }
    }
}
