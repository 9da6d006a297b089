# SPDX-License-Identifier: GPL-2.0
"""make bench: the processor time that ledchain play takes to map 4096 outputs, on the host."""

import random
import tempfile
import time
from pathlib import Path

from stledvcom.ledchain.commands import play
from stledvcom.ledchain.display import film, stage
from stledvcom.ledchain.display.layout import ONE_COLOR, Sign

OUTPUTS, WIDTH, FRAMES, RATE = 4096, 64, 1200, 60

# The reader, a frame's header, its bytes for each pixel, the sign's height and its colours
CASES = {
    "Raw, 64x64": (film.Raw, b"", 1, 64, ONE_COLOR),
    "PGM, 64x64": (film.Pnm, b"P5 64 64 255\n", 1, 64, ONE_COLOR),
    "PPM on one colour, 64x64": (film.Pnm, b"P6 64 64 255\n", 3, 64, ONE_COLOR),
    "PPM on RGB, 64x21": (film.Pnm, b"P6 64 21 255\n", 3, 21, ("green", "red", "blue")),
}


def measure(name: str) -> list[str]:
    """From a file, through a shuffled map, to a file that stands for the driver's."""
    kind, header, depth, height, colors = CASES[name]
    rng = random.Random(1)
    outputs = iter(rng.sample(range(OUTPUTS), OUTPUTS))
    sign = Sign([[tuple(next(outputs) for _ in colors) for _ in range(WIDTH)]
                 for _ in range(height)], colors, OUTPUTS)
    with tempfile.TemporaryDirectory() as folder:
        frames, frame = Path(folder, "film"), Path(folder, "frame")
        frames.write_bytes((header + rng.randbytes(WIDTH * height * depth)) * FRAMES)
        frame.write_bytes(bytes(OUTPUTS))
        with open(frames, "rb") as source, open(frame, "r+b") as target:
            started = time.process_time()
            for picture in play.pictures(source.fileno(), kind(name, sign)):
                stage.paint(sign, target.fileno(), picture)
            each = (time.process_time() - started) / FRAMES
    return [name, f"{each * 1e3:.2f}", f"{each * RATE:.1%}"]


def table() -> tuple[list[str], list[list[str]]]:
    return ["Frames", "A frame, ms", f"CPU at {RATE} a second"], list(map(measure, CASES))
