//! Tells a file's format from its content, with the extension as a hint.

use std::hash::{DefaultHasher, Hash, Hasher};

use rayon::prelude::*;

use super::listing::Listing;
use super::text::{MAX_TITLES, Text, excerpt, filled_lines, whole, words};
use super::{Format, csr, dimacs, edge_list, gml, gset, harwell_boeing, matrix_market, metis, pajek};
use crate::error::{Error, Result};

/// How texts that hold no graph begin, in lower case, and what they are.
const NOT_GRAPHS: [(&[&str], &str); 5] = [
    (&["<!doctype html", "<html", "<head", "<body"], "an HTML page, not a graph; download the raw file again"),
    (&["version https://git-lfs"], "a Git LFS pointer, not the graph; fetch the file with `git lfs pull`"),
    (&["<?xml", "<!--", "<gexf"], "XML but not GraphML; export the graph as GraphML"),
    (&["{\"", "{\n", "{\r", "{ ", "[{", "[[", "[\n", "[\r"], "JSON, which is not read; export an edge list or GraphML"),
    (&["digraph ", "digraph{", "strict ", "graph {", "graph{"], "Graphviz DOT, which is not read; convert it to GML"),
];

pub(super) fn binary(bytes: &[u8]) -> Option<Format> {
    [(csr::MAGIC, Format::Csr), (b"PK\x03\x04", Format::Npz)]
        .into_iter()
        .find_map(|(magic, format)| bytes.starts_with(magic).then_some(format))
}

/// The format that the user, the text's own keywords or its extension names, in that order.
pub(super) fn declared(text: Text) -> Result<Option<Format>> {
    let (content, options) = (text.all.trim_start(), text.input.options);
    if content.is_empty() {
        return Err(text.input.error("the file is empty; expected a graph"));
    }
    let head = content.chars().take(1 << 14).collect::<String>().to_ascii_lowercase();
    let is_html = NOT_GRAPHS[0].0.iter().any(|start| head.starts_with(start));
    let is_graphml = head.starts_with('<') && head.contains("<graphml") && !is_html;
    let impostor = NOT_GRAPHS.iter().find(|(starts, _)| starts.iter().any(|start| head.starts_with(start)));
    if let Some((_, what)) = impostor.filter(|_| !is_graphml && (is_html || options.format.is_none())) {
        return Err(text.error(content, format!("this is {what}")));
    }
    let opens_with = |test: fn(&str) -> bool| filled_lines(text.all).take(MAX_TITLES + 1).any(test);
    Ok(match () {
        () if options.format.is_some() => options.format,
        () if is_graphml => Some(Format::Graphml),
        () if matrix_market::find_banner(text).is_some() => Some(Format::MatrixMarket),
        () if harwell_boeing::recognises(text) => Some(Format::HarwellBoeing),
        () if opens_with(pajek::is_opening) => Some(Format::Pajek),
        () if dimacs::find_problem(text).is_some() => Some(Format::Dimacs),
        () if gml::recognises(text) => Some(Format::Gml),
        () if options.insists_on_edge_list() || options.header.is_some() => Some(Format::EdgeList),
        // An edge list's extension leaves open whether the first row holds counts.
        () => Format::hinted_by(text.input.name).filter(|&format| format != Format::EdgeList),
    })
}

/// Reads a text that does not say what it is. A reading whose header checks out beats one without a header.
pub(super) fn by_counts(text: Text) -> Result<(Format, Listing)> {
    let plain = || Ok((Format::EdgeList, edge_list::read(text)?));
    let Some((header, title)) = text.numeric_header() else { return plain() };
    if text.below(header).is_empty() || title.is_some() && edge_list::has_known_titles(text) {
        return plain();
    }
    let counts: Option<Vec<u64>> = words(header).take(5).map(whole).collect();
    let Some(counts @ ([(1..), _] | [(1..), _, _] | [(1..), _, _, _])) = counts.as_deref() else { return plain() };
    let widths: Vec<usize> = filled_lines(text.below(header)).take(1000).map(|row| words(row).count()).collect();
    let all_have = |width: usize| widths.iter().all(|&other| other == width);
    let is_table = all_have(counts.len());
    // Below column titles, the first row is an edge whatever it would count.
    let titles_columns = |title: &str| {
        header.contains([',', ';', '\t']) || (words(title).count() == counts.len() && !text.is_blank_below(title))
    };
    if is_table && title.is_some_and(titles_columns) {
        return plain();
    }
    let (metis, gset) = (faults_only(metis::read(text))?, faults_only(gset::read(text))?);
    let is_metis = metis.as_ref().is_ok_and(is_symmetric);
    let shown = excerpt(header);
    match (metis, gset) {
        (Ok(_), Ok(_)) if is_metis && !widths.is_empty() => {
            let problem = format!("{shown} fits both a METIS file and an edge list with counts");
            Err(text.error(header, format!("{problem}; pass --format metis or --format gset")))
        }
        (Ok(listing), _) if is_metis => Ok((Format::Metis, listing)),
        (_, Ok(listing)) if !widths.is_empty() => Ok((Format::Gset, listing)),
        _ if is_table && counts.len() == 2 && outnumbers_all(text, header, counts[0], counts[1]) => {
            let problem = format!("{shown} looks like counts, but {} edges do not follow", counts[1]);
            Err(text.error(
                header,
                format!("{problem}; the file may be cut short. If it is an edge, pass --format edge-list"),
            ))
        }
        _ if is_table => plain(),
        (_, Err(fault))
            if counts.len() == 2
                && widths.iter().rev().skip(1).all(|&width| width == 3)
                && widths.first() == Some(&3) =>
        {
            Err(read_as(Format::Gset, fault))
        }
        (Ok(listing), _) => Ok((Format::Metis, listing)),
        // Column titles, a third column of words or a dictionary make rows uneven without making them METIS.
        (Err(fault), _) if title.is_none() && only_numbers(text, header) => plain().map_err(|error| match error {
            Error::File { .. } if Format::hinted_by(text.input.name).is_none() => read_as(Format::Metis, fault),
            error => error,
        }),
        _ => plain(),
    }
}

/// Sets a fault of the file, which only rules out a reading, apart from a stop or a lack of memory.
fn faults_only(outcome: Result<Listing>) -> Result<Result<Listing>> {
    match outcome {
        Ok(_) | Err(Error::File { .. }) => Ok(outcome),
        Err(error) => Err(error),
    }
}

fn read_as(format: Format, fault: Error) -> Error {
    match fault {
        Error::File { file, line, problem } => {
            Error::file(file, line, format!("{problem} (read as {format}; for another format, pass --format)"))
        }
        error => error,
    }
}

/// Whether every arc has its reverse, by a sum that does not depend on their order.
fn is_symmetric(listing: &Listing) -> bool {
    let hash = |ends: [u32; 2]| {
        let mut hasher = DefaultHasher::new();
        ends.hash(&mut hasher);
        i128::from(hasher.finish())
    };
    let arcs = listing.parts.par_iter().flat_map_iter(|part| &part.ends);
    arcs.map(|&[tail, head]| hash([tail, head]) - hash([head, tail])).sum::<i128>() == 0
}

/// Whether the first row is far more like counts than like an edge: no vertex below it is beyond `vertices`,
/// and `edges` is beyond the next number too.
fn outnumbers_all(text: Text, header: &str, vertices: u64, edges: u64) -> bool {
    let mut numbers = filled_lines(text.below(header)).flat_map(words).map(whole).peekable();
    edges > vertices.saturating_add(1)
        && numbers.peek().is_some()
        && numbers.all(|number| number.is_some_and(|number| number <= vertices))
}

fn only_numbers(text: Text, header: &str) -> bool {
    filled_lines(text.below(header)).take(1).flat_map(words).all(|word| whole(word).is_some())
}
