//! For each pair of sinks, the source that is cheapest to move from one to the other. Prices do not change it.

use super::Costs;

/// A source, and what moving it would add to the cost.
#[derive(Clone, Copy)]
pub(super) struct Move {
    pub extra: f64,
    pub source: u32,
}

/// Where every source is, with a short sorted list of the cheapest moves for each pair of sinks.
pub(super) struct Candidates<'a> {
    costs: &'a Costs,
    pub sink_of: Vec<u32>,
    members: Vec<Vec<u32>>,
    /// Each source's place among its sink's members.
    places: Vec<u32>,
    /// Dearest first. A list holds every member that is cheaper than its first entry, and some that have left.
    lists: Vec<Vec<Move>>,
    scratch: Vec<Move>,
}

impl<'a> Candidates<'a> {
    pub fn new(costs: &'a Costs, sink_of: Vec<u32>) -> Self {
        let mut members = vec![Vec::new(); costs.sinks];
        let join = |(&sink, source): (&u32, u32)| {
            members[sink as usize].push(source);
            members[sink as usize].len() as u32 - 1
        };
        let places = sink_of.iter().zip(0..).map(join).collect();
        Self {
            costs,
            sink_of,
            members,
            places,
            lists: vec![Vec::new(); costs.sinks * costs.sinks],
            scratch: Vec::new(),
        }
    }

    /// The cheapest move out of `from`, which must have a member.
    #[inline]
    pub fn best(&mut self, from: usize, to: usize) -> Move {
        let list = &mut self.lists[from * self.costs.sinks + to];
        while let Some(&cheapest) = list.last() {
            if self.sink_of[cheapest.source as usize] as usize == from {
                return cheapest;
            }
            list.pop();
        }
        self.refill(from, to)
    }

    fn refill(&mut self, from: usize, to: usize) -> Move {
        let (members, costs) = (&self.members[from], self.costs);
        // Longer lists for larger sinks keep the scans to a small share of the work.
        let length = (2 * (members.len() / costs.sinks).isqrt() + 3).min(members.len());
        let list = &mut self.lists[from * costs.sinks + to];
        self.scratch.clear();
        self.scratch.extend(members.iter().map(|&source| {
            let row = costs.row(source as usize);
            Move { extra: row[to] - row[from], source }
        }));
        for &candidate in &self.scratch {
            if list.len() < length {
                insert(list, candidate);
            } else if candidate.extra < list[0].extra {
                list.remove(0);
                insert(list, candidate);
            }
        }
        list[list.len() - 1]
    }

    pub fn relocate(&mut self, source: u32, to: usize) {
        let (from, place) = (self.sink_of[source as usize] as usize, self.places[source as usize]);
        self.members[from].swap_remove(place as usize);
        if let Some(&moved) = self.members[from].get(place as usize) {
            self.places[moved as usize] = place;
        }
        self.places[source as usize] = self.members[to].len() as u32;
        self.members[to].push(source);
        self.sink_of[source as usize] = to as u32;
        let row = self.costs.row(source as usize);
        for (list, cost) in self.lists[to * row.len()..].iter_mut().zip(row) {
            if list.first().is_some_and(|dearest| cost - row[to] < dearest.extra) {
                insert(list, Move { extra: cost - row[to], source });
            }
        }
    }
}

fn insert(list: &mut Vec<Move>, candidate: Move) {
    list.insert(list.partition_point(|other| other.extra > candidate.extra), candidate);
}
