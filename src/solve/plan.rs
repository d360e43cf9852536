//! Which methods `auto` runs: the cheap ones first, and each only where it can win.

use super::MethodBound;
use crate::graph::traversal::Search;
use crate::lower::{Method, flow, lifted};
use crate::problem::Problem;

pub(super) const AUTO: [Method; 7] =
    [Method::EigA, Method::EigL, Method::Flow, Method::Qp, Method::EigOpt, Method::Dnn, Method::Sdp];

/// The largest order of Z for `dnn`, and the most operations in one step of `sdp`, at effort 1.
const DNN_ORDER: f64 = 260.0;
const SDP_OPERATIONS: f64 = 3e9;

/// Whether `method` is worth running, after the `earlier` ones and with a partition that cuts `upper`.
pub(super) fn is_promising(
    method: Method,
    problem: &Problem<'_>,
    earlier: &[MethodBound],
    upper: f64,
    effort: f64,
) -> bool {
    let value =
        |method: Method| earlier.iter().find(|bound| bound.method == method).map_or(f64::MIN, |bound| bound.value);
    let (graph, best) = (problem.graph, AUTO.into_iter().map(value).fold(f64::MIN, f64::max));
    let (cells, is_small) =
        ((graph.vertices() * problem.sizes.len()) as f64, graph.vertices() as f64 <= 2000.0 * effort);
    let suits = match method {
        // Where A already does well the graph is dense or regular, and L does no better.
        Method::EigL => value(Method::EigA) < 0.3 * upper,
        Method::Flow => {
            !graph.has_negative_weight()
                && flow::tree_count(graph, effort) > 2 * problem.removed().min(graph.vertices() / 2)
                && flow_ceiling(problem) > best
        }
        Method::Qp => value(Method::EigA) > 0.0 && value(Method::EigA) >= best && cells <= 3e6 * effort,
        // On a large mesh the search converges slowly, and to less than the routing has proved.
        Method::EigOpt => {
            (is_small || value(Method::Flow) < 2.0 * value(Method::EigL).max(0.0) + 1e-9)
                && cells <= 3e6 * effort
                && graph.edges() as f64 <= 4e6 * effort
        }
        Method::Dnn => lifted::order(problem) <= DNN_ORDER * effort.cbrt(),
        Method::Sdp => {
            value(Method::Dnn) == f64::MIN
                && 10.0 * lifted::order(problem).powi(3) + lifted::constraints(problem).powi(3) / 3.0
                    <= SDP_OPERATIONS * effort
        }
        _ => true,
    };
    suits && method.require_fit(problem).is_ok()
}

/// How much of a method's usual budget `auto` gives it, so that the whole run takes seconds.
pub(super) fn share_of_effort(method: Method) -> f64 {
    match method {
        Method::Dnn => 0.0008,
        Method::Flow | Method::Qp | Method::EigOpt => 0.5,
        _ => 1.0,
    }
}

/// About the most that `flow` can prove: what it would if the load of shortest paths spread evenly over all edges.
fn flow_ceiling(problem: &Problem<'_>) -> f64 {
    let (graph, mut search) = (problem.graph, Search::new(problem.graph));
    search.run(graph, (0..graph.vertices() as u32).max_by_key(|&vertex| graph.degree(vertex as usize)), |_| true);
    let hops: f64 = search.order.iter().map(|&vertex| f64::from(search.depth[vertex as usize])).sum();
    let demand = problem.objective.separated_pairs(problem.sizes) / graph.vertices() as f64;
    graph.edges() as f64 * graph.typical_weight() * demand / hops.max(1.0)
}
