import gzip
import io
import json
import os
import stat
import sys
import zipfile
from dataclasses import replace

import pytest

from tests.formats.samples import DATA, contents, request
from tourproof.formats import ensure_writable, read, write_atomically
from tourproof.formats.text import parse_json
from tourproof.model import InputError


@pytest.mark.parametrize("name", ["request.json", "solomon.txt", "plane.vrp", "li_lim.txt"])
@pytest.mark.parametrize(
    ("encoding", "newline"),
    [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-16-be", "\n"), ("utf-32", "\n"), ("utf-8", "\r")],
)
def test_encodings_and_line_ends_do_not_matter(name, encoding, newline, tmp_path):
    (tmp_path / name).write_text(
        (DATA / name).read_text(encoding="utf-8"), encoding=encoding, newline=newline
    )
    assert contents(read(tmp_path / name)) == contents(read(DATA / name))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b" \n", "is empty"),
        (bytes(range(256)), "not a text file"),
        (gzip.compress(b'{"model": {}}', mtime=0)[:-6], "gzip file that is damaged or cut off"),
        (b"PK\x03\x04 and more", "zip archive"),
        (b"\xd0\xcf\x11\xe0", "Save it as .xlsx"),
        (b"PK\x03\x04 xl/workbook", "workbook that cannot be read"),
        (b'{"model": {}}\n{"model": {}}', "several objects"),
        ("{“model”: {}}".encode(), "straight double quotes"),
        (b'// today\n{"model": {}}', "line 1.*no comments"),
        ('{\n"label": "Zürich"}'.encode("cp1252"), "0xfc on line 2.*Save it as UTF-8"),
        (b'{"model": {"shipments": [', "cut off"),
        (b'{"model": {},\n}', "line [12].*trailing commas"),
        (b'{"model": {}, "model": {}}', "'model' appears twice"),
        (b"[" * 200_000, "nested too deeply"),
        (b'{"label": ' + b"9" * 5000 + b"}", "thousands of digits"),
        (b"[1, 2]", "is a JSON object"),
        (b"{}", "model: is missing"),
        (b'{"routes": []}', "swapped"),
        (b'{"version": 1, "duals": [], "bound": 2}', "^[^\n]*no OptimizeToursRequest[^\n]*swapped.$"),
        (b"name,latitude\n", "no known format"),
        (b"label,pickupArrivalWaypoint\n", "add `--vehicles FILE`"),
        (b"# only a comment", "no known format"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_gets_its_cause(content, words, tmp_path):
    (tmp_path / "input").write_bytes(content)
    with pytest.raises(InputError, match=words):
        read(tmp_path / "input")


@pytest.mark.parametrize("name", ["request.json", "solomon.txt", "li_lim.txt"])
def test_gzip_and_standard_input_do_not_matter(name, tmp_path, monkeypatch):
    packed = gzip.compress((DATA / name).read_text(encoding="utf-8").encode("utf-16"))
    (tmp_path / f"{name}.gz").write_bytes(packed)
    clean = read(DATA / name)
    assert contents(read(tmp_path / f"{name}.gz")) == contents(clean)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(packed)))
    assert contents(replace(read("-"), label=clean.label)) == contents(clean)


@pytest.mark.parametrize(
    ("encoding", "label"), [("cp1252", "Zürich €"), ("shift_jis", "東京表"), ("cp1251", "Київ")]
)
def test_a_code_page_is_read_once_it_is_named(encoding, label, tmp_path):
    text = json.dumps(request(label=label), ensure_ascii=False)
    (tmp_path / "old").write_text(text, encoding=encoding)
    (tmp_path / "new").write_text(text, encoding="utf-8")
    assert read(tmp_path / "old", encoding=encoding).label == label
    assert read(tmp_path / "new", encoding=encoding).label == label
    for wrong, words in (
        (None, "--encoding"),
        ("ascii", "neither"),
        ("klingon", "no known"),
        ("zip", "no known"),
    ):
        with pytest.raises(InputError, match=words):
            read(tmp_path / "old", encoding=wrong)


def test_the_size_limit_counts_after_unpacking(tmp_path, monkeypatch):
    monkeypatch.setattr("tourproof.formats.text.LARGEST_FILE", 10_000)
    padded = b'{"model": {}}'.ljust(10_000)
    (tmp_path / "fits").write_bytes(gzip.compress(padded))
    assert read(tmp_path / "fits").shipments == ()
    (tmp_path / "plain").write_bytes(padded + b" ")
    (tmp_path / "packed").write_bytes(gzip.compress(padded) + gzip.compress(b" "))
    with zipfile.ZipFile(tmp_path / "workbook", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", padded + b" ")
    for name in ("plain", "packed", "workbook"):
        with pytest.raises(InputError, match="more than 1 GiB"):
            read(tmp_path / name)


def test_the_nesting_limit_is_exact_and_counts_no_bracket_in_a_string():
    noise = json.dumps(["[" * 200, "\\", "", '"{' * 200, "]]]\\\\"])[1:-1]
    assert parse_json(f"[{noise}," + "[" * 99 + "]" * 100, "input")
    with pytest.raises(InputError, match="over 100 levels"):
        parse_json(f"[{noise}," + "[" * 100 + "]" * 101, "input")


def test_an_option_for_another_kind_of_input_is_refused():
    for name, options in (("request.json", {"timezone": "UTC"}), ("solomon.txt", {"vehicles": "vans.csv"})):
        with pytest.raises(InputError, match="only for an input that is a table"):
            read(DATA / name, **options)
    with pytest.raises(TypeError, match="sped"):
        read(request(), sped=3)


def test_what_is_no_file_is_refused(tmp_path):
    for source, words in (
        (tmp_path, "folder"),
        (tmp_path / "gone", "No such file"),
        ("a\0b", "name"),
        (7, "int"),
    ):
        with pytest.raises(InputError, match=words):
            read(source)


def test_writing_replaces_a_file_through_a_link_and_keeps_its_mode(tmp_path):
    target, link = tmp_path / "plan.json", tmp_path / "latest.json"
    target.write_text("old")
    target.chmod(0o640)
    link.symlink_to(target)
    write_atomically(link, "né")
    assert (target.read_bytes(), stat.S_IMODE(target.stat().st_mode)) == ("né".encode(), 0o640)
    assert link.is_symlink()
    assert sorted(tmp_path.iterdir()) == [link, target]


def test_a_failed_write_leaves_the_old_file_alone(tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "plan.json").write_text("old")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(InputError, match="No space left"):
        write_atomically(tmp_path / "plan.json", b"new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_pipe_is_written_directly(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    ensure_writable(pipe)
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    write_atomically(pipe, "plan")
    assert (os.read(reader, 10), pipe.is_fifo()) == (b"plan", True)
    os.close(reader)


def test_standard_output_keeps_what_was_printed_before(capfd):
    print("summary")
    write_atomically("/dev/stdout", "plan")
    assert capfd.readouterr().out == "summary\nplan"


def test_an_unwritable_path_is_found_in_advance(tmp_path):
    for path, words in (
        (tmp_path, "is a folder"),
        (tmp_path / "gone" / "plan.json", "folder does not exist"),
    ):
        with pytest.raises(InputError, match=words):
            ensure_writable(path)
    ensure_writable(tmp_path / "plan.json")
    assert list(tmp_path.iterdir()) == []
