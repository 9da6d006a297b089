# SPDX-License-Identifier: GPL-2.0
"""ledchain text: writes on seven-segment digits or on a matrix, standing or scrolling."""

import argparse
import re
from typing import Callable, NamedTuple, Optional

from ... import Failure, command
from .. import colors, values
from ..device.chain import FULL, Chain, find_one
from ..display import config, layout, stage
from ..display.config import Section
from ..display.ticker import Clock, Message, Motion, Ticker
from ..text import digits, feed, font, fontfile, lettering, spelling
from ..text.font import Font

# Each of these says what kind of display the chain is. The last of each suits the other kind too.
DIGIT_OPTIONS = ("segments", "digits", "colon", "left")
MATRIX_OPTIONS = ("mirror", "flip", "font", "color", "lines", "still")

COLUMNS_PER_SECOND, DIGITS_PER_SECOND = 20, 4
MAX_GAP = 9999


class Writer(NamedTuple):
    """How one kind of display takes a text, and the rate at which it scrolls by default."""

    sign: layout.Sign
    stand: Callable[[str], bytes]
    lay_out: Callable[[str], Message]
    rate: float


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


def on_digits(chain: Chain, section: Section, args: argparse.Namespace) -> Writer:
    display = layout.digits_of(section, chain, args.segments, args.digits, args.colon)
    halves_before = lettering.ALIGNMENTS[args.align or "right"]

    def spelled(text: str) -> str:
        return spelling.spell(text.replace("\n", " "), digits.can_show, args.stand_in,
                              lambda missing: f"{missing} cannot be shown on seven segments")

    def stand(text: str) -> bytes:
        lit = display.lit(spelled(text), halves_before, bool(section.keys))
        chain.need_leds(sorted(lit))
        return display.picture(lit, args.level)

    def scroll(text: str) -> Message:
        strip, lit = display.scrolling(spelled(text), args.level)
        chain.need_leds(sorted(lit))
        return strip

    return Writer(layout.as_sign(display, chain), stand,
                  scroll if args.scroll or args.loop or args.speed else stand, DIGITS_PER_SECOND)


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


def on_matrix(chain: Chain, section: Section, args: argparse.Namespace) -> Writer:
    sign = layout.sign_of(section, chain, args.mirror, args.flip)
    (columns, rows), chosen = sign.size, font_of(section, args.font)
    inks = [ink(sign, color, args.level) for color in args.color or [None]]
    align = args.align or "center"

    def bands_of(text: str, to_fit: bool) -> list[lettering.Band]:
        lines = text.split("\n")
        if not (args.lines or section.keys and lettering.has_room(rows, len(lines), chosen)):
            lines = [" ".join(lines)]
        if len(inks) > len(lines):
            raise Failure(f"there are {len(inks)} colours for {len(lines)} line"
                          + "s" * (len(lines) > 1))
        return list(map(lettering.Band,
                        lettering.set_lines(lines, sign.size, chosen, to_fit, args.stand_in),
                        inks + inks[-1:] * len(lines)))

    def standing(bands: list[lettering.Band]) -> bytes:
        return b"".join(lettering.standing(band, columns, align) for band in bands)

    def stand(text: str) -> bytes:
        return standing(bands_of(text, to_fit=True))

    def scroll(text: str) -> Message:
        bands = bands_of(text, to_fit=False)
        if bands[1:] and all(band.width <= columns for band in bands):
            return standing(bands)
        return lettering.scrolling(bands, columns, align)

    return Writer(sign, stand, stand if args.still else scroll, COLUMNS_PER_SECOND)


def check_options(args: argparse.Namespace) -> None:
    moves, runs_on = args.scroll or args.loop or args.speed, args.follow or args.clock
    for wrong, why in (
            (args.text and runs_on, "give TEXT, or --follow or --clock, but not both"),
            (args.still and moves,
             "--still does not scroll, so it takes none of --scroll, --loop and --speed"),
            (args.clock and moves and not args.follow,
             "the clock stands; --scroll, --loop and --speed are for the lines of --follow"),
            (args.lines and runs_on, "--lines needs a TEXT for each line"),
            (args.gap is not None and not args.loop, "--gap needs --loop"),
            (args.blink and not args.clock, "--blink needs --clock")):
        if wrong:
            raise Failure(why)


def write(parser: command.Parser, args: argparse.Namespace) -> int:
    if not (args.text or args.follow or args.clock):
        parser.error("give TEXT, --follow or --clock")
    check_options(args)
    args.align = args.align or args.left and "left"
    chain = find_one(args.device)
    section = layout.section_of(chain, args.config)
    writer = (on_digits if is_for_digits(chain, section, args) else on_matrix)(chain, section, args)
    motion = Motion(args.speed or writer.rate, args.loop, args.gap)

    def lay_out(text: str) -> Message:
        try:
            return writer.lay_out(text)
        except spelling.TooLong as error:
            raise Failure(f"{error}; --scroll lets it pass") from None

    if args.text:
        text = "\n".join(map(spelling.plain, args.text)) if args.lines \
            else spelling.plain(" ".join(args.text))
        message = lay_out(text)
        stage.show(chain, writer.sign, motion.pictures(message),
                   dark_if_cut=not isinstance(message, bytes))
        result: dict[str, object] = {"label": chain.label, "text": text.replace("\n", " ")}
    else:
        if args.follow:
            # Options that would spoil every line are refused now.
            lay_out("")
        clock = Clock(args.clock, args.blink, writer.stand, writer.sign.dark) if args.clock \
            else None
        with feed.opened(args.follow) as source:
            ticker = Ticker(source, lay_out, motion, clock, writer.sign.dark)
            stage.show(chain, writer.sign, ticker.pictures(), dark_if_cut=True)
        result = {"label": chain.label, "lines": ticker.count}
    if args.json:
        command.report(args, result, "")
    return 0


def gap(text: str) -> int:
    if not re.fullmatch(r"\+?[0-9]{1,9}", text.strip()) or int(text) > MAX_GAP:
        raise Failure(f"{text.strip()[:60]!r} is not 0 to {MAX_GAP} columns or digits")
    return int(text)


def add_command(parser: command.Parser) -> None:
    sub: command.Parser = parser.add_command(
        "text", lambda args: write(sub, args),
        "write on seven-segment digits, or scroll over a matrix")
    sub.add_argument("text", nargs="*", metavar="TEXT", help="put -- before one that starts with -")
    sub.add_argument("--follow", metavar="FILE",
                     help="show each new line of a file, a FIFO, or - for standard input")
    sub.add_argument("--clock", metavar="FORMAT",
                     help="show the time, as in %%H:%%M, whenever no line is shown")
    sub.add_argument("--blink", action="store_true", help="let the clock's colons blink")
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
    sub.add_argument("--gap", type=values.option(gap), metavar="N",
                     help="with --loop, the text follows itself after so many columns or digits")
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
