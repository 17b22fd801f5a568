//! The order in which a block's candidates are filtered, following the tree over its targets.

use std::ops::Range;

use crate::lists::query::ListTarget;
use crate::space::tree::{Span, Tree};

/// The most targets that scan the same candidates.
const GROUP: usize = 20;
/// Candidates are filtered again once the targets are this many times fewer.
const NARROWING: usize = 5;

/// One filtering of candidates.
#[derive(Clone, Debug)]
pub struct FilterStep {
    /// Among the block's targets.
    pub targets: Range<usize>,
    /// It filters the candidates of the level before this one. Level 0 is the whole block's.
    pub level: usize,
    /// Whether its targets are few enough to get their lists.
    pub is_last: bool,
}

/// Replaces `steps` with those for the `targets` of `span`.
pub fn plan_steps(tree: &Tree, span: Span, targets: &[ListTarget], steps: &mut Vec<FilterStep>) {
    steps.clear();
    let whole = FilterStep { targets: 0..targets.len(), level: 0, is_last: false };
    StepPlanner { tree, targets, steps }.add(span, whole.targets.clone(), &whole);
}

struct StepPlanner<'a> {
    tree: &'a Tree,
    targets: &'a [ListTarget],
    steps: &'a mut Vec<FilterStep>,
}

impl StepPlanner<'_> {
    fn add(&mut self, span: Span, targets: Range<usize>, enclosing: &FilterStep) {
        let count = targets.len();
        let is_last = count <= GROUP;
        let narrows = count * NARROWING <= enclosing.targets.len() && count > 2 * GROUP;
        let level = enclosing.level + usize::from(count < self.targets.len());
        let step = FilterStep { targets: targets.clone(), level, is_last };
        if count > 0 && (is_last || narrows) {
            self.steps.push(step.clone());
        }
        if !is_last {
            let enclosing = if narrows { &step } else { enclosing };
            let [left, right] = self.tree.halves(span);
            let is_left = |target: &ListTarget| target.index < right.node.start;
            let middle = targets.start + self.targets[targets.clone()].partition_point(is_left);
            self.add(left, targets.start..middle, enclosing);
            self.add(right, middle..targets.end, enclosing);
        }
    }
}
