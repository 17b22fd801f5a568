//! The calls on a `Search`: how each is made, and how its answer is checked.

use pvl_kernels::sph::CubicSpline;
use pvl_runtime::prelude::*;
use pvl_runtime::{Cutoff, Error, NeighbourList, PairList, Sink, TermsOf, from_fn};

use super::model::{Expected, Kernel, Outputs, Scene, Traversal};
use super::supports;
use crate::common::pairs::{F64_BAND, Listed, Point, Rule};
use crate::nearest::{Nearest, listing};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Task {
    Run,
    FullList,
    HalfList,
    Nearest(usize),
    /// A half list of particles of which one panics when it is read.
    UnreadableList,
    /// The first guesses are the targets' reaches times `guess`.
    Supports {
        neighbours: f64,
        guess: f64,
    },
}

#[derive(Debug)]
pub struct Call {
    pub task: Task,
    /// A list takes only its rule.
    pub kernel: Kernel,
    pub scene: Scene,
}

/// All that a call can write to.
#[derive(Clone, PartialEq)]
pub struct Answer {
    outputs: Outputs,
    list: Vec<Listed>,
    nearest: PairList,
    supports: Vec<f64>,
}

struct OnScene<'a>(&'a mut Search, &'a Scene);

impl Traversal for OnScene<'_> {
    type Error = Error;

    fn run_into<K>(self, kernel: K, outputs: impl Sink<TermsOf<K>>) -> Result<(), Error>
    where
        K: PairKernel<Target = Point, Source = Point>,
    {
        self.0.run_into(kernel, self.1.input(), outputs)
    }
}

impl Call {
    /// The answer before the call, and after one that is refused.
    pub fn blank_answer(&self) -> Answer {
        let count = self.scene.output_count();
        let supports = match self.task {
            Task::Supports { guess, .. } => {
                self.scene.targets()[..count].iter().map(|point| point.reach * guess).collect()
            }
            _ => Vec::new(),
        };
        Answer { outputs: Outputs::marked(count), list: Vec::new(), nearest: PairList::default(), supports }
    }

    pub fn make(&self, search: &mut Search, answer: &mut Answer) -> Result<(), Error> {
        let Self { task, kernel, scene } = self;
        search.set_domain(scene.domain);
        let list = match *task {
            Task::Run => return kernel.run(OnScene(search, scene), &mut answer.outputs),
            Task::Supports { neighbours, .. } => {
                return search.solve_supports(CubicSpline, scene.input(), neighbours, &mut answer.supports);
            }
            Task::Nearest(count) => {
                return search.list(scene.input(), listing(count)).map(|list| answer.nearest = list);
            }
            Task::FullList | Task::HalfList | Task::UnreadableList => self.list(search)?,
        };
        answer.list = list.iter().map(|(i, j)| (i, j.index(), j.shift())).collect();
        Ok(())
    }

    fn list(&self, search: &mut Search) -> Result<NeighbourList, Error> {
        let Self { task, kernel, scene } = self;
        let reaches = |points: &[Point]| points.iter().map(|point| point.reach).collect::<Vec<_>>();
        let targets = reaches(scene.targets());
        let sources = reaches(&scene.sources);
        let cutoff = match kernel.rule {
            Rule::Fixed(cutoff) => Cutoff::Fixed(cutoff),
            Rule::Target => Cutoff::Target(&targets),
            Rule::Source => Cutoff::Source(&sources),
            Rule::Larger => Cutoff::Larger(&targets, &sources),
            Rule::Sum => Cutoff::Sum(&targets, &sources),
        };
        let read = |index: usize| {
            assert!(index != sources.len() / 2, "a planned panic in the particles");
            scene.sources[index]
        };
        match task {
            Task::FullList => search.full_list(scene.input(), cutoff),
            Task::HalfList => search.half_list(&scene.sources[..], cutoff),
            _ => search.half_list(&from_fn(sources.len(), read), 1.0),
        }
    }

    /// Whether sound input still has no answer, for the reason that `error` gives.
    pub fn deserves(&self, error: &Error) -> bool {
        match self.task {
            Task::Supports { neighbours, .. } => supports::has_no_solution(&self.scene, neighbours, error),
            Task::Nearest(count) => {
                let Self { scene, .. } = self;
                let others = scene.sources.len().saturating_sub((!scene.has_two_sets()).into());
                let are_too_few =
                    scene.sources.is_empty() || scene.domain.vectors() == [None; 3] && others < count;
                are_too_few && matches!(error, Error::TooFewParticles { .. })
            }
            Task::HalfList => {
                matches!(self.kernel.rule, Rule::Target | Rule::Source)
                    && matches!(error, Error::AsymmetricCutoff { .. })
            }
            _ => false,
        }
    }

    /// Returns the number of ordered pairs.
    pub fn check(&self, answer: &Answer) -> Result<usize, String> {
        let Self { task, kernel, scene } = self;
        match *task {
            Task::Run => {
                let expected = Expected::of_search(*kernel, scene);
                expected.check(&answer.outputs, 0..scene.output_count())?;
                Ok(expected.pairs)
            }
            Task::Nearest(count) => {
                let positions =
                    |points: &[Point]| points.iter().map(|point| point.position).collect::<Vec<_>>();
                let targets = scene.has_two_sets().then(|| positions(scene.targets()));
                let is_target = scene.target_flags();
                let expected = Nearest {
                    domain: scene.domain,
                    sources: &positions(&scene.sources),
                    separate_targets: targets.as_deref(),
                    listed: (0..scene.output_count()).filter(|&index| is_target[index]).collect(),
                    count,
                };
                expected.check(&answer.nearest);
                Ok(answer.nearest.len())
            }
            Task::FullList => self.check_list(answer.list.clone()),
            Task::HalfList | Task::UnreadableList => {
                let both_ways = |&(i, j, shift): &Listed| [(i, j, shift), (j, i, shift.map(|boxes| -boxes))];
                self.check_list(answer.list.iter().flat_map(both_ways).collect())
            }
            Task::Supports { neighbours, .. } => {
                supports::check(scene, neighbours, &self.blank_answer().supports, &answer.supports)
            }
        }
    }

    fn check_list(&self, mut list: Vec<Listed>) -> Result<usize, String> {
        list.sort_unstable();
        let mut rest = list.iter().peekable();
        let mut missed = None;
        self.scene.for_each_pair(self.kernel.rule, self.scene.blur(F64_BAND), |near| {
            if rest.next_if_eq(&&(near.i, near.j, near.shift)).is_none() && near.is_sure {
                missed.get_or_insert(near);
            }
        });
        match (rest.next(), missed) {
            (Some(pair), _) => Err(format!("{pair:?} is listed twice, or is out of range")),
            (None, Some(near)) => Err(format!("{near:?} is not listed")),
            (None, None) => Ok(list.len()),
        }
    }
}
