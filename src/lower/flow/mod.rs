//! `flow`: route one unit from each source to every vertex. Each separated pair's path crosses a cut edge or
//! passes through a removed vertex, so a routing that loads nothing heavily proves that the cut is large.
//!
//! Any routing gives a valid bound, and its loads are counted in integers.

mod lengths;
mod loads;
mod network;
mod routing;

pub(crate) use loads::Loads;
pub(crate) use routing::{Aim, route, tree_count};

use super::{Context, Fractional, Relaxation};

pub(super) fn bound(context: &Context<'_>) -> Relaxation {
    let problem = context.problem;
    let demand = problem.objective.separated_pairs(problem.sizes) / problem.graph.vertices() as f64;
    let aim = Aim {
        demand: &|_| demand,
        removed: problem.removed() as f64,
        cut: Some(context.upper),
        score: &|loads| loads.least_cut(problem.sizes, problem.objective),
        enough: context.enough,
    };
    let loads = route(problem.graph, &aim, context.effort, context.control);
    Relaxation::proved((aim.score)(&loads), Fractional::NONE)
}
