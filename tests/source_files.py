"""The source as syntax trees, and the imports between its files."""

import ast
from functools import cache
from pathlib import Path

ROOT = Path(__file__).parents[1]
PACKAGES = ("design", "hdl", "sim", "boards", "cli")


@cache
def syntax_trees(root):
    """Each module of the source, as the parts of its path, with its syntax tree."""
    files = sorted(file for name in PACKAGES for file in (root / name).rglob("*.py"))
    return [
        (file.relative_to(root).with_suffix("").parts, ast.parse(file.read_text("utf-8"))) for file in files
    ]


def imports(root):
    """Each (importer, imported), as the parts of their paths."""
    modules = dict(syntax_trees(root))
    for module, tree in modules.items():
        for node in ast.walk(tree):
            for alias in node.names if isinstance(node, ast.Import | ast.ImportFrom) else ():
                name = (*(getattr(node, "module", None) or "").split("."), *alias.name.split("."))
                level, name = getattr(node, "level", 0), tuple(filter(None, name))
                if level or name[0] == "allpass":
                    name = module[:-level] + name if level else name[1:]
                    choices = (name, (*name, "__init__"), name[:-1], (*name[:-1], "__init__"))
                    yield module, next(each for each in choices if each in modules)
