//! Tells whether a file has changed: cheaply by its stamp, and across runs and machines by its content.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::SystemTime;

use xxhash_rust::xxh3::Xxh3;

use crate::control::Control;
use crate::error::{Error, Result};

/// A regular file as it is now.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Stamp {
    pub path: PathBuf,
    pub bytes: u64,
    modified: Option<SystemTime>,
    /// The inode and its time of change, which show a rewrite that kept the length and put the date back.
    inode: (u64, i64, i64),
}

impl Stamp {
    /// None for standard input, a pipe or a missing file.
    pub fn of(path: &Path) -> Option<Self> {
        let file = fs::metadata(path).ok().filter(|file| file.is_file() && path != Path::new("-"))?;
        #[cfg(unix)]
        let inode = {
            use std::os::unix::fs::MetadataExt;
            (file.ino(), file.ctime(), file.ctime_nsec())
        };
        #[cfg(not(unix))]
        let inode = (0, 0, 0);
        Some(Self { path: path.canonicalize().ok()?, bytes: file.len(), modified: file.modified().ok(), inode })
    }
}

/// The hashes of files' contents, each computed once for as long as the file stays as it is.
#[derive(Default)]
pub(super) struct Digests(Mutex<HashMap<Stamp, u128>>);

impl Digests {
    pub fn of(&self, path: &Path, control: &Control) -> Result<u128> {
        let unreadable = |cause| Error::file(path.display().to_string(), None, format!("cannot be read: {cause}"));
        let not_regular = || fs::metadata(path).err().unwrap_or_else(|| io::Error::other("it is not a regular file"));
        let stamp = Stamp::of(path).ok_or_else(|| unreadable(not_regular()))?;
        let mut known = control.lock(&self.0)?;
        if let Some(&digest) = known.get(&stamp) {
            return Ok(digest);
        }
        let (mut file, mut hash, mut buffer) = (File::open(path).map_err(unreadable)?, Xxh3::new(), vec![0; 1 << 18]);
        while let count @ 1.. = file.read(&mut buffer).map_err(unreadable)? {
            control.check()?;
            hash.update(&buffer[..count]);
        }
        Ok(*known.entry(stamp).or_insert(hash.digest128()))
    }
}
