//! The adjacency matrix, rearranged for the product: panels of rows for the threads, tiles of columns for the cache.

use std::ops::Range;
use std::sync::OnceLock;

use rayon::prelude::*;

use super::kernel::{Panel, PanelStep, Step};
use crate::graph::Graph;
use crate::linalg::binary_unit;
use crate::linalg::block::Block;
use crate::linalg::simd::{InstructionSet, Real, run_scalar};

/// Tile widths whose rows of a block fit the first- and the second-level cache.
const TILE_WIDTHS: [usize; 2] = [384, 2048];
/// A tile repays its bookkeeping once a row has this many entries in it.
const LEAST_ENTRIES_PER_TILE: f64 = 8.0;
const MOST_PANEL_ROWS: usize = 2048;
/// Less work than this, in entries, is not worth a task of its own.
const LEAST_PANEL_WORK: usize = 12_000;
/// What a row costs apart from its entries, in entries.
const ROW_WORK: usize = 4;

/// A graph's adjacency matrix A, ready to multiply.
pub(crate) struct Adjacency {
    graph: Graph,
    /// The row sums of |A|.
    radii: Vec<f64>,
    largest_degree: usize,
    /// The stored weights were divided by this, so that they fit `f32`.
    weight_unit: f64,
    instruction_set: InstructionSet,
    tile_width: usize,
    /// Built for the first product, which many runs never ask for.
    panels: OnceLock<Vec<Panel>>,
}

impl Adjacency {
    pub fn new(graph: &Graph) -> Self {
        let density = graph.mean_degree() / graph.vertices() as f64;
        let narrow = TILE_WIDTHS.into_iter().find(|&width| density * width as f64 >= LEAST_ENTRIES_PER_TILE);

        Self::with_layout(graph, narrow.unwrap_or(graph.vertices()), InstructionSet::best())
    }

    pub fn with_layout(graph: &Graph, tile_width: usize, instruction_set: InstructionSet) -> Self {
        let radii = graph.row_sums(f64::abs);
        Self {
            graph: graph.clone(),
            weight_unit: if graph.is_weighted() { binary_unit(crate::linalg::largest_magnitude(&radii)) } else { 1.0 },
            radii,
            largest_degree: (0..graph.vertices()).map(|vertex| graph.degree(vertex)).max().unwrap_or(0),
            instruction_set,
            tile_width,
            panels: OnceLock::new(),
        }
    }

    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    pub(super) fn radii(&self) -> &[f64] {
        &self.radii
    }

    pub(super) fn largest_degree(&self) -> usize {
        self.largest_degree
    }

    pub(super) fn step_block<T: Real>(
        &self,
        step: Step,
        unit: f64,
        diagonal: &[f64],
        input: &Block<T>,
        output: &mut Block<T>,
    ) {
        self.tasks(step, unit, diagonal, input, output).into_par_iter().for_each(|task| self.instruction_set.run(task));
    }

    pub(super) fn step_vector(&self, step: Step, unit: f64, diagonal: &[f64], input: &[f64], output: &mut [f64]) {
        self.tasks(step, unit, diagonal, input, output).into_par_iter().for_each(run_scalar);
    }

    fn tasks<'a, T>(
        &'a self,
        step: Step,
        unit: f64,
        diagonal: &'a [f64],
        input: &'a [T],
        mut output: &'a mut [T],
    ) -> Vec<PanelStep<'a, T>> {
        let width = input.len() / self.graph.vertices();
        let entry_factor = step.product * (self.weight_unit / unit);
        let task = |panel: &'a Panel| {
            let output = output.split_off_mut(..panel.rows().len() * width).expect("the panels cover the rows");
            PanelStep { panel, step, entry_factor, diagonal, input, output }
        };
        self.panels().iter().map(task).collect()
    }

    fn panels(&self) -> &[Panel] {
        if let Some(panels) = self.panels.get() {
            return panels;
        }
        // Built outside the cell: a worker that waits in here may steal a task that asks for the panels too.
        let build = |rows| Panel::new(&self.graph, rows, self.tile_width, self.weight_unit);
        let panels = self.panel_rows().into_par_iter().map(build).collect();
        self.panels.get_or_init(|| panels)
    }

    /// Ranges of rows with equal work, as many for each thread.
    fn panel_rows(&self) -> Vec<Range<usize>> {
        let (rows, threads) = (self.graph.vertices(), rayon::current_num_threads());
        let work_before = |row: usize| self.graph.offsets()[row] as usize + ROW_WORK * row;
        let total = work_before(rows);
        let count = rows.div_ceil(MOST_PANEL_ROWS / 2).next_multiple_of(threads).min(total / LEAST_PANEL_WORK).max(1);
        let mut ranges = Vec::new();
        let mut start = 0;
        for end in 1..=rows {
            let crosses_share = work_before(end) * count / total > work_before(end - 1) * count / total;
            if crosses_share || end - start == MOST_PANEL_ROWS {
                ranges.push(std::mem::replace(&mut start, end)..end);
            }
        }
        ranges
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::control::Control;
    use crate::graph::generate;

    fn agrees_with_plain_loop<T: Real>(adjacency: &Adjacency) {
        let (graph, mut random) = (adjacency.graph(), Control::new().random("test", 0));
        let rows = graph.vertices();
        let [input, before] = [(); 2].map(|()| Block::<T>::random(rows, &mut random));
        let diagonal: Vec<f64> = (0..rows).map(|row| (row % 5) as f64).collect();
        let mut output = before.clone();
        adjacency.step_block(Step { product: 0.5, input: -2.0, output: 3.0 }, 4.0, &diagonal, &input, &mut output);
        for (index, found) in output.iter().enumerate() {
            let (row, lane) = (index / T::WIDTH, index % T::WIDTH);
            let sum: f64 =
                graph.edges_of(row).map(|(other, weight)| weight * input[other * T::WIDTH + lane].widen()).sum();
            let own = input[index].widen();
            let expected = 0.5 * (sum / 4.0 - diagonal[row] * own) - 2.0 * own + 3.0 * before[index].widen();
            assert!((found.widen() - expected).abs() < 1e3 * T::EPSILON, "{:?}", adjacency.instruction_set);
        }
    }

    #[test]
    fn every_kernel_and_layout_matches_the_plain_product() {
        for (vertices, edges, tile_width) in [(900, 30_000, 384), (900, 2_000, 900), (66_000, 70_000, 66_000)] {
            let pattern = generate::random(vertices, edges, 1).unwrap();
            let weigh = |v: usize| {
                pattern.edges_of(v).filter(move |e| e.0 < v).map(move |(u, _)| (u, v, ((u + v) % 7) as f64 - 2.5))
            };
            let weighted = Graph::from_weighted_edges(vertices, (0..vertices).flat_map(weigh)).unwrap();
            for (graph, set) in
                InstructionSet::supported().into_iter().flat_map(|set| [(&pattern, set), (&weighted, set)])
            {
                let adjacency = Adjacency::with_layout(graph, tile_width, set);
                agrees_with_plain_loop::<f32>(&adjacency);
                agrees_with_plain_loop::<f64>(&adjacency);
            }
        }
    }
}
