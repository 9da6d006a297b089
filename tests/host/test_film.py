# SPDX-License-Identifier: GPL-2.0
"""Raw frames and PNM pictures, from files and pipes."""

import io
import itertools
import os
import random

import pytest
from PIL import Image

from stledvcom import Failure
from stledvcom.ledchain.commands import play
from stledvcom.ledchain.display import film
from stledvcom.ledchain.display.layout import ONE_COLOR, Sign


def reader(kind, width=3, height=1, colors=ONE_COLOR):
    return kind("film", Sign([[()] * width] * height, colors, 0))


def pictures(reading, *chunks):
    return [frame.picture() for batch in reading.batches([*chunks, b""]) for frame in batch]


@pytest.mark.parametrize("mode", ["1", "L", "RGB"])
def test_pillows_pictures_in_chunks_of_any_size(mode):
    rng, stream = random.Random(1), io.BytesIO()
    images = [Image.frombytes(mode, (13, 5), rng.randbytes(195)) for _ in range(4)]
    for image in images:
        image.save(stream, "PPM")
    for size in (1, 7, 100, 9999):
        stream.seek(0)
        assert pictures(reader(film.Pnm, 13, 5, ("blue", "green", "red")),
                        *iter(lambda: stream.read(size), b"")) == \
            [image.convert("RGB").tobytes() for image in images]


@pytest.mark.parametrize("data, expected", [
    (b"P5 3 1 255 \n #", b"\n #"),
    (b"P5\n# By GIMP\n3 #x\r1\n255\n\0\x80\xff\n", b"\0\x80\xff"),
    (b"P5\n3 1\n65535\n\0\x7f\x80\x7f\xff\x80", b"\0\x80\xff"),
    (b"P5\n3 1\n1023\n\0\0\x02\0\x03\xff", b"\0\x80\xff"),
    (b"P5\n3 1\n15\n\0\x08\x0f", b"\0\x88\xff"),
    (b"P2\r\n3 1\r\n100\r\n0  50\r\n100\r\n", b"\0\x80\xff"),
    (b"P2 3 1 9# white\n\n9 0 9", b"\xff\0\xff"),
    (b"P2 3 1 9\n# 1 2\n9#5\r0 # x\r\n0000009 # end\n", b"\xff\0\xff"),
    (b"P1 3 1#0\n1# 1\n01", b"\0\xff\0"),
    (b"P5 3 1 255# white\n#\n\xff", b"#\n\xff"),
    (b"P1\n3 1\n1 01", b"\0\xff\0"),
    (b"P3\n3 1\n255\n255 0 0  0 0 255  9 8 7\n", b"\xff\xff\x09"),
    (b"P6\n3 1\n255\n\xff\0\0\0\0\xff\x09\x08\x07", b"\xff\xff\x09")])
def test_each_kind_of_pnm_on_a_sign_of_one_colour(data, expected):
    assert pictures(reader(film.Pnm), data * 2) == [expected] * 2
    assert pictures(reader(film.Pnm), *(bytes([byte]) for byte in data)) == [expected]


@pytest.mark.parametrize("kind, data, message", [
    (film.Raw, b"", "is empty"), (film.Raw, bytes(40), "has 40 bytes, but a frame is 16 bytes"),
    (film.Raw, b"P5\n8 2\n255\n".ljust(27), "is a PGM file, not raw frames: give --format pnm"),
    (film.Raw, b"GIF89a".ljust(32), "is a GIF file"),
    (film.Pnm, b"\n", "is empty"), (film.Pnm, b"\x89PNG\r\n", "not a PGM or PPM picture, but PNG"),
    (film.Pnm, b"P6 999999 999999 255\n", "film is 999999x999999, and the sign is 8x2"),
    (film.Pnm, b"P4 8 2 abP4 2 8 ", "picture 2 of film is 2x8, and the sign is 8x2"),
    (film.Pnm, b"P4 8 2 abP4 8 2 a", "picture 2 of film is cut short"),
    (film.Pnm, b"P5 8 2 0 ", "has 0 for white"), (film.Pnm, b"P5 8 2", "is cut short"),
    (film.Pnm, b"P2 8 2 9 1 2 x", "something other than its 16 numbers"),
    (film.Pnm, b"P5 8 2 65536 ", "has 65536 for white"),
    (film.Pnm, b"P1 8 2 1 2", "something other than"),
    (film.Pnm, b"P2 8 2 9 12345678901", "something other than"),
    (film.Pnm, b"P2 8 2 9 1 # 2", "is cut short")])
def test_a_file_with_a_mistake_shows_nothing(tmp_path, kind, data, message):
    (tmp_path / "film").write_bytes(data)
    with open(tmp_path / "film", "rb") as source, pytest.raises(Failure, match=message):
        play.check_file(source.fileno(), reading := reader(kind, 8, 2))
        next(play.pictures(source.fileno(), reading))


@pytest.mark.parametrize("start, filling", [(b"P5 #", b"x"), (b"P2 3 1 9 ", b" "), (b"P", b"5"),
                                            (b"P2 3 1 9 #", b"x")])
def test_a_picture_that_never_ends(start, filling):
    with pytest.raises(Failure, match="longer than .*, the limit for a picture"):
        list(reader(film.Pnm).batches(itertools.chain([start], itertools.repeat(filling * 65536))))


@pytest.mark.parametrize("live, expected", [(False, [b"aaa", b"bbb", b"ccc"]), (True, [b"ccc"])])
def test_a_pipe_that_ends_within_a_frame(live, expected):
    near, far = os.pipe()
    os.write(far, b"aaabbbcccd")
    shown = play.pictures(near, reader(film.Raw), live)
    assert [next(shown) for _ in expected] == expected
    os.close(far)
    with pytest.raises(Failure, match="ended 1 bytes into a frame"):
        next(shown)
    os.close(near)
