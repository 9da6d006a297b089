# SPDX-License-Identifier: GPL-2.0
"""config.txt as the firmware reads it, on made-up boot partitions."""

import pytest

from stledvcom import bootconfig

PI3B_PLUS, PI4, PI400, PI5, ZERO2, FIRST = 0xa020d3, 0xc03114, 0xc03130, 0xd04170, 0x902120, 0xe


def system(root, text, revision=None, files=()):
    for name, content in {"config.txt": text, **dict(files)}.items():
        file = root / "boot/firmware" / name
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(content.encode())
    if revision:
        node = root / bootconfig.SYSTEM_NODE
        node.mkdir(parents=True)
        (node / "linux,revision").write_bytes(revision.to_bytes(4, "big"))
        (node / "linux,serial").write_bytes(0x1000000012345678.to_bytes(8, "big"))
    return bootconfig.find(root)


def loaded(config):
    return [entry.name for entry in config.entries() if not entry.line.excluded_by]


@pytest.mark.parametrize("revision, expected", [
    (PI3B_PLUS, "c z"), (PI4, "a s z"), (PI400, "a b s z"), (PI5, "t z"), (ZERO2, "d z"),
    (FIRST, "e z"), (None, "a b c d e t s x z")])
def test_sections(tmp_path, revision, expected):
    text = ("[pi4] a [PI400] b [pi3] c [pi0w] d [pi1] e [board-type=0x17] t "
            "[pi4] [0x12345678] s [0x11111111] x [all] [tryboot] y [all] [none] [pi4] n [all] z")
    lines = [word if word[0] == "[" else f"dtoverlay={word}" for word in text.split()]
    assert loaded(system(tmp_path, "\r\n".join(lines), revision)) == expected.split()


def test_includes_keep_their_places_and_share_sections(tmp_path):
    config = system(tmp_path, "include a.txt\ndtoverlay=b\ninclude c.txt\ndtoverlay=d\n[all]\n"
                              "include none.txt\ninclude config.txt\ndtoverlay=e", PI4,
                    {"a.txt": "# ours\n\ndtoverlay=a\n[pi5]\n", "c.txt": "[all]\ndtoverlay=c"})
    assert loaded(config) == ["a", "e"]
    assert config.entries()[0].line.place == f"{tmp_path}/boot/firmware/a.txt:3"


def test_dtparam_continues_the_overlay_that_this_board_saw_last(tmp_path):
    config = system(tmp_path, "dtparam=audio=on\ndtoverlay=a:x=1,y\n[pi5]\ndtoverlay=b\n"
                              "dtparam=v\n[all]\ndtparam=z=a=b # c\ndtoverlay=\ndtparam=spi", PI4)
    assert [(entry.name, [(each.name, each.value, each.line.number) for each in entry.parameters])
            for entry in config.entries()] == [
        ("", [("audio", "on", 1)]), ("a", [("x", "1", 2), ("y", "true", 2), ("z", "a=b # c", 7)]),
        ("b", [("v", "true", 5)]), ("", [("spi", "true", 9)])]


def test_a_long_line_is_cut(tmp_path):
    entry, = system(tmp_path, "dtoverlay=a,label=" + "x" * 70 + ",length=1234\n").entries()
    assert (entry.parameters[-1].word, entry.line.lost) == ("length=12", "34")


@pytest.mark.parametrize("text, present, places", [
    ("", "overlays/README", "overlays/x"),
    ("", "", ""),
    ("overlay_prefix=o-", "", "o-x"),
    ("os_prefix=a/", "overlays/README a/overlays/README", "a/overlays/x"),
    ("os_prefix=a/", "overlays/README a/overlays/other.dtbo", "overlays/x"),
    ("os_prefix=a/", "a/overlays/other.dtbo", "a/overlays/x"),
    ("os_prefix=a/\noverlay_prefix=/o/", "o/README a/o/README", "o/x"),
    ("os_prefix=current/\n[tryboot]\nos_prefix=new/", "current/overlays/README",
     "current/overlays/x"),
    ("os_prefix=current/\n[tryboot]\nos_prefix=new/", "current/overlays/README new/overlays/README",
     "current/overlays/x new/overlays/x")])
def test_where_overlays_go(tmp_path, text, present, places):
    config = system(tmp_path, text, files=dict.fromkeys(present.split(), ""))
    assert config.overlay_places("x") == [config.boot / f"{name}.dtbo" for name in places.split()]


def test_no_pi(tmp_path):
    (tmp_path / "boot").mkdir()
    assert bootconfig.find(tmp_path) is None
