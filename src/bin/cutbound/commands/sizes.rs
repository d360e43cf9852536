//! The flags that give the sizes.

use std::path::Path;

use cutbound::{Amount, Error, Objective, Result, SizeList, Sizes, formats};

#[derive(clap::Args)]
pub struct SizeFlags {
    /// The size of each set, the removed one last: 200,200,200 or 45%,45%,rest or 8x120,rest or @FILE.
    #[arg(long, value_name = "LIST", conflicts_with_all = ["parts", "remove"], allow_hyphen_values = true)]
    sizes: Option<String>,
    /// Make this many near-equal sets.
    #[arg(long, value_name = "K")]
    parts: Option<usize>,
    /// With --parts, the vertices to remove, as a count or a share.
    #[arg(long, value_name = "R", requires = "parts")]
    remove: Option<Amount>,
}

/// The sizes, as far as they can be checked before the graph is read.
pub enum Wanted {
    List(SizeList),
    Even { parts: usize, removed: Option<Amount> },
}

impl SizeFlags {
    pub fn parse(&self, objective: Objective) -> Result<Wanted> {
        let invalid = |message: &str| Err(Error::Invalid(message.to_owned()));
        match (&self.sizes, self.parts) {
            (Some(list), _) => Ok(Wanted::List(
                list.strip_prefix('@').map_or_else(|| list.parse(), |file| formats::read_sizes(Path::new(file)))?,
            )),
            (None, None) => invalid("no sizes were given; add --sizes 45%,45%,rest or --parts 2 --remove 10%"),
            (None, Some(_)) if objective == Objective::Cut && self.remove.is_none() => invalid(
                "--parts needs --remove R to say how many vertices go; to remove none, add --objective partition",
            ),
            (None, Some(_)) if objective != Objective::Cut && self.remove.is_some() => {
                invalid("--objective partition removes nothing; drop --remove")
            }
            (None, Some(parts)) => Ok(Wanted::Even { parts, removed: self.remove }),
        }
    }
}

impl Wanted {
    pub fn resolve(&self, vertices: usize) -> Result<Sizes> {
        match *self {
            Self::List(ref list) => list.resolve(vertices),
            Self::Even { removed: Some(removed), .. } if removed.of(vertices) == 0 => Err(Error::Invalid(format!(
                "--remove {removed} removes none of the {vertices} vertices; remove at least one, or use --objective partition"
            ))),
            Self::Even { parts, removed } => {
                Sizes::even(vertices, parts, removed.map_or(0, |removed| removed.of(vertices)))
            }
        }
    }
}
