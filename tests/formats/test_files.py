"""Encodings and line ends."""

import pytest
from support.samples import SIR

import wabah


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_files_as_editors_save_them(tmp_path, encoding, ending):
    path = tmp_path / "m.epi"
    path.write_bytes(("title: Fièvre\n" + SIR).replace("\n", ending).encode(encoding))
    model = wabah.load(path)
    assert (model.title, model.parameters) == ("Fièvre", {"beta": 0.5, "gamma": 0.25})
