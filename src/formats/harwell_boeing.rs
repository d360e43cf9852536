//! Harwell–Boeing and Rutherford–Boeing files: compressed columns in fixed-width Fortran fields.

use super::entries::{self, Entries};
use super::listing::{Listing, require_square};
use super::text::{MAX_TITLES, Text, real, whole, words};
use crate::error::Result;

/// The header's lines after the title: the line counts, the type with the sizes, and the Fortran formats.
fn find_header(text: Text<'_>) -> Option<[&str; 3]> {
    let lines: Vec<&str> = text.all.lines().filter(|line| !line.trim().is_empty()).take(MAX_TITLES + 4).collect();
    let is_header = |header: &[&str; 3]| {
        let kind = words(header[1]).next().unwrap_or_default().to_ascii_lowercase();
        matches!(kind.as_bytes(), [b'r' | b'c' | b'i' | b'p' | b'q', b's' | b'u' | b'h' | b'z' | b'r', b'a' | b'e'])
            && header[2].trim_start().starts_with('(')
    };
    lines.windows(3).map(|three| [three[0], three[1], three[2]]).find(is_header)
}

pub(super) fn recognises(text: Text) -> bool {
    find_header(text).is_some()
}

pub(super) fn read(text: Text) -> Result<Listing> {
    let expected = "a Harwell-Boeing header: a title, line counts, a type such as RSA with sizes, and Fortran formats";
    let [counts, sizes, formats] = find_header(text).ok_or_else(|| text.unexpected(text.all, expected))?;
    let kind = words(sizes).next().unwrap_or_default().to_ascii_lowercase().into_bytes();
    if kind[2] == b'e' {
        return Err(text.error(sizes, "the matrix is in elemental form; expected an assembled one, such as type RSA"));
    }
    let [Some(rows), Some(columns), Some(stored)] = words(sizes).skip(1).take(3).map(whole).collect::<Vec<_>>()[..]
    else {
        return Err(text.unexpected(sizes, "the type, then the numbers of rows, columns and entries"));
    };
    require_square(rows, columns).map_err(|problem| text.error(sizes, problem))?;
    let vertices = text.vertex_count(sizes, rows)?;
    let has_right_sides = words(counts).nth(4).and_then(whole).is_some_and(|lines| lines > 0);
    let mut lines = text.below(formats).lines().filter(|line| !line.trim().is_empty()).skip(has_right_sides.into());
    let mut layouts = formats.split_inclusive(')').filter(|format| format.contains('(')).map(parse_format);
    let mut section = |count: u64, what: &str| {
        let expected = || text.unexpected(formats, &format!("a Fortran format such as (16I5) for the {what}"));
        read_fields(text, &mut lines, layouts.next().flatten().ok_or_else(expected)?, count, what)
    };
    let pointers = section(rows + 1, "column pointers")?;
    let indices = section(stored, "row indices")?;
    let values = match kind[0] {
        b'r' | b'i' => section(stored, "values")?,
        b'c' => section(2 * indices.len() as u64, "values")?,
        _ => Vec::new(),
    };
    let (mut entries, mut start) = (Entries::new(text, indices.len()), 0);
    for (column, &word) in pointers.iter().enumerate() {
        let allowed = if column == vertices { stored } else { start as u64 }..=if column == 0 { 0 } else { stored };
        let end = whole(word).and_then(|pointer| pointer.checked_sub(1)).filter(|end| allowed.contains(end));
        let expected = || text.unexpected(word, &format!("column pointers that rise from 1 to {}", stored + 1));
        let end = end.ok_or_else(expected)? as usize;
        for (entry, &row) in indices.iter().enumerate().take(end).skip(start) {
            entries.push(text.vertex(row, vertices)?, column as u32 - 1, values.get(entry).copied());
        }
        start = end;
    }
    let mut listing = entries::gather(text, vertices, vec![entries]);
    match kind[..] {
        [b'c', ..] => listing.refuse_weights(text.input, "complex"),
        [b'r' | b'i', b'z', _] => listing.refuse_weights(text.input, "skew-symmetric"),
        _ => {}
    }
    Ok(listing)
}

/// The fields on a line and their width, from a format such as `(16I5)` or `(1P,4D20.12)`.
fn parse_format(format: &str) -> Option<(usize, usize)> {
    let format = format.to_ascii_uppercase().replace(' ', "");
    let (before, after) = format.split_once(['I', 'E', 'D', 'F', 'G'])?;
    let is_other = |character: char| !character.is_ascii_digit();
    let repeats = before.trim_end_matches('(').rsplit(is_other).next()?;
    let repeats = if repeats.is_empty() { 1 } else { repeats.parse::<u16>().ok()? };
    let width = after.trim_start_matches(['S', 'N']).split(is_other).next()?.parse::<u16>().ok()?;
    (repeats > 0 && width > 0).then_some((repeats.into(), width.into()))
}

/// Fields may touch, so they are cut by width wherever blanks do not set the right number of them apart.
fn read_fields<'a>(
    text: Text<'a>,
    lines: &mut impl Iterator<Item = &'a str>,
    (per_line, width): (usize, usize),
    count: u64,
    what: &str,
) -> Result<Vec<&'a str>> {
    let mut fields = Vec::new();
    while (fields.len() as u64) < count {
        text.input.control.check()?;
        let line = lines.next().ok_or_else(|| text.cut_short(&format!("{count} {what}, not {}", fields.len())))?;
        let wanted = (count - fields.len() as u64).min(per_line as u64) as usize;
        if line.split_whitespace().count() == wanted {
            fields.extend(line.split_whitespace());
            continue;
        }
        for start in (0..wanted).map(|field| field * width) {
            let field = line.get(start..line.len().min(start + width)).map(str::trim).filter(|f| real(f).is_some());
            let expected = || text.unexpected(line, &format!("{wanted} {what}, each {width} characters wide"));
            fields.push(field.ok_or_else(expected)?);
        }
    }
    Ok(fields)
}
