//! What SNAP and KONECT say about a list in the comments above it.

use crate::error::Result;
use crate::formats::text::{Text, is_comment, whole};

/// Refuses a list that is bipartite or has fewer `rows` than it declares. Returns a notice if it has more.
pub(super) fn check(text: Text, above: &str, rows: usize) -> Result<Option<String>> {
    if text.input.options.insists_on_edge_list() {
        return Ok(None);
    }
    let mut is_konect = false;
    for line in above.lines().filter(|line| is_comment(line)) {
        let lower = line.trim_start_matches(['#', '%', ' ']).to_ascii_lowercase();
        let declared = match lower.split_whitespace().take(5).collect::<Vec<_>>()[..] {
            ["bip", _] => {
                let problem = "this is a bipartite KONECT network, a rectangular matrix whose sides share their ids";
                return Err(text.error(line, format!("{problem}; give each vertex its own id and remove this line")));
            }
            ["sym" | "asym", _] => {
                is_konect = true;
                None
            }
            [edges, _, _] if is_konect => whole(edges),
            ["nodes:", _, "edges:", edges] => whole(edges),
            _ => None,
        };
        match declared {
            Some(edges) if edges > rows as u64 => {
                let problem =
                    format!("this comment declares {edges} edges, but the file has {rows} and seems cut short");
                return Err(text.error(line, format!("{problem}; to read it as it is, pass --format edge-list")));
            }
            // Some lists count an edge once and give it in both directions.
            Some(edges) if edges != rows as u64 && 2 * edges != rows as u64 => {
                return Ok(Some(format!("line {} declares {edges} edges, but the file has {rows}", text.line(line))));
            }
            _ => {}
        }
    }
    Ok(None)
}
