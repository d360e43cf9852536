//! Numbers vertices by name, in the order in which they first appear.

use std::borrow::Cow;
use std::collections::HashMap;

#[derive(Default)]
pub(super) struct Names<'a> {
    numbers: HashMap<Cow<'a, str>, u32>,
    /// Each name, with the place in the text where it first appears.
    pub list: Vec<(Cow<'a, str>, &'a str)>,
}

impl<'a> Names<'a> {
    /// The number of `name`, which is the next one if it is new.
    pub fn number(&mut self, name: Cow<'a, str>, at: &'a str) -> u32 {
        *self.numbers.entry(name).or_insert_with_key(|name| {
            self.list.push((name.clone(), at));
            (self.list.len() - 1) as u32
        })
    }

    pub fn into_strings(self) -> Vec<String> {
        self.list.into_iter().map(|(name, _)| name.into_owned()).collect()
    }
}
