# SPDX-License-Identifier: GPL-2.0
"""ledchain text: writes on seven-segment digits or on a matrix, standing or scrolling."""

import argparse
import itertools
import json
from typing import Callable, Iterable, Iterator, Optional

from ... import Failure, command
from .. import colors, values
from ..device.chain import FULL, Chain, find_one
from ..display import config, layout, stage
from ..display.config import Section
from ..display.stage import Picture
from ..text import digits, font, fontfile, lettering, spelling
from ..text.font import Font

# Each of these says what kind of display the chain is. The last of each suits the other kind too.
DIGIT_OPTIONS = ("segments", "digits", "colon", "left")
MATRIX_OPTIONS = ("mirror", "flip", "font", "color", "lines", "still")

COLUMNS_PER_SECOND, DIGITS_PER_SECOND = 20, 4


def is_for_digits(chain: Chain, section: Section, args: argparse.Namespace) -> bool:
    """By the section, or else by the options, or else by a guess."""
    for_digits, for_matrix = ([f"--{name}" for name in names if getattr(args, name) is not None]
                              for names in (DIGIT_OPTIONS, MATRIX_OPTIONS))
    if key := section.first_of(*config.DIGIT_KEYS):
        for_digits.insert(0, f"{key} in {section.path}")
    elif key := section.first_of(*config.PICTURE_KEYS):
        for_matrix.insert(0, f"{key} in {section.path}")
    only_digits = for_digits not in ([], ["--left"])
    only_matrix = for_matrix not in ([], ["--still"])

    if only_digits and only_matrix:
        raise Failure(f"{for_matrix[0]} is for a matrix, and {for_digits[0]} for digits")
    if only_digits or only_matrix:
        return only_digits
    if for_digits or for_matrix:
        return not for_matrix or chain.rows < font.SMALL.height
    return layout.guess_digits(chain, section)


def passes(one_pass: Callable[[], Iterable[Picture]], rate: float,
           args: argparse.Namespace) -> Iterator[Picture]:
    each_pass = itertools.repeat(one_pass) if args.loop else [one_pass]
    return stage.paced((picture for each in each_pass for picture in each()), args.speed or rate)


def on_digits(chain: Chain, section: Section, text: str, args: argparse.Namespace) -> None:
    display = layout.digits_of(section, chain, args.segments, args.digits, args.colon)
    text = spelling.spell(text.replace("\n", " "), digits.can_show, args.stand_in,
                          lambda missing: f"{missing} cannot be shown on seven segments")

    moves = args.scroll or args.loop or args.speed
    steps = display.scrolled(text) if moves \
        else [display.lit(text, lettering.ALIGNMENTS[args.align or "right"], bool(section.keys))]
    chain.need_leds(sorted(set().union(*steps)))
    shown = [display.picture(lit, args.level) for lit in steps]
    stage.show(chain, layout.as_sign(display, chain),
               passes(lambda: shown, DIGITS_PER_SECOND, args) if moves else shown, bool(moves))


def ink(sign: layout.Sign, color: Optional[colors.Color], level: int) -> bytes:
    """The level of each of a pixel's LEDs."""
    if color is None:
        return bytes([level] * len(sign.colors))
    if sign.colors == layout.ONE_COLOR:
        raise Failure("--color needs the key colors in the chain's section of ledchain.conf")
    parts = colors.separated(bytes(color), sign.channels)
    if any(color) and not any(parts):
        raise Failure(f"#{bytes(color).hex()} would be dark, as the sign has only "
                      + " and ".join(sign.channels))
    return bytes(-(-part * level // FULL) for part in parts)


def font_of(section: Section, option: Optional[str]) -> Optional[Font]:
    return fontfile.load(option) if option is not None \
        else section.get("font", lambda name: fontfile.load(name, section.path.parent))


def on_matrix(chain: Chain, section: Section, text: str, args: argparse.Namespace) -> None:
    sign = layout.sign_of(section, chain, args.mirror, args.flip)
    (columns, rows), chosen = sign.size, font_of(section, args.font)
    lines = text.split("\n")
    if not (args.lines or section.keys and lettering.has_room(rows, len(lines), chosen)):
        lines = [" ".join(lines)]

    inks = [ink(sign, color, args.level) for color in args.color or [None]]
    if len(inks) > len(lines):
        raise Failure(f"there are {len(inks)} colours for {len(lines)} line"
                      + "s" * (len(lines) > 1))
    bands = list(map(lettering.Band,
                     lettering.set_lines(lines, sign.size, chosen, args.still, args.stand_in),
                     inks + inks[-1:] * len(lines)))
    align = args.align or "center"
    if args.still or bands[1:] and all(band.width <= columns for band in bands):
        stage.show(chain, sign,
                   [b"".join(lettering.standing(band, columns, align) for band in bands)])
    else:
        stage.show(chain, sign, passes(lambda: lettering.scrolling(bands, columns, align),
                                       COLUMNS_PER_SECOND, args), dark_if_cut=True)


def write(args: argparse.Namespace) -> int:
    if args.still and (args.scroll or args.loop or args.speed):
        raise Failure("--still does not scroll, so it takes none of --scroll, --loop and --speed")
    args.align = args.align or args.left and "left"
    chain = find_one(args.device)
    section = layout.section_of(chain, args.config)
    text = "\n".join(map(spelling.plain, args.text)) if args.lines \
        else spelling.plain(" ".join(args.text))
    (on_digits if is_for_digits(chain, section, args) else on_matrix)(chain, section, text, args)
    if args.json:
        command.emit(json.dumps({"label": chain.label, "text": text.replace("\n", " ")}))
    return 0


def add_command(parser: command.Parser) -> None:
    sub = parser.add_command("text", write,
                             "write on seven-segment digits, or scroll over a matrix")
    sub.add_argument("text", nargs="+", metavar="TEXT", help="put -- before one that starts with -")
    sub.add_argument("--level", type=values.option(values.level), default=FULL,
                     help="0 to 255, or a percentage (default 255)")
    sub.add_argument("--align", choices=lettering.ALIGNMENTS,
                     type=lambda word: word.casefold().replace("centre", "center"),
                     help="of text that stands (default: center on a matrix, right on digits)")
    sub.add_argument("--left", action="store_true", default=None, help="the same as --align left")
    sub.add_argument("--still", action="store_true", default=None,
                     help="let the text stand, as digits do by default")
    sub.add_argument("--scroll", action="store_true",
                     help="let it pass once, as a matrix does by default")
    sub.add_argument("--loop", action="store_true", help="scroll until interrupted")
    sub.add_argument("--speed", type=values.option(values.rate), metavar="RATE",
                     help=f"columns in a second (default {COLUMNS_PER_SECOND}), or digits "
                          f"(default {DIGITS_PER_SECOND})")
    sub.add_argument("--stand-in", metavar="TEXT",
                     help="show this for a character that cannot be shown (default: refuse it)")

    group = sub.add_argument_group("digits")
    group.add_argument("--segments", type=values.option(digits.segment_order), metavar="ORDER",
                       help="what a digit's outputs drive, lowest first: a to g, p for the point, "
                            "x for nothing (default abcdefgp)")
    group.add_argument("--digits", metavar="LIST",
                       help="the digits from left to right, such as 3-0 (default all, from 0)")
    group.add_argument("--colon", metavar="OUTPUTS",
                       help="the colon's outputs (default: the point of the digit before it)")

    group = sub.add_argument_group("matrix")
    group.add_argument("--lines", action="store_true", default=None,
                       help="give each TEXT a line of its own; those that fit stand still")
    group.add_argument("--font", metavar="FILE",
                       help="a PSF or BDF file, a console font's name, or one of "
                            + ", ".join(font.BUILT_IN))
    group.add_argument("--color", "--colour", type=values.option(colors.parse), action="append",
                       help="a name or #rrggbb; give it again for the next line")
    layout.add_orientation(group)
