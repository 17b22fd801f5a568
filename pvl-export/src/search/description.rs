//! The functions and constants of the search.

use std::sync::LazyLock;

use pvl_runtime::Isa;

use crate::failure::Failure;
use crate::interface::function::{Argument, Function, Interface, Passing};

/// Names whose values count from zero.
pub struct Choice {
    pub doc: &'static str,
    pub names: Vec<String>,
}

pub const SPLINES: [&str; 6] =
    ["CUBIC_SPLINE", "QUARTIC_SPLINE", "QUINTIC_SPLINE", "WENDLAND_C2", "WENDLAND_C4", "WENDLAND_C6"];
pub const PAIRS: [&str; 3] = ["FULL", "HALF", "NEAREST"];
pub const RULES: [&str; 5] =
    ["FIXED_CUTOFF", "TARGET_RADIUS", "SOURCE_RADIUS", "LARGER_RADIUS", "SUM_OF_RADII"];

pub fn choices() -> [Choice; 4] {
    let choice =
        |doc, names: &[&str]| Choice { doc, names: names.iter().map(|&name| name.to_owned()).collect() };
    [
        choice("The shapes that a support radius can be solved for.", &SPLINES),
        choice("Which pairs a list has: all in range, each of those once, or the nearest.", &PAIRS),
        choice("The cut-off of a list.", &RULES),
        Choice {
            doc: "The instruction sets.",
            names: Isa::all().map(|isa| isa.name().to_uppercase()).collect(),
        },
    ]
}

pub fn chosen<T>(name: &str, value: i32, choices: impl IntoIterator<Item = T>) -> Result<T, Failure> {
    let choice = usize::try_from(value).ok().and_then(|number| choices.into_iter().nth(number));
    choice
        .ok_or_else(|| Failure::bad_argument(format!("`{name}` is {value}, which is none of its constants")))
}

/// In the order of the functions.
#[derive(Clone, Copy, Debug)]
#[allow(clippy::enum_variant_names, reason = "they are named after the functions")]
pub enum Operation {
    SetBox,
    SetTriclinicBox,
    SetThreads,
    SetIsa,
    SetLinks,
    SetBonds,
    #[cfg(feature = "queries")]
    Query(Query),
}

#[cfg(feature = "queries")]
#[derive(Clone, Copy, Debug)]
pub enum Query {
    SolveSupports,
    List,
    ListBetween,
    GetList,
}

pub struct SearchOutline {
    pub interface: Interface,
    pub operations: Vec<Operation>,
}

pub static SEARCH: LazyLock<SearchOutline> = LazyLock::new(|| {
    let functions = settings().into_iter();
    #[cfg(feature = "queries")]
    let functions = functions.chain(queries());
    let (operations, functions) = functions.unzip();
    let constants: Vec<String> = choices().into_iter().flat_map(|choice| choice.names).collect();
    SearchOutline { interface: Interface::new("pvl_search".to_owned(), functions, &constants), operations }
});

fn function(operation: Operation, name: &str, doc: &str, arguments: &[Argument]) -> (Operation, Function) {
    (
        operation,
        Function { name: format!("search_{name}"), doc: doc.to_owned(), arguments: arguments.to_vec() },
    )
}

fn integer(name: &'static str) -> Argument {
    Argument::of::<i32>(name, Passing::Number)
}

fn settings() -> Vec<(Operation, Function)> {
    let count = || Argument::of::<usize>("count", Passing::Number);
    let pairs = || Argument::of::<i64>("pairs", Passing::Array);
    vec![
        function(
            Operation::SetBox,
            "set_box",
            "Makes space repeat after these `lengths`, of which there are 2 or 3. An axis of length zero is open.",
            &[integer("dimensions"), Argument::of::<f64>("lengths", Passing::Array)],
        ),
        function(
            Operation::SetTriclinicBox,
            "set_triclinic_box",
            "Makes space repeat along 2 or 3 edge `vectors`, given one after another. A zero vector is open.",
            &[integer("dimensions"), Argument::of::<f64>("vectors", Passing::Array)],
        ),
        function(
            Operation::SetThreads,
            "set_threads",
            "Gives the search threads of its own, or one for each core if `threads` is zero. It starts with none.",
            &[integer("threads")],
        ),
        function(
            Operation::SetIsa,
            "set_isa",
            "Forces an instruction set in place of the widest.",
            &[integer("isa")],
        ),
        function(
            Operation::SetLinks,
            "set_links",
            "Gives `count` pairs the numbers that a kernel reads as `pair.link`, in place of any earlier links. Each pair \
             is two ids, or two indices if the particles have no id.",
            &[count(), pairs(), Argument::of::<u32>("numbers", Passing::Array)],
        ),
        function(
            Operation::SetBonds,
            "set_bonds",
            "Links the particles that are up to `most_bonds` apart along `count` bonded pairs, with the number of bonds \
             between them, in place of any earlier links.",
            &[count(), pairs(), integer("most_bonds")],
        ),
    ]
}

#[cfg(feature = "queries")]
fn queries() -> Vec<(Operation, Function)> {
    use super::points::Points;
    use crate::interface::record::{Access, Form, Members};
    use crate::kernel::pair_parts::describe_pairs;

    let points = |name| Argument::record(name, &Points::record());
    let output = Form::Field(Access::Write);
    let supports = Members::default()
        .add::<i32>(Form::Number, "spline", "The shape of the smoothing kernel.")
        .add::<f64>(Form::Number, "neighbours", "How many neighbours each particle is to have.")
        .add::<f64>(output, "support", "First guesses or zeros on entry, and the radii on return.")
        .record("supports", "What support radii are solved for, and where they go.");
    let listing = Members::default()
        .add::<i32>(Form::Number, "pairs", "Which pairs to list.")
        .add::<i32>(
            Form::Number,
            "rule",
            "Whether the cut-off is `cutoff`, or follows from the points' radii.",
        )
        .add::<f64>(Form::Number, "cutoff", "")
        .add::<usize>(Form::Number, "nearest", "How many of the nearest to list, if those are the pairs.")
        .add::<bool>(Form::Number, "with_shifts", "")
        .add::<bool>(Form::Number, "with_distances", "")
        .add::<bool>(Form::Number, "with_vectors", "")
        .record("listing", "What a neighbour list is to have.");
    let mut rows = Members::default();
    rows.add::<usize>(Form::Number, "count", "The number of pairs.");
    describe_pairs(&mut rows);
    rows.add::<f64>(output, "distance", "").add::<[f64; 3]>(
        output,
        "vector",
        "From the target to the source's image.",
    );
    let listing = || Argument::record("listing", &listing);
    let count = || Argument::of::<usize>("count", Passing::Answer);
    vec![
        function(
            Operation::Query(Query::SolveSupports),
            "solve_supports",
            "Solves each particle's support radius, which is its smoothing length times the spline's ratio.",
            &[points("points"), Argument::record("supports", &supports)],
        ),
        function(
            Operation::Query(Query::List),
            "list",
            "Makes a neighbour list in the search, and counts its pairs.",
            &[points("points"), listing(), count()],
        ),
        function(
            Operation::Query(Query::ListBetween),
            "list_between",
            "The same for two sets.",
            &[points("targets"), points("sources"), listing(), count()],
        ),
        function(
            Operation::Query(Query::GetList),
            "get_list",
            "Copies all pairs of the last list. A null field is skipped.",
            &[Argument::record("rows", &rows.record("list_rows", "A row for each pair."))],
        ),
    ]
}
