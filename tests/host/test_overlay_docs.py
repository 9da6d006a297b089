# SPDX-License-Identifier: GPL-2.0
"""What the documents say of the overlays, against their real parameters."""

import os
import re

from rig import TOP
from rig.host.kernel import Kernel
from rig.overlay import Overlay

PRODUCTS = Kernel.from_json(os.environ["RIG_KERNEL"]).products
README = TOP / "dts-overlays/README"


def load(name):
    return Overlay((PRODUCTS / f"{name}.dtbo").read_bytes())


def test_the_readme_lists_each_overlay_with_exactly_its_parameters():
    entries = dict(re.findall(r"^Name:   (\S+)\nInfo:   .*?"
                              r"\nLoad:   dtoverlay=\1(?:,<param>=<val>)?"
                              r"\nParams: (.*?)(?:\n\n\n|\n\Z)", README.read_text(), re.M | re.S))
    assert list(entries) == sorted(source.name.removesuffix("-overlay.dts")
                                   for source in README.parent.glob("*.dts"))
    for name, text in entries.items():
        listed = re.findall(r"^(?:\A| {8})(\w+) +\S", text, re.M)
        assert sorted(listed) == sorted(load(name).parameters), name
    assert max(map(len, README.read_text().splitlines())) <= 80


def test_every_config_line_is_short_enough_and_applies():
    pages = [TOP / "README.md", README, TOP / "scripts/packaging/boot-overlays",
             *(TOP / "Documentation").rglob("*.rst")]
    count = 0
    for page in pages:
        for line, kind, words in re.findall(r"^\s+(dt(overlay|param)=(\S+))$", page.read_text(),
                                            re.M):
            if kind == "overlay":
                name, _, words = words.partition(",")
                tree = load(name)
            assert tree.set(words).blob() and len(line) <= 98, (page, line)
            count += 1
    assert count >= 12
