import os

import pytest

from tourproof import InputError
from tourproof.service.folders import LinklessFileSystem
from tourproof.service.status import Refusal
from tourproof.service.storage import Storage


@pytest.fixture
def storage(tmp_path):
    for name in ("root", "root-2"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "file").write_text(name)
    root = tmp_path / "root"
    (root / "to-folder").symlink_to(tmp_path / "root-2")
    (root / "to-file").symlink_to("../root-2/file")
    (root / "to-nothing").symlink_to(tmp_path / "root-2" / "new")
    (root / "within").symlink_to("file")
    (root / "loop").symlink_to("loop")
    return Storage([str(root), "gs://fleet/plans/"], largest=10, private=[root / "state"])


def refusal_of(action, *arguments):
    with pytest.raises(Refusal) as refusal:
        action(*arguments)
    return refusal.value.name


@pytest.mark.parametrize(
    "uri",
    [
        "{}/root-2/file",
        "{}/root/../root-2/file",
        "{}/root/absent/../../root-2/file",
        "file://{}/root/%2e%2e/root-2/file",
        "{}/root/to-file",
        "{}/root/to-nothing",
        "{}/root/to-folder/file",
        "{}/root/to-folder/../root-2/file",
        "{}/root/loop/../to-file",
        "{}/root/loop/../to-folder/file",
        "{}/root/state",
        "{}/root/state-journal",
        "root/file",
        "file://elsewhere{}/root/file",
        "file://{}/root/file%00",
        "simplecache::file://{}/root/file",
        "memory://root/file",
        "",
        "gs://fleet/file",
        "gs://fleet/plans-2/file",
        "gs://fleet-2/plans/file",
        "gs://fleet/plans/../file",
        "gs:///fleet/plans/file",
        "/gs:/fleet/plans/file",
    ],
)
def test_nothing_outside_the_roots_is_touched(storage, tmp_path, uri):
    uri, refusals = uri.format(tmp_path), ("PERMISSION_DENIED", "INVALID_ARGUMENT", "FAILED_PRECONDITION")
    assert refusal_of(storage.read, uri) in refusals
    assert refusal_of(storage.write, uri, b"x", "JSON") in refusals
    assert [(path.name, path.read_text()) for path in (tmp_path / "root-2").iterdir()] == [("file", "root-2")]


@pytest.mark.parametrize("uri", ["{}/root/within", "{}/root-2/../root/file", "file://localhost{}/root/file"])
def test_a_way_that_ends_in_a_root_is_open(storage, tmp_path, uri):
    assert storage.read(uri.format(tmp_path)) == b"root"


@pytest.mark.parametrize("path", ["to-folder/file", "to-file"])
def test_a_link_that_comes_after_the_check_is_not_followed(storage, tmp_path, path):
    files, place = LinklessFileSystem(), str(tmp_path / "root" / path)
    with pytest.raises(OSError):
        files.cat_file(place)
    with pytest.raises(OSError):
        files.pipe_file(place, b"x")
    assert (tmp_path / "root-2" / "file").read_text() == "root-2"


def test_an_input_is_a_regular_file_of_limited_size(storage, tmp_path):
    os.mkfifo(tmp_path / "root" / "pipe")
    assert refusal_of(storage.read, f"{tmp_path}/root/pipe") == "INVALID_ARGUMENT"
    for uri in (f"{tmp_path}/root/new/large", "gs://fleet/plans/large ü?#*"):
        storage.write(uri, b"0123456789", "JSON")
        assert storage.read(uri) == b"0123456789"
        storage.write(uri, b"0123456789!", "JSON")
        assert refusal_of(storage.read, uri) == "RESOURCE_EXHAUSTED"


def test_a_failed_write_leaves_the_old_file(storage, tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    before = set((tmp_path / "root").iterdir())
    monkeypatch.setattr(os, "fsync", full)
    assert refusal_of(storage.write, f"{tmp_path}/root/file", b"new", "JSON") == "FAILED_PRECONDITION"
    assert (tmp_path / "root" / "file").read_text() == "root"
    assert set((tmp_path / "root").iterdir()) == before


def test_an_emulator_gets_no_credentials(storage, emulator):
    assert storage._buckets.credentials.method == "anon"
    assert storage._buckets.base.startswith(emulator)


@pytest.mark.parametrize("root", ["", "absent", "s3://bucket", "gs://", "gs://fleet/.."])
def test_a_wrong_root_is_refused(root):
    with pytest.raises(InputError, match="The root"):
        Storage([root], largest=1)
