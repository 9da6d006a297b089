# SPDX-License-Identifier: GPL-2.0
"""make coverage: the drivers' lines that the tests run, counted by the kernel's gcov."""

import collections
import json
import shutil
import tempfile
from pathlib import Path

from . import suite
from .programs import run as run_program
from .kernel import Kernel

GOAL = 95


def run(kernel: Kernel) -> int:
    tallies = suite.run(kernel, coverage=True)

    counts: dict[str, collections.Counter[int]] = collections.defaultdict(collections.Counter)
    for notes in sorted((kernel.products / "drivers").rglob("*.gcno")):
        if not notes.with_suffix(".c").exists() or notes.stem.endswith(".mod"):
            continue
        source = str(notes.with_suffix(".c").relative_to(kernel.products))
        for tally in tallies:
            with tempfile.TemporaryDirectory() as folder:
                shutil.copy(notes, folder)
                if data := tally.files.get(f"{notes.stem}.gcda"):
                    Path(folder, f"{notes.stem}.gcda").write_bytes(data)
                text = run_program("gcov", "--json-format", "--stdout", notes.name,
                                   cwd=Path(folder))
            for file in json.loads(text[text.index("{"):])["files"]:
                if file["file"].endswith(source):
                    for line in file["lines"]:
                        counts[source][line["line_number"]] += line["count"]

    total = missed = 0
    for source, lines in counts.items():
        never = sorted(number for number, count in lines.items() if not count)
        total, missed = total + len(lines), missed + len(never)
        print(f"{source:<32}{100 - 100 * len(never) / len(lines):6.1f} %  "
              + " ".join(map(str, never)))
    percent = 100 - 100 * missed / max(total, 1) if total else 0
    print(f"{total - missed} of {total} lines, {percent:.1f} %; the goal is {GOAL} %")

    verdict = suite.Tally({"coverage": "passed" if percent >= GOAL else "failed"})
    return suite.conclude([*tallies, verdict])
