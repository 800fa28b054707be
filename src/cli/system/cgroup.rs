//! The memory that Linux's control groups allow, in version 1 and version 2.
//!
//! A job scheduler or a container may set its limit on the process's own group or on any above it.
//! The limit on cores needs no code here, since the standard library reads it.

use std::fs::read_to_string;
use std::path::Path;

use procfs_core::process::{MountInfo, MountInfos};
use procfs_core::{FromRead, ProcessCGroup, ProcessCGroups};

/// The least limit in bytes, for the process that has this folder in `/proc`.
pub fn memory_limit(process: &Path) -> Option<usize> {
    let groups = ProcessCGroups::from_file(process.join("cgroup")).ok()?.0;
    let mounts = MountInfos::from_file(process.join("mountinfo")).ok()?.0;
    let pairs = mounts.iter().flat_map(|mount| groups.iter().map(move |group| (mount, group)));
    pairs.filter_map(|(mount, group)| limit_in(mount, group)).min()
}

/// The least limit of the group and its parents, if this mount shows their memory controller.
fn limit_in(mount: &MountInfo, group: &ProcessCGroup) -> Option<usize> {
    let controls_memory = mount.super_options.contains_key("memory")
        && group.controllers.iter().any(|name| name == "memory");
    let files: &[&str] = match mount.fs_type.as_str() {
        // Past `memory.high` a process is not killed, but it is slowed to a crawl.
        "cgroup2" if group.hierarchy == 0 => &["memory.max", "memory.high"],
        "cgroup" if controls_memory => &["memory.limit_in_bytes"],
        _ => return None,
    };
    // In a container, the mount may show only the container's own part of the tree.
    let below_mount = Path::new(&group.pathname).strip_prefix(&mount.root).ok()?;
    let folders = below_mount.ancestors().map(|folder| mount.mount_point.join(folder));
    let paths = folders.flat_map(|folder| files.iter().map(move |file| folder.join(file)));
    paths.filter_map(|path| read_to_string(path).ok()?.trim().parse().ok()).min()
}

#[cfg(all(test, unix))]
mod tests {
    use std::fs;

    use super::*;

    /// The limit of a process in `groups`, with one mount of the subtree `root` that holds `files`.
    fn limit(groups: &str, kind: &str, root: &str, files: &[(&str, &str)]) -> Option<usize> {
        let folder = tempfile::tempdir().unwrap();
        let mount = folder.path().join("mount");
        for (name, value) in files {
            fs::create_dir_all(mount.join(name).parent().unwrap()).unwrap();
            fs::write(mount.join(name), format!("{value}\n")).unwrap();
        }
        let mounts = format!(
            "27 1 8:1 / / rw - ext4 /dev/sda1 rw\n\
             40 27 0:36 {root} {} rw,relatime shared:9 - {kind} {kind} rw,memory\n",
            mount.display()
        );
        fs::write(folder.path().join("mountinfo"), mounts).unwrap();
        fs::write(folder.path().join("cgroup"), groups).unwrap();
        memory_limit(folder.path())
    }

    #[test]
    fn the_least_limit_of_the_group_and_its_parents_holds() {
        let with = |job, step| {
            let files = [("job/memory.max", job), ("job/step/memory.max", step)];
            let files = [&files[..], &[("other/memory.max", "1")]].concat();
            limit("0::/job/step\n", "cgroup2", "/", &files)
        };
        assert_eq!(with("max", "max"), None);
        assert_eq!(with("500", "max"), Some(500));
        assert_eq!(with("500", "300"), Some(300));
        assert_eq!(with("500", "700"), Some(500));
    }

    #[test]
    fn a_limit_that_throttles_counts_too() {
        let files = [("job/memory.max", "500"), ("job/memory.high", "400")];
        assert_eq!(limit("0::/job\n", "cgroup2", "/", &files), Some(400));
    }

    #[test]
    fn version_1_follows_the_group_of_the_memory_controller() {
        let files = [
            ("memory.limit_in_bytes", "9223372036854771712"),
            ("job/memory.limit_in_bytes", "500"),
            ("other/memory.limit_in_bytes", "1"),
        ];
        let groups = "5:cpu,cpuacct:/other\n4:memory:/job/step\n0::/other\n";
        assert_eq!(limit(groups, "cgroup", "/", &files), Some(500));
    }

    #[test]
    fn a_container_sees_its_own_group_at_the_top_of_the_mount() {
        let files = [("memory.limit_in_bytes", "500")];
        assert_eq!(limit("4:memory:/docker/1\n", "cgroup", "/docker/1", &files), Some(500));
        assert_eq!(limit("0::/\n", "cgroup2", "/", &[("memory.max", "500")]), Some(500));
    }
}
