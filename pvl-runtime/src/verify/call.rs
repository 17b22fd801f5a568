//! [`verify`]: all that depends on the kernel's type.

use std::borrow::Borrow;

use super::oracle::{Ball, ScalarPair, System, brute_force};
use super::pairs::{PAIR_OUTPUTS, PairName, PairNumbers};
use super::rehearsal::SearchState;
use super::report::{Outcome, Report};
use super::sample::Numbers;
use crate::derivatives::nudge::Nudge;
use crate::error::Error;
use crate::isa::Isa;
use crate::kernel::description::{DescribedKernel, Description};
use crate::kernel::pair::ExactPair;
use crate::kernel::pair_kernel::{PairKernel, TermsOf};
use crate::kernel::pair_type::PairTypes;
use crate::kernel::results::Terms;
use crate::kernel::rows::read_row;
use crate::kernel::sink::Sink;
use crate::lanes::components::Components;
use crate::lanes::varying::Varying;
use crate::lists::query::Traversal;
use crate::particles::collection::{Particles, id_of};
use crate::particles::input::{Input, Roles};
use crate::particles::particle::Particle;
use crate::search::api::Search;
use crate::search::reading::{InputReader, Reading};
use crate::simd::scalar::Scalar;
use crate::space::domain::Domain;
use crate::threads::{LargeStacks, run_in};
use crate::traversal::bound::OutputTypes;

/// Runs `kernel` on every available instruction set, and compares each output with a brute-force sum of
/// the scalar function over distances formed in `f64`. It takes quadratic time, so give it a few thousand
/// particles.
///
/// Each variant runs by each [`Traversal`] that the kernel can take: in a new search, and on lists that were kept while the particles drifted.
///
/// A kernel with memory is checked on its second step, in which each pair recalls what it left in the first.
///
/// A result may differ by 1e-5 of the sum of its terms' magnitudes (1e-12 in `f64`), and by what the
/// rounding of positions can change, which includes a pair on the cut-off. Counts must be exact otherwise.
///
/// For a [`pair_potential`](crate::pair_potential), it also compares each pair's derivatives with finite differences of
/// the function, to 5e-3 (1e-6 in `f64`).
///
/// ```
/// use pvl_runtime::prelude::*;
///
/// #[pair_kernel(cutoff = 0.3)]
/// fn overlap(pair: Pair, _: &[f64; 3], _: &[f64; 3]) -> f32 {
///     (0.3 - pair.r).powi(2)
/// }
///
/// let points: Vec<_> = (0..300).map(|k| [0.618, 0.755, 0.819].map(|step| f64::from(k) * step % 1.0)).collect();
/// let report = pvl_runtime::verify(overlap::kernel(), Domain::periodic([1.0; 3])?, &points)?;
/// assert!(report.passed(), "{report}");
/// # Ok::<(), pvl_runtime::Error>(())
/// ```
///
/// # Errors
/// Those of [`Search::run`]. A wrong result is no error, but a report that has not [passed](Report::passed).
pub fn verify<'a, K, T, S>(
    kernel: K,
    domain: Domain,
    input: impl Into<Input<'a, T, S>>,
) -> Result<Report, Error>
where
    K: PairKernel,
    T: Particles<Particle = K::Target> + ?Sized + 'a,
    S: Particles<Particle = K::Source> + ?Sized + 'a,
{
    let input = input.into();
    let description = Description::of(&kernel)?;
    let reader = InputReader::new(input, DescribedKernel { kernel: &kernel, description });
    let types = OutputTypes::of::<TermsOf<K>, <<TermsOf<K> as Terms>::Sink<'static> as Sink<_>>::Collect>();
    let reading = reader.for_run(&types)?;
    let mut stacks = LargeStacks::default();
    let pool = stacks.pool_for(description.value_size, rayon::current_num_threads())?;

    let mut past = None;
    if TermsOf::<K>::HAS_MEMORY {
        let mut first_step = Search::new(domain).run(kernel, input)?;
        past = TermsOf::<K>::sink(&mut first_step).memory_to_replace().cloned();
    }
    let mut runs = Vec::new();
    for isa in Isa::available() {
        for state in SearchState::ALL {
            if state.traversal == Traversal::Clusters && (reading.cost.is_none() || isa.lanes() == 1) {
                continue;
            }
            let mut search = Search::new(domain).with_isa(isa)?.with_traversal(state.traversal);
            if state.rehearse(&mut search, &reading) {
                let mut results = TermsOf::<K>::empty_results();
                let mut outputs = TermsOf::<K>::sink(&mut results);
                if let (Some(store), Some(past)) = (outputs.memory_to_replace(), &past) {
                    store.clone_from(past);
                }
                search.run_into(kernel, input, outputs)?;
                runs.push(Outcome {
                    isa,
                    state,
                    numbers: flatten::<TermsOf<K>>(&mut results, &reading, &types.pairs),
                });
            }
        }
    }

    let mut recalled = PairNumbers::default();
    if let (Some(past), Some(pair_type)) = (&past, &types.pairs.memory) {
        recalled.add_memory(past, pair_type, is_half(&reading));
    }
    let target = |index: usize| input.targets.particle(index);
    let source = |index: usize| input.sources.particle(index);
    let energy = |pair: ScalarPair, nudge: &mut Nudge| {
        kernel.call_energy(exact(pair), target(pair.i).borrow(), source(pair.j).borrow(), nudge)
    };
    let system = System {
        description: &description,
        lattice: &domain.lattice,
        roles: input.roles,
        output_count: reading.output_count,
        source_count: reading.source_count,
        target: &|i| Ball {
            centre: target(i).borrow().coordinates(),
            reach: kernel.target_reach(target(i).borrow()),
            kind: kernel.target_type(target(i).borrow()),
            id: id_of(input.targets, i),
        },
        source: &|j| Ball {
            centre: source(j).borrow().coordinates(),
            reach: kernel.source_reach(source(j).borrow()),
            kind: kernel.source_type(source(j).borrow()),
            id: id_of(input.sources, j),
        },
        links: reading.links,
        cutoff_table: reading.cutoff_table,
        evaluate: &|pair, sample| {
            let call = |pair @ ScalarPair { i, j, .. }| {
                let name = PairName::of_memory([id_of(input.targets, i), id_of(input.sources, j)]);
                let memory = recalled.row(name).map(read_row).unwrap_or_default();
                kernel.call_with_memory(exact(pair), memory, target(i).borrow(), source(j).borrow())
            };
            sample.set(pair.map(call), pair.is_some_and(|pair| pair.is_in_range));
        },
        energy: (K::DERIVATIVES > 0).then_some(&energy),
    };
    let mut report = None;
    run_in(pool, &mut || report = Some(Report::new(&system, &brute_force(&system, &runs[0].numbers), &runs)));
    Ok(report.expect("the closure has run"))
}

fn exact(ScalarPair { i, j, d, link, image, .. }: ScalarPair) -> ExactPair {
    ExactPair { d: d.into(), i, j, link, image }
}

fn is_half(reading: &Reading<'_>) -> bool {
    reading.criterion.is_symmetric && reading.roles != Roles::TwoSets
}

fn flatten<F: Terms>(results: &mut F::Results, reading: &Reading<'_>, types: &PairTypes) -> Numbers {
    let mut pairs = PairNumbers::default();
    if let Some(pair_type) = &types.results {
        F::for_each_pair(results, &mut |key, row| {
            pairs.add(PairName::of_result(key), row, pair_type, is_half(reading))
        });
    }
    if let (Some(store), Some(pair_type)) = (F::sink(results).memory_to_replace(), &types.memory) {
        pairs.add_memory(store, pair_type, is_half(reading));
    }
    let blank_pairs = PAIR_OUTPUTS.map(|output| {
        let mut components = Components::labelled();
        Varying::<F, _>::blank(Scalar).lane(0).list_pair_terms(output, &mut components);
        components
    });
    let particles = reading.output_count;
    let mut numbers =
        Numbers { particles: Components::default(), system: Components::labelled(), pairs, blank_pairs };
    (0..particles).for_each(|index| F::list_particle(results, index, &mut numbers.particles));
    F::list_totals(results, &mut numbers.system);
    F::list_histograms(results, &mut numbers.system);
    let mut first = Components::labelled();
    if particles > 0 {
        F::list_particle(results, 0, &mut first);
    }
    numbers.particles.labels = first.labels;
    numbers
}
