"""No module leads back to itself through its imports, be they late or only for types."""

import ast
import graphlib
from pathlib import Path

ROOT = Path(__file__).parents[1]
LAYERS = ("config", "instruments", "acquisition", "analysis", "gui", "cli")


def imports_by_module():
    files = [file for layer in LAYERS for file in (ROOT / layer).rglob("*.py")]
    names = {file: file.relative_to(ROOT).with_suffix("").parts for file in files}
    known = {".".join(parts).removesuffix(".__init__") for parts in names.values()}
    graph = {}
    for file, parts in names.items():
        found = graph.setdefault(".".join(parts).removesuffix(".__init__"), set())
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.ImportFrom) and node.level:
                source = ".".join([*parts[: -node.level], *filter(None, [node.module])])
                found |= {f"{source}.{one.name}" if f"{source}.{one.name}" in known else source for one in node.names}
    return graph


def test_the_imports_have_no_cycle():
    graph = imports_by_module()
    assert "analysis.iv.fit" in graph["analysis.iv"]
    assert set(graphlib.TopologicalSorter(graph).static_order()) >= graph.keys()
