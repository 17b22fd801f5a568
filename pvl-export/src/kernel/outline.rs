//! All that is known of an exported kernel without its type.

use std::any::type_name;
use std::sync::LazyLock;

use pvl_runtime::__private::{FlatParticle, Structure};
use pvl_runtime::{PairKernel, TermsOf};

use super::parts::{HasParts, Part, Parts, PartsOf};
use crate::failure::Failure;
use crate::interface::function::{Argument, Function, Interface, Passing};
use crate::interface::record::{Access, Form, Members, Record, number_count};
use crate::memory::set::Roles;

/// What the macro has read from the source.
#[derive(Clone, Copy)]
pub struct Labels {
    pub name: &'static str,
    pub doc: &'static str,
    /// One for each part. That of a part that is not exported is empty.
    pub outputs: &'static [&'static str],
}

/// What each function of a kernel does. The numbers are those of parts.
#[derive(Clone, Copy, Debug)]
pub enum Operation {
    Run,
    RunBetween,
    CountRows(usize),
    GetRows(usize),
    SetRows(usize),
}

/// The type of a kernel's targets or of its sources.
pub struct Side {
    record: Record,
    pub numbers: usize,
    pub has_id: bool,
}

pub struct Outline {
    pub(crate) interface: Interface,
    pub(crate) operations: Vec<Operation>,
    pub(crate) labels: Labels,
    pub(crate) sides: [Side; 2],
    pub(crate) new_parts: fn() -> Box<dyn Parts>,
}

/// The linker gathers all exported kernels here. Only a host, and the program that writes a header, read it.
#[linkme::distributed_slice]
pub static KERNELS: [&'static LazyLock<Outline>];

/// Stands for an argument in a closure that is never called.
#[must_use]
pub fn never<T>() -> T {
    unreachable!("only the type of this call is used")
}

impl Side {
    fn of<P: FlatParticle>() -> Self {
        let mut members = Roles::members();
        members.add_fields(P::FIELDS, Form::Field(Access::Read), "", "");
        Self {
            record: members.record(&snake_case(P::NAME), P::DOC),
            numbers: number_count(&Structure::Struct(P::FIELDS)),
            has_id: P::HAS_ID,
        }
    }
}

fn snake_case(name: &str) -> String {
    let mut snake = String::new();
    let mut follows_small_letter = false;
    for letter in name.chars() {
        if letter.is_uppercase() && follows_small_letter {
            snake.push('_');
        }
        follows_small_letter = letter.is_lowercase();
        snake.extend(letter.to_lowercase());
    }
    snake
}

pub fn leaves(parts: &mut dyn Parts) -> Vec<&mut dyn Part> {
    let mut leaves = Vec::new();
    parts.list(&mut leaves);
    leaves
}

impl Outline {
    /// Only the type of `_kernel` is used.
    pub fn of<K>(_kernel: impl Fn() -> Result<K, Failure>, labels: Labels, parameters: Members) -> Self
    where
        K: PairKernel<Target: FlatParticle, Source: FlatParticle>,
        TermsOf<K>: HasParts,
    {
        let mut outline = Self {
            interface: Interface::new(String::new(), Vec::new(), &[]),
            operations: Vec::new(),
            labels,
            sides: [Side::of::<K::Target>(), Side::of::<K::Source>()],
            new_parts: || Box::new(PartsOf::<K>::default()),
        };
        let has_one_type = type_name::<K::Target>() == type_name::<K::Source>()
            && outline.sides[0].record == outline.sides[1].record;
        outline.describe(parameters, has_one_type);
        outline
    }

    fn describe(&mut self, parameters: Members, has_one_type: bool) {
        let mut parts = (self.new_parts)();
        let mut functions = self.runs(&mut *parts, parameters, has_one_type);
        for (number, (part, name)) in leaves(&mut *parts).into_iter().zip(self.labels.outputs).enumerate() {
            functions.extend(self.row_functions(part, number, name));
        }
        let (operations, functions) = functions.into_iter().unzip();
        self.operations = operations;
        self.interface = Interface::new(format!("pvl_kernel_{}", self.labels.name), functions, &[]);
    }

    fn runs(
        &self,
        parts: &mut dyn Parts,
        mut parameters: Members,
        has_one_type: bool,
    ) -> Vec<(Operation, Function)> {
        let Labels { name, doc, outputs: names } = self.labels;
        let mut outputs = Members::default();
        outputs.add::<bool>(Form::Number, "add", "Whether to add the results to what the outputs hold.");
        for (part, name) in leaves(parts).into_iter().zip(names).filter(|(_, name)| !name.is_empty()) {
            let first = outputs.0.len();
            part.describe(name, &mut outputs);
            // The fields of a struct that is the whole result need no prefix.
            for member in outputs.0[first..].iter_mut().filter(|_| names == ["result"]) {
                member.name = member.name.strip_prefix("result_").unwrap_or(&member.name).to_owned();
            }
        }
        let outputs =
            outputs.record(&format!("{name}_outputs"), "Where the results go. A null output is skipped.");
        let parameters = parameters.record(&format!("{name}_parameters"), "");
        let [targets, sources] = self.sides.each_ref().map(|side| &side.record);
        let function = |name: String, doc: &str, mut arguments: Vec<Argument>| {
            arguments
                .extend([Argument::record("parameters", &parameters), Argument::record("outputs", &outputs)]);
            Function { name, doc: doc.trim().to_owned(), arguments }
        };
        let of_one_set = function(name.to_owned(), doc, vec![Argument::record("particles", targets)]);
        let between = function(
            format!("{name}_between"),
            &format!(
                "{doc}\n\nEvery target pairs with every source in range, and only the targets get results."
            ),
            vec![Argument::record("targets", targets), Argument::record("sources", sources)],
        );
        has_one_type
            .then_some((Operation::Run, of_one_set))
            .into_iter()
            .chain([(Operation::RunBetween, between)])
            .collect()
    }

    fn row_functions(&self, part: &mut dyn Part, number: usize, name: &str) -> Vec<(Operation, Function)> {
        let Some(rows) = part.rows().filter(|_| !name.is_empty()) else { return Vec::new() };
        let kernel = self.labels.name;
        let is_memory = rows.as_memory().is_some();
        let record = |access: Access, suffix: &str| {
            let mut members = Members::default();
            members.add::<usize>(Form::Number, "count", "The number of rows.");
            rows.describe(access, &mut members);
            Argument::record(
                "rows",
                &members.record(&format!("{kernel}_{name}_{suffix}"), "A row for each pair."),
            )
        };
        let function = |verb: &str, doc: &str, argument: Argument| Function {
            name: format!("{kernel}_{verb}_{name}"),
            doc: doc.to_owned(),
            arguments: vec![argument],
        };
        let count = Argument::of::<usize>("count", Passing::Answer);
        let mut functions = vec![
            (
                Operation::CountRows(number),
                function("count", "The number of rows that the last run left.", count),
            ),
            (
                Operation::GetRows(number),
                function(
                    "get",
                    "Copies all those rows. A null field is skipped.",
                    record(Access::Write, "rows"),
                ),
            ),
        ];
        if is_memory {
            let doc = "Replaces those rows, as a restart does.";
            functions
                .push((Operation::SetRows(number), function("set", doc, record(Access::Read, "const_rows"))));
        }
        functions
    }
}
