# SPDX-License-Identifier: GPL-2.0
"""The flicker patterns as PNG files, read back by a decoder that is not ours."""

import io

import pytest
from PIL import Image

from stledvcom.vcom.screen import patterns as pattern

LETTERS = {(0, 0, 0): ".", (99, 99, 99): "W", (99, 0, 99): "M", (0, 99, 0): "G"}


@pytest.mark.parametrize("name, rows", [
    ("dot", "MGM GMG MGM GMG MGM"), ("column", "MGM MGM MGM MGM MGM"),
    ("line", "WWW ... WWW ... WWW"), ("two-line", "WWW WWW ... ... WWW"),
    ("two-line-dot", "MGM MGM GMG GMG MGM"), ("two-line-dot-shifted", "MGM GMG GMG MGM MGM"),
    ("pixel-dot", "W.W .W. W.W .W. W.W"), ("pixel-column", "W.W W.W W.W W.W W.W")])
def test_pixel_for_pixel(name, rows):
    image = Image.open(io.BytesIO(pattern.png(pattern.tile(name, 99), 3, 5)))
    assert (image.size, image.mode) == ((3, 5), "RGB")
    assert "".join(LETTERS[pixel] for pixel in image.getdata()) == rows.replace(" ", "")
