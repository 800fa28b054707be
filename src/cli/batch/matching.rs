//! Decides which records, in any files, are results for the same problem.
//!
//! A problem is called `DOMAIN/FILE`, so that runs on different copies of a library can be compared.
//! Where different problems would share that name, they get longer ones.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;
use std::path::Path;

use super::results::Record;

/// A record, and the number of the file that holds it.
pub type Filed<'a> = (usize, &'a Record);

/// The ways to name a problem, from the most wanted.
const NAMINGS: [fn(&Record) -> String; 5] = [
    short_name,
    |record| record.problem.clone(),
    |record| record.path.clone(),
    |record| with_digest(&short_name(record), record),
    |record| with_digest(&record.path, record),
];

/// A name for each record's problem.
pub fn names(records: &[Filed]) -> Vec<String> {
    let mut namesakes: HashMap<String, Vec<Filed>> = HashMap::new();
    for &filed in records {
        namesakes.entry(short_name(filed.1)).or_default().push(filed);
    }
    let choose = |(short, group): (String, Vec<Filed>)| {
        let count = |name: &fn(&Record) -> String| {
            group.iter().map(|(_, record)| name(record)).collect::<HashSet<_>>().len()
        };
        let fitting = NAMINGS.into_iter().filter(|&name| keeps_apart(&group, name));
        // A path as given that lacks the domain may also be that of a problem in another domain.
        let fitting = fitting.filter(|name| group.iter().all(|it| name(it.1).contains(&short)));
        let naming = fitting.min_by_key(count).unwrap_or(NAMINGS[4]);
        (short, naming)
    };
    let namings: HashMap<_, _> = namesakes.into_iter().map(choose).collect();
    records.iter().map(|(_, record)| namings[&short_name(record)](record)).collect()
}

/// Whether no two records that must be of different problems get one name.
fn keeps_apart(group: &[Filed], name: fn(&Record) -> String) -> bool {
    let named = || group.iter().map(|&(file, record)| (name(record), file, record));
    let contents = named().filter_map(|(name, _, it)| Some((name, it.digest.as_ref()?)));
    let paths_in_a_file = named().map(|(name, file, it)| ((name, file), &it.path));
    // Two shards of a run share no problem. Without a record of the shard, the path must tell.
    let shards = || {
        named().map(|(name, _, it)| {
            let count = it.shard.as_ref().and_then(|shard| shard.split('/').nth(1));
            ((name, it.settings_key(), count), it.shard.as_ref().unwrap_or(&it.problem), &it.path)
        })
    };
    is_function(contents)
        && is_function(paths_in_a_file)
        && (is_function(shards().map(|(run, shard, _)| (run, shard)))
            || is_function(shards().map(|(run, _, path)| (run, path))))
}

/// Whether each key has one value.
fn is_function<K: Hash + Eq, V: Copy + Eq>(mut pairs: impl Iterator<Item = (K, V)>) -> bool {
    let mut seen = HashMap::new();
    pairs.all(|(key, value)| *seen.entry(key).or_insert(value) == value)
}

fn short_name(record: &Record) -> String {
    let file = Path::new(&record.path).file_name().unwrap_or_default();
    format!("{}/{}", domain(record), file.display())
}

fn with_digest(name: &str, record: &Record) -> String {
    record.digest.as_ref().map_or_else(|| name.to_owned(), |digest| format!("{name}@{digest:.8}"))
}

/// The problem's folder, which in the TPTP library is its domain.
pub fn domain(record: &Record) -> String {
    let folder = Path::new(&record.path).parent().and_then(Path::file_name);
    folder.map_or_else(|| ".".to_owned(), |name| name.display().to_string())
}
