"""Commands and Python take any number of files and folders."""

import gzip
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from fewsteps import InputError, Local
from fewsteps.cli import main

MATRIX = "#NEXUS\nbegin data; dimensions ntax=4 nchar=3; format datatype=dna; matrix\n"
MATRIX += "a AAG\nb AAG\nc CCG\nd CCT\n; end;\n"
TREES = "begin trees; tree t = ((a,b),(c,d)); end;\n"
FILES = {
    "m.nex": MATRIX + TREES,
    "t.nwk": "((a,b),(c,d));",
    "t.nex": "#NEXUS\n" + TREES,
    "ab.fa": ">a\nAAG\n>b\nAAG\n",
    "cd.fa": ">c\nCCG\n>d\nCCT\n",
    "x.phy": "1 3\nx AAT\n",
    "new/y.fa": ">y\nCAG\n",
    "new/y.fa.fai": "y\t3\t3\t3\t4\n",
    "new/z.fa": ">z\nCGT\n",
    "new/.hidden": "?",
    "genes/one.fa": ">a\nA\n>b\nA\n>c\nC\n>d\nC\n",
    "genes/two.fa": ">a\nAG\n>b\nAG\n>c\nCG\n>d\nCT\n",
    "genes/two.fa.fai": "a\t2\t3\t2\t3\n",
}


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text)
    Path("genes/one.fa.tbi").write_bytes(gzip.compress(b"TBI\1\0\0"))


@pytest.mark.parametrize(
    "files",
    [
        "m.nex t.nwk x.phy new",
        "m.nex t.nex x.phy new/y.fa new/y.fa.fai new/z.fa",
        "m.nex m.nex x.phy new",
        "m.nex x.phy new",
        "ab.fa cd.fa t.nwk x.phy new",
    ],
)
def test_place_tells_the_alignment_the_tree_and_the_samples_apart(files):
    result = CliRunner().invoke(main, ["place", "--local", *files.split()])
    expected = Local().place("m.nex", None, ">x\nAAT\n>y\nCAG\n>z\nCGT\n")["newick"]
    assert result.stdout == expected + "\n", result.output


def test_python_takes_a_folder_and_sends_its_files_names():
    archives = [shutil.make_archive("all", kind, "genes") for kind in ("zip", "gztar")]
    listed = (path for path in sorted(Path("genes").iterdir()))
    for source in "genes", Path("genes"), ["genes"], listed, *archives:
        reply = Local().score(source, "t.nwk")
        assert [(part["name"], part["score"]) for part in reply["partitions"]] == [
            ("one", 1),
            ("two", 2),
        ]


def test_an_empty_folder_is_refused():
    Path("empty").mkdir()
    with pytest.raises(InputError, match="'empty' has no files"):
        Local().place("m.nex", None, ["x.phy", "empty"])
    result = CliRunner().invoke(main, ["place", "--local", "m.nex", "x.phy", "empty"])
    assert "'empty' has no files" in result.stderr
