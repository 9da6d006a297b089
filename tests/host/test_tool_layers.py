# SPDX-License-Identifier: GPL-2.0
"""The tools' modules form layers, and each command is the file of its name."""

import ast
import graphlib
import importlib
import importlib.util

import pytest

from rig import TOP

SCRIPTS = TOP / "scripts"

# Lowest first. A folder or module may import itself, the layers before its own, and what both
# tools share.
LAYERS = {
    "ledchain": ["device", "colors values", "light text", "display table", "diagnosis",
                 "commands", "cli"],
    "vcom": ["causes screen", "chip records search", "meters options", "station", "commands",
             "cli"]}


def name_of(file):
    return ".".join(file.relative_to(SCRIPTS).with_suffix("").parts).removesuffix(".__init__")


FILES = {name_of(file): file for file in (SCRIPTS / "stledvcom").rglob("*.py")}


def imported_by(file):
    package = name_of(file.with_name("__init__.py"))
    for node in ast.walk(ast.parse(file.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            yield from (name if (name := f"{base}.{alias.name}") in FILES else base
                        for alias in node.names)


IMPORTS = {name: set(imported_by(file)) & set(FILES) for name, file in FILES.items()}


def may_import(user, used):
    (tool, part, *_), (other_tool, other_part, *_) = (
        [*name.split(".")[1:], "", ""] for name in (user, used))
    if other_tool not in LAYERS or tool != other_tool:
        return other_tool not in LAYERS
    if part == other_part:
        return part != "commands"
    ranks = {name: rank for rank, layer in enumerate(LAYERS[tool]) for name in layer.split()}
    return ranks[other_part] < ranks[part]


def test_imports_only_go_down():
    assert "stledvcom.ledchain.device.chain" in IMPORTS["stledvcom.ledchain.commands.walk"]
    assert [(user, used) for user in IMPORTS for used in IMPORTS[user]
            if not may_import(user, used)] == []


def test_no_modules_import_each_other_in_a_circle():
    graphlib.TopologicalSorter(IMPORTS).prepare()


@pytest.mark.parametrize("tool", LAYERS)
def test_each_command_is_the_file_of_its_name(tool):
    commands = importlib.import_module(f"stledvcom.{tool}.cli").make_parser().commands.choices
    folder = SCRIPTS / "stledvcom" / tool / "commands"
    assert set(commands) == {file.stem for file in folder.glob("[!_]*.py")}
