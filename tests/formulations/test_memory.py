"""The memory limit: how it is written, and what it is by default."""

import pytest

import tourproof
from tourproof.formulations.memory import Memory, _cgroup_limits, parse_size


@pytest.mark.parametrize(
    ("size", "amount"),
    [("4GB", 4e9), ("1.5 gb", 1.5e9), ("512MiB", 2**29), ("4G", 4e9), (" 800 MB", 8e8), (3 * 10**9, 3e9)],
)
def test_a_size_is_read_as_people_write_it(size, amount):
    assert parse_size(size) == amount


@pytest.mark.parametrize(
    "size", ["4", 4, "much", "-1GB", "4 GBytes", "", float("nan"), float("inf"), True, [1]]
)
def test_any_other_is_refused_with_an_example(size):
    with pytest.raises(tourproof.InputError, match="such as 4GB"):
        parse_size(size)


@pytest.mark.parametrize(
    ("line", "files", "limits"),
    [
        ("0::/jobs/7", {"jobs/7/memory.max": "max", "jobs/memory.max": "2000"}, [2000]),
        ("0::/", {"memory.max": "3000"}, [3000]),
        ("4:cpu,memory:/docker/a", {"memory/memory.limit_in_bytes": "1000\n"}, [1000]),
        ("4:cpu:/docker/a", {"memory/memory.limit_in_bytes": "1000\n"}, []),
    ],
)
def test_each_control_group_above_the_process_counts(line, files, limits, tmp_path):
    for name, text in {
        "proc/self/cgroup": line,
        **{f"sys/fs/cgroup/{k}": v for k, v in files.items()},
    }.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert _cgroup_limits(tmp_path) == limits


def test_the_default_is_a_share_of_the_least_that_is_allowed(monkeypatch):
    monkeypatch.setattr("tourproof.formulations.memory._cgroup_limits", lambda: [10**7])
    assert (Memory().limit, Memory().is_full) == (8 * 10**6, True)
    assert Memory(10**12).spare > 0 and not Memory(10**12).is_full
