"""The catalogue of a language."""

import shutil
from importlib.resources import files

from wabah.report import language


def test_the_files_that_macos_leaves_in_the_folder_are_passed_over(tmp_path, monkeypatch):
    whole = language.catalogue("id")
    shutil.copytree(files("wabah.report") / "id", tmp_path / "id")
    for name in (".DS_Store", "._terms.txt"):
        (tmp_path / "id" / name).write_bytes(b"\0\0\0\1Bud1\xff\xfe\n")
    monkeypatch.setattr(language, "files", lambda package: tmp_path)
    assert language.catalogue("id") == whole
