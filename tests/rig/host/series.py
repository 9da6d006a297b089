# SPDX-License-Identifier: GPL-2.0
"""
make series: the drivers as patches for the newest kernel.

The patches share out the files that scripts/export-to-kernel gives, as upstream/NAME.txt says.
Documentation/upstream.rst has the format.
"""

import os
import re
import shutil
import tempfile
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

from .. import TOP, RigError
from . import kernel
from .programs import Word, run

NAMES = sorted(file.stem for file in TOP.glob("upstream/*.txt"))

# The kernel's own files that an export adds lines to
SHARED = ("MAINTAINERS", "Documentation/iio/index.rst", "Documentation/leds/index.rst",
          "drivers/iio/dac/Kconfig", "drivers/iio/dac/Makefile", "drivers/leds/Kconfig",
          "drivers/leds/Makefile")

# The kernel asks for this tag on code that a language model wrote.
TRAILER = "Assisted-by: LLM"

GIT_ENV = {"GIT_CONFIG_GLOBAL": "/dev/null", "GIT_CONFIG_NOSYSTEM": "1",
           **{f"GIT_{role}_{key}": value for role in ("AUTHOR", "COMMITTER") for key, value in
              (("NAME", "The st-led-vcom project"), ("EMAIL", "st-led-vcom@example.org"))}}

# The files that several patches add entries to
LISTS = ("Kconfig", "Makefile", "MAINTAINERS")
# One entry: a line at the margin, with the comments above it and the indented lines below it.
# A conditional is none, as it cannot go without its "endif".
ENTRY = re.compile(r"^(#.*\n)*(?!if)[^#\s].*\n(\n*[ \t].*\n)*", re.M)

# The text of each file, by its path in the kernel's tree
Tree = dict[str, str]


@dataclass
class Patch:
    subject: str
    body: str
    globs: list[str]
    entry_words: list[str]


def parse(text: str) -> list[Patch]:
    """The first is the cover letter."""
    patches = []
    for part in re.split(r"^Subject: ", text, flags=re.M)[1:]:
        message, _, lines = part.partition("\n---\n")
        subject, _, body = message.partition("\n")
        fields: dict[str, list[str]] = {"Files:": [], "Entries:": []}
        for key, *words in filter(None, map(str.split, lines.splitlines())):
            if key not in fields:
                raise RigError(f"{subject}: a line starts with '{key}', must start with "
                               + " or ".join(f"'{name}'" for name in fields))
            fields[key] += words
        patches.append(Patch(subject, body.strip(), *fields.values()))
    return patches


def mails(name: str) -> list[Patch]:
    return parse((TOP / f"upstream/{name}.txt").read_text())


def with_headers(names: set[str], tree: Tree) -> set[str]:
    """Adds the headers that those files include, such as the stubs of an option."""
    headers = {os.path.normpath(Path(name).parent / header) for name in names
               for header in re.findall(r'^#include "(.*)"', tree[name], re.M)} & tree.keys()
    return names if headers <= names else with_headers(names | headers, tree)


def without_entries(text: str, words: list[str]) -> str:
    def kept(entry: re.Match[str]) -> str:
        return "" if any(word in entry[0] for word in words) else entry[0]

    paragraphs = re.split(r"(?<=\n)\n(?=\S)", text)
    return "\n".join(filter(None, (ENTRY.sub(kept, paragraph) for paragraph in paragraphs)))


def trees(patches: list[Patch], exported: Tree, base: Tree) -> list[Tree]:
    """The tree after each patch. A file belongs to the last patch whose globs match it."""
    changed = {name for name, text in exported.items() if text != base.get(name)}
    owner = {name: number for number, patch in enumerate(patches) for name in changed
             if any(fnmatchcase(name, glob) for glob in patch.globs)}
    if left := changed - owner.keys():
        raise RigError(f"No patch brings {', '.join(sorted(left))}")

    steps = []
    for number, patch in enumerate(patches):
        if number not in owner.values():
            raise RigError(f"{patch.subject}: it brings no file")
        later = [word for each in patches[number + 1:] for word in each.entry_words]
        names = with_headers({name for name in owner if owner[name] <= number}, exported)
        steps.append(base | {name: without_entries(exported[name], later)
                             if name.endswith(LISTS) else exported[name] for name in names})
    return steps


def read_tree(folder: Path) -> Tree:
    return {str(file.relative_to(folder)): file.read_text()
            for file in folder.rglob("*") if file.is_file()}


def write_tree(tree: Tree, folder: Path) -> None:
    for name, text in tree.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def export(name: str, base: Tree) -> Tree:
    with tempfile.TemporaryDirectory() as folder:
        write_tree(base, Path(folder))
        run(TOP / "scripts/export-to-kernel", folder, name)
        return read_tree(Path(folder))


def write(name: str, into: Path) -> list[Path]:
    """Replaces that folder, and returns its files: the cover letter, and then the patches."""
    linux = kernel.source("newest")
    base = {file: (linux / file).read_text() for file in SHARED}
    cover, *patches = mails(name)
    steps = trees(patches, export(name, base), base)

    with tempfile.TemporaryDirectory() as folder:
        def git(*words: Word) -> str:
            return run("git", f"--git-dir={folder}/.git", *words, cwd=Path(folder), env=GIT_ENV)

        git("init")
        messages = [f"{patch.subject}\n\n{patch.body}\n\n{TRAILER}" for patch in patches]
        for tree, message in zip([base, *steps], ["Linux", *messages]):
            write_tree(tree, Path(folder))
            git("add", "--force", ".")
            git("commit", "-m", message)
        if into.exists():
            shutil.rmtree(into)
        git("format-patch", "--cover-letter", f"-{len(patches)}", "-o", into)

    letter = into / "0000-cover-letter.patch"
    blurb = f"{cover.body}\n\nThe series is based on Linux {kernel.version(linux)}."
    letter.write_text(letter.read_text().replace("*** SUBJECT HERE ***", cover.subject)
                      .replace("*** BLURB HERE ***", blurb))
    return sorted(into.iterdir())


def write_all() -> int:
    for name in NAMES:
        for file in write(name, TOP / "dist/series" / name):
            print(file.relative_to(TOP))
    return 0
