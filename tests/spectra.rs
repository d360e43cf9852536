//! Every engine against closed-form spectra and the dense engine.

mod truth;

use std::f64::consts::{PI, TAU};

use cutbound::{Assurance, Control, EigsOptions, EigsReport, Engine, Graph, Matrix, Solver, generate};
use rand::Rng;
use truth::*;

fn engines() -> Vec<Engine> {
    [Engine::Auto, Engine::Block].into_iter().chain(cfg!(feature = "arpack").then_some(Engine::Arpack)).collect()
}

fn solve(graph: &Graph, options: &EigsOptions) -> EigsReport {
    Solver::new(graph).eigs(options, &Control::new()).unwrap()
}

/// Both ends of `spectrum` must be enclosed, repeats included, and as narrowly as was asked.
fn assert_encloses(graph: &Graph, options: &EigsOptions, mut spectrum: Vec<f64>) {
    spectrum.sort_by(f64::total_cmp);
    let norm = spectrum[0].abs().max(spectrum[spectrum.len() - 1].abs()).max(1.0);
    for engine in engines() {
        let report = solve(graph, &options.clone().with_engine(engine));
        assert_eq!((Some(report.largest.len()), Some(report.smallest.len())), (options.largest, options.smallest));
        for (found, exact) in
            report.largest.iter().zip(spectrum.iter().rev()).chain(report.smallest.iter().zip(&spectrum))
        {
            assert!(
                found.lower <= exact + 1e-13 * norm && exact - 1e-13 * norm <= found.upper,
                "{engine:?}: {exact} is outside {found:?}"
            );
            assert!(found.upper - found.lower <= 1.5 * options.tolerance * norm, "{engine:?}: {found:?} is too wide");
        }
    }
}

fn both_ends(count: usize) -> EigsOptions {
    EigsOptions::new().with_largest(count).with_smallest(count).with_tolerance(1e-6)
}

/// The eigenvalues of a product of graphs are the sums of one from each factor.
fn sums(sides: &[usize], factor: impl Fn(f64) -> f64) -> Vec<f64> {
    sides.iter().fold(vec![0.0], |sums, &side| {
        (0..side)
            .flat_map(|wave| sums.iter().map(|sum| sum + factor(wave as f64 / side as f64)).collect::<Vec<_>>())
            .collect()
    })
}

#[test]
fn cycles_and_tori() {
    for sides in [&[700][..], &[30, 30], &[9, 9, 9]] {
        assert_encloses(
            &generate::grid(sides, true).unwrap(),
            &both_ends(9),
            sums(sides, |wave| 2.0 * (TAU * wave).cos()),
        );
    }
}

#[test]
fn cube_with_multiplicities_far_past_the_block_size() {
    let spectrum = (0..2048_u32).map(|corner| 11.0 - 2.0 * f64::from(corner.count_ones())).collect();
    assert_encloses(&generate::grid(&[2; 11], false).unwrap(), &both_ends(70), spectrum);
}

#[test]
fn disjoint_copies() {
    let cycle = sums(&[17], |wave| 2.0 - 2.0 * (TAU * wave).cos());
    assert_encloses(
        &copies(&generate::grid(&[17], true).unwrap(), 40),
        &both_ends(45).with_matrix(Matrix::Laplacian),
        cycle.repeat(40),
    );
}

#[test]
fn cliques_stars_and_empty_graphs() {
    let spectrum =
        |special: &[f64], rest: f64| special.iter().copied().chain(std::iter::repeat(rest)).take(401).collect();
    assert_encloses(&complete(401), &both_ends(4), spectrum(&[400.0], -1.0));
    assert_encloses(&star(401), &both_ends(4), spectrum(&[20.0, -20.0], 0.0));
    assert_encloses(&star(401), &both_ends(4).with_matrix(Matrix::Laplacian), spectrum(&[0.0, 401.0], 1.0));
    assert_encloses(&Graph::from_edges(401, []).unwrap(), &both_ends(4).with_projected(true), spectrum(&[], 0.0));
}

#[test]
fn a_mesh_past_sixteen_bit_indices_is_proved() {
    let mut spectrum = sums(&[1100, 60], |wave| 2.0 - 2.0 * (PI * wave).cos());
    spectrum.sort_by(f64::total_cmp);
    let report = solve(
        &generate::grid(&[1100, 60], false).unwrap(),
        &EigsOptions::new().with_smallest(6).with_matrix(Matrix::Laplacian).with_projected(true),
    );
    assert_eq!((report.engine, report.assurance), (Some(Engine::ShiftInvert), Assurance::Proved));
    for (found, &exact) in report.smallest.iter().zip(&spectrum[1..]) {
        assert!(
            found.lower <= exact && exact <= found.upper && found.upper - found.lower < 1e-6,
            "{exact} against {found:?}"
        );
    }
}

#[test]
fn every_engine_agrees_with_the_dense_one() {
    for seed in 0..12 {
        let mut random = seeded(seed);
        let vertices = random.random_range(330..450);
        let pattern = generate::random(vertices, vertices * [1, 4, 30][seed as usize % 3], seed).unwrap();
        let with_hub = Graph::from_edges(
            vertices,
            edges_of(&pattern).iter().map(|edge| (edge.0, edge.1)).chain((0..vertices / 2).map(|other| (0, other))),
        )
        .unwrap();
        let graph =
            [reweighted(&pattern, || random.random_range(-1e6..3e6)), with_hub, pattern][seed as usize / 4].clone();
        let options = both_ends(7)
            .with_matrix([Matrix::Adjacency, Matrix::Laplacian][seed as usize % 2])
            .with_projected(seed % 4 < 2);
        let whole = options.clone().with_largest(vertices - usize::from(options.projected)).with_engine(Engine::Dense);
        assert_encloses(&graph, &options, solve(&graph, &whole).largest.iter().map(|found| found.value).collect());
    }
}

#[test]
fn a_spectrum_far_from_zero_is_not_disturbed_by_the_vector_of_ones() {
    // The complement of a cycle: dense enough for the random test, with L = nI − eeᵀ − the cycle's Laplacian.
    let order = 1100;
    let pairs = (0..order).flat_map(|head| (0..head).map(move |tail| (tail, head)));
    let graph =
        Graph::from_edges(order, pairs.filter(|(tail, head)| ![1, order - 1].contains(&(head - tail)))).unwrap();
    let spectrum = sums(&[order], |wave| order as f64 - 2.0 + 2.0 * (TAU * wave).cos())[1..].to_vec();
    assert_encloses(&graph, &both_ends(1).with_matrix(Matrix::Laplacian).with_projected(true), spectrum);
}

#[test]
fn vectors_belong_to_their_values() {
    let graph = generate::random(600, 5000, 3).unwrap();
    let report = solve(&graph, &both_ends(3));
    assert_eq!(report.vectors.len(), 6);
    for (vector, found) in report.vectors.iter().zip(report.largest.iter().chain(&report.smallest)) {
        let quotient: f64 = edges_of(&graph).iter().map(|&(a, b, _)| 2.0 * vector[a] * vector[b]).sum();
        assert!((quotient - found.value).abs() < 1e-9, "{quotient} against {found:?}");
    }
}

#[test]
fn concurrent_solves_in_one_process_match_lone_ones() {
    let cases: Vec<_> = (0..8)
        .map(|seed| {
            (generate::random(500, 4000, seed).unwrap(), both_ends(4).with_engine(engines()[engines().len() - 1]))
        })
        .collect();
    let alone: Vec<_> = cases.iter().map(|(graph, options)| solve(graph, options).largest).collect();
    std::thread::scope(|scope| {
        let running: Vec<_> =
            cases.iter().map(|(graph, options)| scope.spawn(|| solve(graph, options).largest)).collect();
        assert_eq!(running.into_iter().map(|solve| solve.join().unwrap()).collect::<Vec<_>>(), alone);
    });
}
