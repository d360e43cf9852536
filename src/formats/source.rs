//! The bytes of a file, a pipe or a gzip archive.

use std::fs::{self, File};
use std::io::{self, Read};
use std::ops::Deref;
use std::path::Path;

use flate2::bufread::MultiGzDecoder;
use memmap2::Mmap;

use super::ReadOptions;
use crate::control::{Control, memory};
use crate::error::{Error, Result};

/// The name under which progress is reported.
pub(super) const PHASE: &str = "reading";

const GZIP: &[u8] = b"\x1f\x8b";

/// A file being read: what to call it, what the user said about it, and when to stop.
#[derive(Clone, Copy)]
pub(super) struct Input<'a> {
    pub name: &'a str,
    pub options: &'a ReadOptions,
    pub control: &'a Control,
}

pub(super) enum Bytes {
    Mapped(Mmap),
    Owned(Vec<u8>),
}

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Mapped(map) => map,
            Self::Owned(bytes) => bytes,
        }
    }
}

pub(super) fn shown_name(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
}

impl Input<'_> {
    /// A fault of the file as a whole.
    pub fn error(&self, problem: impl Into<String>) -> Error {
        Error::file(self.name, None, problem)
    }

    /// The content of `path`, unpacked if it is gzipped.
    pub fn bytes(&self, path: &Path) -> Result<Bytes> {
        let mut bytes = match map(path) {
            Some(map) => Bytes::Mapped(map),
            None => Bytes::Owned(self.stream(path)?),
        };
        // A download is sometimes packed once more on its way.
        for _ in 0..2 {
            if bytes.starts_with(GZIP) {
                let unpacked = drain(MultiGzDecoder::new(&bytes[..]), self.control);
                bytes = Bytes::Owned(self.explain(unpacked, "the gzip archive is cut short or damaged")?);
            }
        }
        Ok(bytes)
    }

    /// The outcome of [`drain`], where a failure means `problem`.
    pub fn explain(&self, outcome: io::Result<Vec<u8>>, problem: &str) -> Result<Vec<u8>> {
        self.control.check()?;
        outcome.map_err(|cause| match cause.kind() {
            io::ErrorKind::OutOfMemory => Error::TooLarge(format!(
                "{}: the content is too large to unpack or buffer in {} of memory; pass it as a plain file",
                self.name,
                memory::describe(memory::limit() as f64)
            )),
            _ => self.error(format!("{problem}: {cause}")),
        })
    }

    /// A silent pipe blocks for ever, so it is read on a thread that a stopped run can leave behind.
    fn stream(&self, path: &Path) -> Result<Vec<u8>> {
        let (path, control) = (path.to_owned(), self.control.clone());
        let read = move || match path == Path::new("-") {
            true => drain(io::stdin().lock(), &control),
            false => drain(File::open(path)?, &control),
        };
        self.explain(self.control.clone().with_threads(1).abandonable(f64::INFINITY, read)?, "cannot be read")
    }
}

/// Maps a regular file. Whatever fails here is read as a stream, which reports the reason.
#[allow(unsafe_code)]
fn map(path: &Path) -> Option<Mmap> {
    fs::metadata(path).ok().filter(|file| file.is_file() && file.len() > 0 && path != Path::new("-"))?;
    // SAFETY: the map is read-only, and this library replaces files by renaming, which leaves a map intact. As
    // with any mapped file, no other program may write into it meanwhile; `read_graph` documents that.
    unsafe { Mmap::map(&File::open(path).ok()?) }.ok()
}

/// Reads to the end, or until the run stops. A quarter of the memory is the most, as parsing needs the rest.
pub(super) fn drain(mut reader: impl Read, control: &Control) -> io::Result<Vec<u8>> {
    const STEP: u64 = 1 << 20;
    let (mut bytes, limit) = (Vec::new(), memory::limit() / 4);
    while !control.is_stopped() && reader.by_ref().take(STEP).read_to_end(&mut bytes)? as u64 == STEP {
        if bytes.len() as u64 > limit || bytes.try_reserve(STEP as usize).is_err() {
            return Err(io::ErrorKind::OutOfMemory.into());
        }
        control.report(PHASE, bytes.len() as u64, None);
    }
    Ok(bytes)
}
