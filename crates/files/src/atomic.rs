//! Replacing a file all at once, so that a full disk or a kill leaves the old one whole.

use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

/// What a file is for, which decides the permissions of a new one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// To be read.
    Data,
    /// To be run, by whoever may read it.
    Program,
}

/// Makes `path` hold what `fill` writes: in a new file beside it, which takes its name once it is on the disk.
///
/// An old file keeps its permissions, and a link its target. A device or a pipe is written to as it is.
pub fn replace(
    path: &Path,
    purpose: Purpose,
    fill: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> io::Result<()> {
    let write_to = |file| {
        let mut out = BufWriter::with_capacity(1 << 16, file);
        fill(&mut out)?;
        out.flush()
    };
    let old = fs::metadata(path).ok();
    let Some(path) = final_name(path).filter(|_| old.as_ref().is_none_or(Metadata::is_file)) else {
        return write_to(File::create(path)?);
    };
    // Renaming would get round the old file's own protection. That it is running is no obstacle.
    if let Err(error) = File::options().write(true).open(&path)
        && !matches!(error.kind(), ErrorKind::NotFound | ErrorKind::ExecutableFileBusy)
    {
        return Err(error);
    }
    let runs = if purpose == Purpose::Program { 0o111 } else { 0 };
    let folder = path.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."));
    let permissions = Permissions::from_mode(0o666 | runs);
    let new = tempfile::Builder::new().prefix(".blastoff-").permissions(permissions).tempfile_in(folder)?;
    if let Some(mode) = old.map(|old| old.permissions().mode() & 0o777) {
        new.as_file().set_permissions(Permissions::from_mode(mode | (mode >> 2 & runs)))?;
    }
    write_to(new.as_file().try_clone()?)?;
    new.as_file().sync_all()?;
    new.persist(&path)?;
    Ok(())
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
