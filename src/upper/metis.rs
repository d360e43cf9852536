//! Calls into METIS.
#![allow(unsafe_code)]

use std::ffi::c_int;
use std::ptr::null_mut;
use std::sync::{Arc, Mutex};

use metis_sys::{self as sys, idx_t};

use crate::control::Control;
use crate::graph::Graph;

/// METIS draws from a global generator and swaps signal handlers, so one call runs at a time.
static LOCK: Mutex<()> = Mutex::new(());

/// A graph in METIS's integer types.
#[derive(Clone)]
pub(super) struct Metis(Arc<Arrays>);

struct Arrays {
    offsets: Vec<idx_t>,
    targets: Vec<idx_t>,
    weights: Option<Vec<idx_t>>,
}

/// The arguments that every call shares.
struct Call {
    vertices: idx_t,
    offsets: *mut idx_t,
    targets: *mut idx_t,
    weights: *mut idx_t,
    options: [idx_t; sys::METIS_NOPTIONS as usize],
    labels: *mut idx_t,
}

impl Metis {
    /// `None` if the graph is trivial, or too large for 32-bit sums.
    pub fn new(graph: &Graph) -> Option<Self> {
        let entries = graph.targets().len();
        if graph.vertices() < 4 || entries == 0 || entries > 1 << 28 {
            return None;
        }
        // Weights become positive integers whose sum fits.
        let scale = ((1 << 29) as f64 / entries as f64).min(100.0) / graph.typical_weight();
        Some(Self(Arc::new(Arrays {
            offsets: graph.offsets().iter().map(|&offset| offset as idx_t).collect(),
            targets: graph.targets().iter().map(|&target| target as idx_t).collect(),
            weights: graph
                .weights()
                .map(|weights| weights.iter().map(|weight| (weight * scale).round().max(1.0) as idx_t).collect()),
        })))
    }

    /// Sets in proportion to two or more `sizes`, each within `slack` thousandths.
    pub fn partition(
        &self,
        sizes: &[usize],
        recursive: bool,
        slack: idx_t,
        seed: idx_t,
        control: &Control,
    ) -> Option<Vec<u32>> {
        let total: usize = sizes.iter().sum();
        let mut shares: Vec<f32> = sizes.iter().map(|&size| size as f32 / total as f32).collect();
        self.call(slack, seed, control, move |mut call| {
            let partition = if recursive { sys::METIS_PartGraphRecursive } else { sys::METIS_PartGraphKway };
            let (mut constraints, mut parts, mut cut) = (1, shares.len() as idx_t, 0);
            // SAFETY: see `call`. There is one share for each part, and the optional arrays are null.
            unsafe {
                partition(
                    &mut call.vertices,
                    &mut constraints,
                    call.offsets,
                    call.targets,
                    null_mut(),
                    null_mut(),
                    call.weights,
                    &mut parts,
                    shares.as_mut_ptr(),
                    null_mut(),
                    call.options.as_mut_ptr(),
                    &mut cut,
                    call.labels,
                )
            }
        })
    }

    /// Sides 0 and 1, equal within `slack` thousandths, and the separator 2.
    pub fn separator(&self, slack: idx_t, seed: idx_t, control: &Control) -> Option<Vec<u32>> {
        // SAFETY: see `call`. The vertex weights are optional.
        self.call(slack, seed, control, |mut call| unsafe {
            sys::METIS_ComputeVertexSeparator(
                &mut call.vertices,
                call.offsets,
                call.targets,
                null_mut(),
                call.options.as_mut_ptr(),
                &mut 0,
                call.labels,
            )
        })
    }

    /// Gives `function` a valid symmetric graph without loops, and room for a label for each vertex. With
    /// numbering from 0, METIS only reads the graph's arrays.
    fn call(
        &self,
        slack: idx_t,
        seed: idx_t,
        control: &Control,
        function: impl FnOnce(Call) -> c_int + Send + 'static,
    ) -> Option<Vec<u32>> {
        let (arrays, waiter) = (self.0.clone(), control.clone());
        let run = move || {
            let mut labels = vec![0; arrays.offsets.len() - 1];
            let mut options = [-1; sys::METIS_NOPTIONS as usize];
            options[sys::moptions_et_METIS_OPTION_SEED as usize] = seed;
            options[sys::moptions_et_METIS_OPTION_UFACTOR as usize] = slack.clamp(1, 900);
            let call = Call {
                vertices: labels.len() as idx_t,
                offsets: arrays.offsets.as_ptr().cast_mut(),
                targets: arrays.targets.as_ptr().cast_mut(),
                weights: arrays.weights.as_ref().map_or(null_mut(), |weights| weights.as_ptr().cast_mut()),
                options,
                labels: labels.as_mut_ptr(),
            };
            let _only_call = waiter.lock(&LOCK).ok()?;
            let status = keeping_signal_handlers(|| function(call));
            (status == sys::rstatus_et_METIS_OK).then(|| labels.into_iter().map(|label| label as u32).collect())
        };
        control.abandonable(300.0 * self.0.targets.len() as f64, run).ok()?
    }
}

/// METIS puts the handlers of SIGABRT and SIGTERM back with `signal`, which loses their flags.
fn keeping_signal_handlers(work: impl FnOnce() -> c_int) -> c_int {
    // SAFETY: all zeros is a valid `sigaction`, and each call gets one valid pointer and one null.
    let saved = [libc::SIGABRT, libc::SIGTERM].map(|signal| unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action);
        (signal, action)
    });
    let status = work();
    for (signal, action) in saved {
        // SAFETY: the action is the one that the system gave us.
        unsafe { libc::sigaction(signal, &action, null_mut()) };
    }
    status
}
