"""The benchmarks need peers that the tests do not install, so only what they take from Wabah is checked."""

import ast
import pkgutil
from pathlib import Path

import pytest


@pytest.mark.parametrize("path", sorted((Path(__file__).parents[1] / "benchmarks").glob("*.py")), ids=lambda p: p.stem)
def test_what_a_benchmark_imports_exists(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("wabah"):
            assert all(pkgutil.resolve_name(f"{node.module}.{alias.name}") is not None for alias in node.names)
