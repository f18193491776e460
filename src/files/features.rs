//! What files can ask for and the model cannot hold, and which of its values have no effect.

use std::collections::BTreeSet;

use super::number::{DecimalMark, Number};
use super::text::squeeze;
use super::units::TimeUnit;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Feature {
    Jitter,
    Blocking,
    Suspension,
    Pinning,
    Resources,
    Overheads,
    NonPreemption,
    Precedence,
    Aperiodic,
    /// A column that must say yes, such as `preemptive` or `periodic`.
    Switch,
    /// A column of words, some of which name one of the above.
    Kind,
}

/// Each feature with its whole names, and then the parts of names, that stand for it.
const NAMES: [(Feature, &str, &str); 11] = [
    (Feature::Jitter, "j rj jit", "jitter"),
    (Feature::Blocking, "b", "block"),
    (Feature::Suspension, "s", "susp"),
    (
        Feature::Overheads,
        "γ",
        "overhead preemptioncost preemptcost preemptiondelay crpd cpmd contextswitch migration penalty",
    ),
    (Feature::NonPreemption, "np npr", "nonpreempt threshold"),
    (Feature::Resources, "cs lock locks", "resource mutex semaphore criticalsection"),
    (Feature::Precedence, "after pred succ", "predecessor successor preced depend followedby"),
    (Feature::Aperiodic, "sporadic aperiodic", ""),
    (Feature::Switch, "periodic enabled active", "preemptive preemptible preemptable"),
    (Feature::Kind, "type kind class mode policy preemption", ""),
    (
        Feature::Pinning,
        "pe pin node ecu host proc",
        "affinity pinn partition mapping cluster component cpu core processor",
    ),
];

/// Whether a cell stands for no value.
pub(super) fn is_blank(cell: &str) -> bool {
    ["", "na", "n/a", "nan", "<na>", "null", "none"].iter().any(|blank| cell.eq_ignore_ascii_case(blank))
}

/// Whether a cell says nothing, no, or zero in any unit.
pub(super) fn is_nothing(cell: &str) -> bool {
    let zero = |mark| Number::parse_time(TimeUnit::split(cell).0, mark).is_ok_and(|number| number.digits == 0);
    is_blank(cell)
        || ["", "no", "false", "n"].contains(&squeeze(cell).as_str())
        || zero(DecimalMark::Point)
        || zero(DecimalMark::Comma)
}

/// Whether a cell holds an amount other than zero, and not just words.
pub(super) fn is_quantity(cell: &str) -> bool {
    cell.trim_start_matches(['+', '-', '.', '[', '{', '(']).starts_with(|c: char| c.is_ascii_digit())
        && !is_nothing(cell)
}

impl Feature {
    pub fn named(word: &str) -> Option<Self> {
        let matches = |(_, whole, parts): &&(Self, &str, &str)| {
            whole.split_whitespace().any(|name| name == word)
                || parts.split_whitespace().any(|part| word.contains(part))
        };
        NAMES.iter().find(matches).map(|entry| entry.0)
    }

    /// Whether this value asks for the feature. For pinning, the processor count has the last word.
    pub fn has_effect(self, cell: &str) -> bool {
        let word = squeeze(cell);
        match self {
            _ if is_blank(cell) => false,
            Self::Switch => !["yes", "y", "true", "1", "10"].contains(&word.as_str()),
            Self::Kind => {
                ["sporadic", "aperiodic", "non", "cooperative"].iter().any(|part| word.contains(part))
                    || ["et", "np", "no", "false"].contains(&word.as_str())
            }
            Self::Pinning => cell != "-1" && !["", "all", "any", "global"].contains(&word.as_str()),
            // Tasks may be numbered from 0.
            Self::Precedence if word == "0" => true,
            _ => !is_nothing(cell),
        }
    }

    /// Why `what` is refused, and the flag that leaves out `name`.
    pub fn refusal(self, what: &str, name: &str) -> String {
        let lack = match self {
            Self::Jitter => "has no release jitter",
            Self::Blocking => "has no blocking",
            Self::Suspension => "has no self-suspension",
            Self::Pinning => "has no pinning or partitions: any task may use any processor",
            Self::Resources => "has no shared resources",
            Self::Overheads => "has no overheads or preemption costs",
            Self::NonPreemption => "has no non-preemptive execution",
            Self::Precedence => "has no precedence constraints",
            Self::Aperiodic | Self::Switch | Self::Kind => "has only periodic, preemptive tasks",
        };
        format!("{what}, and the model {lack}. To decide the set without that, pass {}", ignore_flag(name))
    }
}

/// The flag that leaves out a column or an attribute, in a form that any shell takes.
pub(super) fn ignore_flag(name: &str) -> String {
    let plain = name.chars().all(|c| c.is_alphanumeric() || c == '_');
    format!("--ignore {}", if plain { name.to_owned() } else { squeeze(name) })
}

/// The processors that a task may use.
#[derive(Debug, Clone)]
pub(super) struct Pin {
    pub line: usize,
    /// Why it is refused, if it turns out to have an effect.
    pub refusal: String,
    pub processors: BTreeSet<String>,
}

impl Pin {
    /// The processors of `2`, `0-3`, `0 1`, `core_a` or the mask `0x3`.
    pub fn listed(cell: &str) -> BTreeSet<String> {
        if let Some(mask) = cell.strip_prefix("0x").and_then(|digits| u128::from_str_radix(digits, 16).ok()) {
            return (0..128).filter(|bit| mask >> bit & 1 == 1).map(|bit| bit.to_string()).collect();
        }
        let expand = |item: &str| -> Vec<String> {
            match item.split_once('-').map(|(from, to)| (from.parse::<u16>(), to.parse::<u16>())) {
                Some((Ok(from), Ok(to))) => (from..=to).map(|number| number.to_string()).collect(),
                _ => vec![item.trim_end_matches(".0").to_owned()],
            }
        };
        let numeric = !cell.contains(char::is_alphabetic);
        let items = cell.split(|c: char| ",;|{}[]()".contains(c) || (numeric && c == ' ')).map(str::trim);
        items.filter(|item| !item.is_empty()).flat_map(expand).collect()
    }

    /// The first pin of a set that keeps its task from some of the `m` processors.
    pub fn first_with_effect(pins: &[Self], m: u32) -> Option<&Self> {
        let frees = |pin: &Self| {
            let same_everywhere = pin.processors == pins[0].processors && pin.processors.len() >= m as usize;
            same_everywhere || (0..m).all(|processor| pin.processors.contains(&processor.to_string()))
        };
        pins.iter().find(|pin| !frees(pin))
    }
}
