//! Which problems a batch runs.

use std::collections::BTreeSet;
use std::io;
use std::path::{Component, Path, PathBuf};
use std::str::FromStr;

use crate::syntax::identity;

const EXTENSIONS: [&str; 4] = [".p", ".tptp", ".p.gz", ".tptp.gz"];

/// Part `index` of `count`, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    index: usize,
    count: usize,
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers = text.split_once('/').map(|(index, count)| (index.parse(), count.parse()));
        match numbers {
            Some((Ok(index), Ok(count))) if (1..=count).contains(&index) => {
                Ok(Self { index, count })
            }
            _ => Err("expected I/N with I from 1 to N, such as 3/8"),
        }
    }
}

/// The problems in the folders, and all other paths as they are, sorted and each once. A shard
/// takes every Nth, so neighbours of like difficulty are spread evenly.
pub fn collect(paths: &[PathBuf], shard: Shard) -> Result<Vec<PathBuf>, String> {
    let (mut found, mut entered) = (BTreeSet::new(), BTreeSet::new());
    for path in paths {
        let path: PathBuf = path.components().filter(|part| *part != Component::CurDir).collect();
        add(&path, &mut found, &mut entered)
            .map_err(|error| format!("cannot list {}: {error}", path.display()))?;
    }
    if found.is_empty() {
        return Err(format!(
            "there are no problems; in folders their names end in {}",
            EXTENSIONS.join(", ")
        ));
    }
    let mut files = BTreeSet::new();
    let distinct = found.into_iter().filter(|path| files.insert(identity(path)));
    Ok(distinct.skip(shard.index - 1).step_by(shard.count).collect())
}

fn add(
    path: &Path,
    found: &mut BTreeSet<PathBuf>,
    entered: &mut BTreeSet<PathBuf>,
) -> io::Result<()> {
    let folder = Path::new(".").join(path);
    if !folder.is_dir() {
        found.insert(path.to_owned());
    } else if entered.insert(identity(&folder)) {
        let names = folder.read_dir()?.map(|entry| entry.map(|entry| entry.file_name()));
        for name in names.collect::<io::Result<BTreeSet<_>>>()? {
            let is_problem = EXTENSIONS.iter().any(|end| name.to_string_lossy().ends_with(end));
            if is_problem || folder.join(&name).is_dir() {
                add(&path.join(name), found, entered)?;
            }
        }
    }
    Ok(())
}
