"""A failed write leaves the earlier files whole."""

import errno
import io
import os
import resource
import stat
import subprocess
import zipfile
from contextlib import contextmanager
from pathlib import Path

import pytest

from fewsteps.client.folders import unpack_into
from fewsteps.client.writing import write_whole
from tests.servers import FEWSTEPS


@contextmanager
def room_for(size):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def archive(files):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as zipped:
        for name, text in {**files, "result.json": '{"warnings": []}'}.items():
            zipped.writestr(name, text)
    return data.getvalue()


def test_a_folder_is_replaced_whole_or_not_at_all(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    unpack_into(tmp_path, archive({"trees.nwk": "old", "reduced.nwk": "old"}), [])
    before, later = contents(tmp_path), archive({"trees.nwk": "new", "figure.pdf": "x" * 999})
    for folder in tmp_path, tmp_path / "new":
        with pytest.raises(OSError, match=r"figure\.pdf"), room_for(100):
            unpack_into(folder, later, [])
        assert contents(tmp_path) == before
    unpack_into(tmp_path, later, [])
    assert set(contents(tmp_path)) == {"notes.txt", "trees.nwk", "figure.pdf", "result.json"}


def test_a_failed_rename_undoes_the_earlier_ones(tmp_path, monkeypatch):
    write_whole({tmp_path / name: b"old" for name in "acd"})
    before, replace = contents(tmp_path), Path.replace

    def failing(draft, target):
        if draft.read_bytes() == b"last":
            raise OSError(errno.EIO, "broken")
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", failing)
    new = {"a": b"new", "b": b"new", "c": None, "d": b"last"}
    with pytest.raises(OSError, match="broken"):
        write_whole({tmp_path / name: content for name, content in new.items()})
    assert contents(tmp_path) == before


def test_links_permissions_and_pipes_are_kept(tmp_path):
    real, link, pipe = tmp_path / "real", tmp_path / "link", tmp_path / "pipe"
    link.symlink_to("real")
    write_whole({link: b"old"})
    real.chmod(0o640)
    os.mkfifo(pipe)
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    write_whole({link: b"new", pipe: b"piped"})
    assert os.read(reader, 9) == b"piped"
    os.close(reader)
    assert (link.is_symlink(), pipe.is_fifo(), real.read_bytes()) == (True, True, b"new")
    assert stat.S_IMODE(real.stat().st_mode) == 0o640


def test_an_open_descriptor_is_written_to_and_not_replaced(tmp_path):
    with (tmp_path / "log").open("ab", buffering=0) as log:
        log.write(b"1")
        write_whole({Path(f"/dev/fd/{log.fileno()}"): b"2"})
        log.write(b"3")
    assert contents(tmp_path) == {"log": b"123"}


@pytest.mark.skipif(os.geteuid() == 0, reason="nothing is closed to root")
def test_the_files_permission_counts_and_not_the_folders(tmp_path):
    write_whole({(file := tmp_path / "a"): b"earlier"})
    tmp_path.chmod(0o500)
    write_whole({file: b"new"})
    tmp_path.chmod(0o700)
    file.chmod(0o400)
    with pytest.raises(PermissionError):
        write_whole({file: b"newer"})
    assert contents(tmp_path) == {"a": b"new"}


def test_a_command_that_runs_out_of_room_keeps_the_earlier_file(tmp_path):
    (tmp_path / "tree.svg").write_text("earlier")
    command = [FEWSTEPS, "figure", "((a,b),(c,d));", "--local", "-o", "tree.svg"]
    with room_for(100):
        ended = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert (ended.returncode, ended.stderr) == (2, "Error: tree.svg: File too large\n")
    assert contents(tmp_path) == {"tree.svg": b"earlier"}
