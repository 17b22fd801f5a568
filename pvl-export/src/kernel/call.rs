//! Serves one call of an exported kernel.

use std::any::Any;
use std::sync::LazyLock;

use pvl_runtime::__private::FlatParticle;
use pvl_runtime::{Input, Links, PairKernel, Search, Sink, TermsOf};

use super::outline::{Operation, Outline, leaves};
use super::parts::{Offsets, Opening, Parts, Rows, own};
use crate::failure::Failure;
use crate::handle::{Arguments, RawCall, State, enter};
use crate::memory::cursor::Cursor;
use crate::memory::set::Set;

/// The generated code of a kernel. It reads the parameters, and runs the kernel into the parts that are wanted.
pub type RunKernel = dyn Fn(&mut Run<'_>, &mut dyn Any) -> Result<(), Failure> + Sync;

/// A run whose particles and outputs have been checked.
pub struct Run<'a> {
    pub parameters: Cursor<'a>,
    search: &'a mut Search,
    targets: &'a Set<'a>,
    separate_sources: Option<&'a Set<'a>>,
    links: Option<&'a Links>,
    bin_counts: &'a [usize],
}

impl Run<'_> {
    /// Runs the kernel that the outline of this call was made from.
    ///
    /// # Errors
    /// If the input is bad.
    #[allow(clippy::wrong_self_convention, reason = "it is named after `Search::run_into`")]
    pub fn into_sinks<K>(&mut self, kernel: K, sinks: impl Sink<TermsOf<K>>) -> Result<(), Failure>
    where
        K: PairKernel<Target: FlatParticle, Source: FlatParticle>,
    {
        self.check_bins(kernel.bins())?;
        let sources = self.separate_sources.unwrap_or(self.targets);
        // SAFETY: the sets were read by the outline's descriptions of these types, which for one set are the same.
        let (targets, sources) = unsafe { (self.targets.view(self.links), sources.view(self.links)) };
        let input = match self.separate_sources {
            Some(_) => Input::between(&targets, &sources),
            None => self.targets.roles.input(&targets).with_sources(&sources),
        };
        Ok(self.search.run_into(kernel, input, sinks)?)
    }

    fn check_bins(&self, bins: usize) -> Result<(), Failure> {
        match self.bin_counts.iter().find(|&&count| count != bins) {
            Some(count) => Err(Failure::bad_argument(format!(
                "a histogram's count is {count}, but the kernel has {bins} bins"
            ))),
            None => Ok(()),
        }
    }
}

/// The entry of a kernel.
///
/// # Safety
/// `run` must be of the kernel that `outline` describes. The search must be null or live, and the arguments must
/// be as the generated header asks for.
pub unsafe fn enter_kernel(outline: &'static LazyLock<Outline>, call: RawCall, run: &RunKernel) -> i32 {
    let serve = |state: &mut State, arguments: Arguments<'_>| outline.serve(state, &arguments, run);
    // SAFETY: the caller keeps the same contract.
    unsafe { enter(|| &outline.interface, call, &serve) }
}

impl Outline {
    fn serve(
        &'static self,
        state: &mut State,
        arguments: &Arguments<'_>,
        run: &RunKernel,
    ) -> Result<(), Failure> {
        let first_index = state.first_index;
        let of_ids = self.sides.each_ref().map(|side| if side.has_id { 0 } else { first_index.into() });
        let offsets = Offsets { of_indices: first_index, of_ids };
        match self.operations[arguments.number] {
            Operation::Run => self.run(state, arguments, 1, run),
            Operation::RunBetween => self.run(state, arguments, 2, run),
            Operation::CountRows(part) => {
                arguments.answer(0).map(|answer| answer(self.rows(state, part).count()))
            }
            Operation::GetRows(part) => self.rows(state, part).get(&mut arguments.record(0)?, offsets),
            Operation::SetRows(part) => {
                let memory = self.rows(state, part).as_memory().expect("only a memory has this operation");
                memory.set(&mut arguments.record(0)?, offsets)
            }
        }
    }

    fn parts<'a>(
        &'static self,
        kernels: &'a mut Vec<(&'static str, Box<dyn Any + Send>)>,
    ) -> &'a mut dyn Parts {
        let name = self.labels.name;
        let at = kernels.iter().position(|(kernel, _)| *kernel == name).unwrap_or_else(|| {
            kernels.push((name, Box::new((self.new_parts)())));
            kernels.len() - 1
        });
        &mut **own::<Box<dyn Parts>>(&mut *kernels[at].1)
    }

    fn rows<'a>(&'static self, state: &'a mut State, part: usize) -> &'a mut dyn Rows {
        leaves(self.parts(&mut state.kernels))
            .swap_remove(part)
            .rows()
            .expect("only a part with rows has this operation")
    }

    /// The first arguments are this many `sets`.
    fn run(
        &'static self,
        state: &mut State,
        arguments: &Arguments<'_>,
        sets: usize,
        run: &RunKernel,
    ) -> Result<(), Failure> {
        let set = |at: usize| Set::read(arguments.record(at)?, self.sides[at].numbers, state.first_index);
        let targets = set(0)?;
        let separate_sources = (sets == 2).then(|| set(1)).transpose()?;
        if let Some(sources) = &separate_sources {
            targets.roles.check_plain().and(sources.roles.check_plain())?;
        }
        let links = state.links_by(self.sides[0].has_id)?;
        let parts = self.parts(&mut state.kernels);

        let mut cursor = arguments.record(sets + 1)?;
        let mut bin_counts = Vec::new();
        let mut opening =
            Opening { adds: cursor.value(), cursor, roles: &targets.roles, bin_counts: &mut bin_counts };
        let mut deliveries = Vec::new();
        for (part, name) in leaves(parts).into_iter().zip(self.labels.outputs) {
            deliveries.push(if name.is_empty() { None } else { Some(part.open(&mut opening)?) });
        }

        let mut checked = Run {
            parameters: arguments.record(sets)?,
            search: &mut state.search,
            targets: &targets,
            separate_sources: separate_sources.as_ref(),
            links: Some(&links).filter(|links| sets == 1 && !links.is_empty()),
            bin_counts: &bin_counts,
        };
        run(&mut checked, parts)?;
        for (part, delivery) in leaves(parts).into_iter().zip(deliveries) {
            if let Some(deliver) = delivery {
                deliver(part);
            }
        }
        Ok(())
    }
}
