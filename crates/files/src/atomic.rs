//! Replacing a file all at once, so that a full disk or a kill leaves the old one whole.

use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};

use atomic_write_file::AtomicWriteFile;
use atomic_write_file::unix::OpenOptionsExt as _;

/// What a file is for, which decides the permissions of a new one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// To be read.
    Data,
    /// To be run, by whoever may read it.
    Program,
}

/// Makes `path` hold what `fill` writes: in a new file that has no name until it is whole and on the disk.
///
/// An old file keeps its owner, group and mode, and a link its target. A device or a pipe is written to as it is.
pub fn replace(
    path: &Path,
    purpose: Purpose,
    fill: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
) -> io::Result<()> {
    let write_to = |file: &File| {
        let mut out = BufWriter::with_capacity(1 << 16, file);
        fill(&mut out)?;
        out.flush()
    };
    let old = fs::metadata(path).ok();
    let Some(path) = final_name(path).filter(|_| old.as_ref().is_none_or(Metadata::is_file)) else {
        return write_to(&File::create(path)?);
    };
    // Renaming would get round the old file's own protection. That it is running is no obstacle.
    if let Err(error) = File::options().write(true).open(&path)
        && !matches!(error.kind(), ErrorKind::NotFound | ErrorKind::ExecutableFileBusy)
    {
        return Err(error);
    }
    let runs = if purpose == Purpose::Program { 0o111 } else { 0 };
    let new = AtomicWriteFile::options().mode(0o666 | runs).preserve_owner(true).open(&path);
    let new = new.map_err(|error| match error.raw_os_error() {
        Some(libc::EPERM) => {
            io::Error::other("a new file cannot be given the old one's owner and group; remove that first")
        }
        _ => error,
    })?;
    write_to(new.as_file())?;
    // A change of owner or of content clears the set-user and set-group bits, so the mode comes last.
    if let Some(mode) = old.map(|old| old.permissions().mode()) {
        new.as_file().set_permissions(Permissions::from_mode(mode | (mode >> 2 & runs)))?;
    }
    // The commit gives the file a temporary name and then syncs it. A kill there would leave that name behind.
    new.as_file().sync_all()?;
    new.commit()
}

/// The name at the end of any links, whether or not a file has it. There is none for a loop of links, or for what
/// names a descriptor, as `/dev/stdout` does.
fn final_name(path: &Path) -> Option<PathBuf> {
    /// As many as Linux follows.
    const MOST_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let Ok(target) = fs::read_link(&path) else { return Some(path) };
        if path.starts_with("/proc") || path.starts_with("/dev/fd") {
            return None;
        }
        path = path.parent()?.join(target);
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("g.csv");
        fs::write(&path, "old").unwrap();
        let outcome = replace(&path, Purpose::Data, |out| {
            out.write_all(&[b'x'; 100_000])?;
            Err(io::ErrorKind::StorageFull.into())
        });
        assert_eq!(outcome.unwrap_err().kind(), io::ErrorKind::StorageFull);
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn links_and_permissions_survive() {
        let folder = tempfile::tempdir().unwrap();
        let (target, link) = (folder.path().join("target.csv"), folder.path().join("link.csv"));
        fs::write(&target, "old").unwrap();
        fs::set_permissions(&target, Permissions::from_mode(0o600)).unwrap();
        std::os::unix::fs::symlink(&target, &link).unwrap();
        replace(&link, Purpose::Data, |out| out.write_all(b"new")).unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read_to_string(&target).unwrap(), "new");
        assert_eq!(fs::metadata(&target).unwrap().permissions().mode() & 0o777, 0o600);
    }

    #[test]
    fn a_link_to_nothing_gets_its_target() {
        let folder = tempfile::tempdir().unwrap();
        let link = folder.path().join("link");
        std::os::unix::fs::symlink("target", &link).unwrap();
        replace(&link, Purpose::Program, |out| out.write_all(b"new")).unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::metadata(folder.path().join("target")).unwrap().permissions().mode() & 0o700, 0o700);
    }
}
