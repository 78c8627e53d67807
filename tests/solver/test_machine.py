"""A container's limits, read from a mock of its folders."""

import pytest

from wu_sched._solver.workers import container_cores, container_headroom, usable_cores


def mock(root, line, files):
    paths = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (paths | {"proc/self/cgroup": line}).items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text + "\n", "utf-8")
    return root


VERSION_2 = {"a/b/memory.max": "max", "a/memory.max": "1000", "a/memory.current": "900"}
VERSION_1 = {"memory/memory.limit_in_bytes": "1000", "memory/memory.usage_in_bytes": "900"}


@pytest.mark.parametrize(
    ("line", "files", "left"),
    [
        ("0::/a/b", VERSION_2, 100),
        ("0::/a/b", VERSION_2 | {"a/memory.stat": "active_file 5\ninactive_file 600"}, 700),
        ("4:memory:/a", VERSION_1, 100),
        (
            "4:memory:/a",
            VERSION_1 | {"memory/memory.stat": "inactive_file 1\ntotal_inactive_file 600"},
            700,
        ),
    ],
)
def test_a_memory_limit_is_found_at_any_level_and_idle_files_are_free(tmp_path, line, files, left):
    assert list(container_headroom(mock(tmp_path, line, files))) == [left]


@pytest.mark.parametrize(
    ("line", "files", "cores"),
    [
        ("0::/a/b", {"a/b/cpu.max": "max 100000", "a/cpu.max": "50000 100000"}, [1]),
        ("0::/", {"cpu.max": "250000 100000"}, [3]),
        ("0::/", {"cpu.max": "max 100000"}, []),
        ("3:cpu,cpuacct:/", {"cpu/cpu.cfs_quota_us": "100", "cpu/cpu.cfs_period_us": "100"}, [1]),
        ("3:cpu,cpuacct:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100"}, []),
    ],
)
def test_a_quota_of_time_limits_the_cores(tmp_path, line, files, cores):
    seen = usable_cores(tmp_path / "elsewhere")
    assert list(container_cores(mock(tmp_path, line, files))) == cores
    assert usable_cores(tmp_path) == min([seen, *cores])


def test_a_machine_without_control_groups_has_no_such_limits(tmp_path):
    assert [*container_headroom(tmp_path), *container_cores(tmp_path)] == []
