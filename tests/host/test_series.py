# SPDX-License-Identifier: GPL-2.0
"""How the patches share out the tree. "make test-upstream" checks the real ones."""

import re
import subprocess

import pytest

from rig import TOP, RigError
from rig.host import series

MAILS = """\
Subject: Cover

Why

Subject: Base
---
Files: new/* MAINTAINERS

Subject: Late

Body
---
Files: new/late/*
Entries: LATE new/late/
"""
BASE = {"MAINTAINERS": "THEIRS\n\n\nNEXT\n"}

# The lines that start with "+" come with the second patch.
MARKED = {
    "MAINTAINERS": " THEIRS\n\n\n OURS\n F: new/*\n+F: new/late/\n\n NEXT\n",
    "new/Kconfig": " config BASE\n \tbool\n+\n+config LATE\n+\thelp\n+\t  One\n+\n+\t  Two\n",
    "new/Makefile": " a-y := base.o\n+\n+# Why\n+a-$(CONFIG_LATE) += \\\n+\tlate/a.o\n\n b-y :=\n",
    "new/sub/Makefile": " ifneq ($(CONFIG_LATE),y)\n a-y += plain.o\n endif\n",
    "new/base.c": ' #include "late/stubs.h"\n LATE\n',
    "new/late/stubs.h": ' #include "../late/types.h"\n',
    "new/late/types.h": " types\n",
    "new/late/own.h": "+own\n",
    "new/late/a.c": '+#include "own.h"\n'}
EXPORTED = {name: re.sub(r"(?m)^[ +]", "", text) for name, text in MARKED.items()}


def test_a_patch_brings_whole_files_with_their_headers_and_entries():
    cover, *patches = series.parse(MAILS)
    assert (cover.subject, cover.body, patches[1].body) == ("Cover", "Why", "Body")
    first = {name: re.sub(r"(?m)^(\+.*\n| )", "", text) for name, text in MARKED.items()
             if text[0] != "+"}
    assert series.trees(patches, EXPORTED, BASE) == [first, EXPORTED]


@pytest.mark.parametrize("old, new, message", [
    ("new/late/*", "new/gone/*", "Late: it brings no file"),
    ("new/* ", "new/[KMs]* ", "No patch brings new/base.c"),
    ("Entries:", "Entry:", "Late: a line starts with 'Entry:', must start with 'Files:' or")])
def test_a_mail_that_does_not_fit_the_tree_is_named(old, new, message):
    with pytest.raises(RigError, match=message):
        series.trees(series.parse(MAILS.replace(old, new))[1:], EXPORTED, BASE)


@pytest.mark.parametrize("name", series.NAMES)
def test_each_of_the_projects_files_comes_whole_in_one_patch(name):
    """That also holds after an edit throughout the sources."""
    base = dict.fromkeys(series.SHARED, "# The kernel's own\n\n")
    exported = {file: re.sub(r"\bret\b", "err", text)
                for file, text in series.export(name, base).items()}
    steps = [base, *series.trees(series.mails(name)[1:], exported, base)]
    brought = [file for before, after in zip(steps, steps[1:]) for file in after
               if after[file] != before.get(file) and not file.endswith(series.LISTS)]
    assert steps[-1] == exported and len(brought) == len(set(brought)) > 0


def test_the_export_refuses_an_unknown_subsystem(tmp_path):
    done = subprocess.run([TOP / "scripts/export-to-kernel", tmp_path, "gpio"], text=True,
                          capture_output=True)
    assert done.returncode == 2 and "there is no driver for gpio" in done.stderr
