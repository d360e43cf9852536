//! Shares threads and memory among jobs, in the order in which they come.
//!
//! One job at a time holds the turn, reads its graph and waits for its share. So small jobs cannot starve a large
//! one, and at most one graph is in memory for a job that has not started.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::control::{Control, Stopped};

/// How soon a waiting job sees that it was cancelled.
const POLL: Duration = Duration::from_millis(50);

pub(super) struct Budget {
    threads: usize,
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    line: VecDeque<u64>,
    tickets: u64,
    threads: usize,
    bytes: u64,
}

/// A place in the line, given up when dropped.
pub(super) struct Turn<'a> {
    budget: &'a Budget,
    ticket: u64,
}

/// Threads and memory in use, given back when dropped.
pub(super) struct Share<'a> {
    budget: &'a Budget,
    pub threads: usize,
    bytes: u64,
}

impl Budget {
    pub fn new(threads: usize) -> Self {
        Self { threads: threads.max(1), state: Mutex::default(), changed: Condvar::new() }
    }

    /// Waits until every earlier job has started or left.
    pub fn turn(&self, control: &Control) -> Result<Turn<'_>, Stopped> {
        let mut state = self.state();
        state.tickets += 1;
        let turn = Turn { budget: self, ticket: state.tickets };
        state.line.push_back(turn.ticket);
        drop(state);
        self.wait(control, |state| state.line.front() == Some(&turn.ticket)).map(drop)?;
        Ok(turn)
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait(&self, control: &Control, ready: impl Fn(&State) -> bool) -> Result<MutexGuard<'_, State>, Stopped> {
        let mut state = self.state();
        while !ready(&state) {
            control.check()?;
            state = self.changed.wait_timeout(state, POLL).unwrap_or_else(PoisonError::into_inner).0;
        }
        Ok(state)
    }
}

impl<'a> Turn<'a> {
    /// Waits for `threads`, and for `bytes` out of `room`. A job that asks for more than there is runs alone.
    pub fn share(&self, threads: usize, bytes: u64, room: u64, control: &Control) -> Result<Share<'a>, Stopped> {
        let budget = self.budget;
        let (threads, bytes) = (threads.clamp(1, budget.threads), bytes.min(room));
        let fits = |state: &State| state.threads + threads <= budget.threads && state.bytes <= room - bytes;
        let mut state = budget.wait(control, fits)?;
        state.threads += threads;
        state.bytes += bytes;
        Ok(Share { budget, threads, bytes })
    }
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        self.budget.state().line.retain(|&ticket| ticket != self.ticket);
        self.budget.changed.notify_all();
    }
}

impl Drop for Share<'_> {
    fn drop(&mut self) {
        let mut state = self.budget.state();
        state.threads -= self.threads;
        state.bytes -= self.bytes;
        self.budget.changed.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shares_stay_within_the_threads_and_the_memory() {
        // With a stopped control, whatever would have to wait fails instead.
        let (budget, control) = (Budget::new(3), Control::new());
        control.cancel();
        let turn = budget.turn(&control).unwrap();
        assert!(budget.turn(&control).is_err());
        let small = [turn.share(1, 40, 100, &control).unwrap(), turn.share(1, 40, 100, &control).unwrap()];
        assert!(turn.share(1, 40, 100, &control).is_err());
        assert!(turn.share(2, 1, 100, &control).is_err());
        drop(small);
        assert_eq!(turn.share(usize::MAX, 500, 100, &control).unwrap().threads, 3);
        drop(turn);
        assert!(budget.turn(&control).is_ok());
    }
}
