# SPDX-License-Identifier: GPL-2.0
"""ledchain layout: shows a test picture and the layout in use, or finds one by asking."""

import argparse
import re
from typing import Callable, Optional, TypeVar

from ... import Failure, command, files
from .. import colors
from ..device.chain import FULL, Chain, find_one
from ..device.lamptest import LampTest
from ..display import config, finder, layout, stage
from ..display.finder import Place
from ..display.layout import Sign
from ..display.wiring import Size
from ..text import digits, font

Answer = TypeVar("Answer")

MAX_COLORS = 4
TRIES = 10

BY_A_MAP = """\
no common wiring fits this panel. If you may have miscounted, try again. Otherwise make a map:
  1. Open a spreadsheet, in which each cell stands for the pixel in that place.
  2. Run 'ledchain walk --step', and type each output's number into the cell of the LED that
     lights. A pixel of several colours gets a number for each, with spaces between them.
  3. Save it as CSV, as sign.csv beside {path}, and add these lines to that file:
       [{label}]
       map = sign.csv{colors}"""


def test_picture(size: Size) -> list[str]:
    """A frame with an F in its top left corner, which shows any turn, and a zigzag to its right."""
    width, height = size
    if min(size) < 5:
        # One lit pixel, then two, then three
        runs = "".join("#" * count + "." for count in range(1, 92))
        return [runs[y * width:][:width] for y in range(height)]
    lit = {(2 + x, 2 + y) for y, row in enumerate(font.SMALL.shape("F") or ())
           for x, dot in enumerate(row) if dot == "#"} if height > 7 else {(1, 1), (2, 1)}
    lit |= {(x, height - 1 - abs((x - 6) % (2 * height - 2) - height + 1))
            for x in range(6, width)}
    return ["".join("#" if (x, y) in lit or x in (0, width - 1) or y in (0, height - 1) else "."
                    for x in range(width)) for y in range(height)]


def test_levels(sign: Sign) -> tuple[bytes, str]:
    """The test picture for this sign, and what a person should see."""
    drawing, depth = test_picture(sign.size), len(sign.colors)
    levels = bytes(FULL * (dot == "#" and x * depth // len(row) == channel)
                   for row in drawing for x, dot in enumerate(row) for channel in range(depth))
    order = f", from left to right in {', '.join(sign.channels)}" if depth > 1 else ""
    return levels, "\n".join([f"The sign should show this{order}:", *drawing])


def ask(question: str, parse: Callable[[str], Answer]) -> Answer:
    for _ in range(TRIES):
        command.say(question, end=" ")
        if not (line := files.input_line()):
            raise Failure("the answers ended before the layout was found")
        try:
            return parse(line.strip())
        except Failure as error:
            command.say(f"{error}.")
    raise Failure(f"none of {TRIES} answers to this question could be used")


class Interview:
    def __init__(self, test: LampTest):
        self.test, self.chain = test, test.chain
        self.size = ask("How many pixels wide and high is the sign, as in 32x16?", self.parse_size)
        self.taken: set[Place] = set()

    def parse_size(self, text: str) -> Size:
        size = Size.parse(text)
        if size.width * size.height > self.chain.outputs:
            raise Failure(f"{size} is {size.width * size.height} pixels, and {self.chain.label} "
                          f"has {self.chain.outputs} outputs: check the overlay's length and rows")
        return size

    def parse_place(self, text: str) -> Optional[Place]:
        if text.casefold() in ("none", "n", "no", "-"):
            return None
        match = re.fullmatch(r"\(?(?:x[ =]*)?(\d{1,9})[\s,;x]+(?:y[ =]*)?(\d{1,9})\)?",
                             text.casefold())
        if not match:
            raise Failure(f"{text[:60]!r} is not a column and a row, as in 5 3, or none")
        place = int(match[1]), int(match[2])
        if place[0] >= self.size.width or place[1] >= self.size.height:
            raise Failure(f"{text[:60]!r} is outside the sign; count from 0")
        if place in self.taken:
            raise Failure("Another LED was there; answer none if this is a second colour of it")
        self.taken.add(place)
        return place

    def where(self, output: int) -> Optional[Place]:
        self.test.show({output: FULL})
        return ask(f"Where is the lit LED (output {output})?", self.parse_place)

    def colors(self) -> tuple[str, ...]:
        """The first outputs' colours, until one comes again."""
        def parse(text: str) -> tuple[str, ...]:
            names = () if text.casefold() == "none" else colors.of_leds(text)
            if names[1:]:
                raise Failure("Give one colour, or none")
            return names

        found: tuple[str, ...] = ()
        most = min(self.chain.outputs // (self.size.width * self.size.height), MAX_COLORS)
        for output in range(most if most > 1 else 0):
            self.test.show({output: FULL})
            color = ask(f"What colour is the lit LED (output {output})?", parse)
            if not color or color[0] in found:
                break
            found += color
        return found if found[1:] else ()


def find_section(chain: Chain, args: argparse.Namespace) -> int:
    chain.need_light()
    path = args.config or config.DEFAULT
    with LampTest(chain) as test:
        interview = Interview(test)
        size, leds = interview.size, interview.colors()
        command.say("Give each lit LED's column and then its row, or none. The top left is 0 0, "
                    f"and the bottom right {size.width - 1} {size.height - 1}.")
        wiring = finder.find(size, chain.rows, chain.columns, len(leds) or 1, interview.where)

        keys = {"size": str(size), **({"colors": " ".join(leds)} if leds else {}),
                **(finder.keys(wiring) if wiring else {})}
        section = "\n".join([f"[{chain.label}]", *map(" = ".join, keys.items())])
        if wiring:
            sign = layout.sign_of(config.parse(path, section).popitem()[1], chain)
            levels, drawing = test_levels(sign)
            test.show(dict(enumerate(sign.frame(levels))))
            command.say(drawing)
        if not wiring or not ask("Does it?", config.yes_or_no):
            raise Failure(BY_A_MAP.format(path=path, label=chain.label, colors=(
                f"\n       colors = {keys['colors']}" if leds else "")))
    command.say(f"Put this into {path}:")
    command.report(args, {"label": chain.label, "keys": keys}, section)
    return 0


def show_digits(chain: Chain, display: digits.Display, args: argparse.Namespace) -> int:
    text = "".join(str(number % 10) for number in range(len(display.digits)))
    lines = [f"{chain.label}: {len(text)} digits, with these outputs from left to right",
             *(f"digit {number}: " + " ".join(f"{name}={digit[name]}" for name in sorted(digit))
               for number, digit in enumerate(display.digits)),
             *["colon: " + " ".join(map(str, display.colon))] * bool(display.colon)]
    if not args.no_picture:
        lit = display.lit(text) | set(display.colon)
        stage.show(chain, layout.as_sign(display, chain), [display.picture(lit, FULL)])
        lines.append(f"The digits should show {text}.")
    command.report(args, {"label": chain.label, "digits": display.digits, "colon": display.colon},
                   "\n".join(lines))
    return 0


def show_sign(chain: Chain, sign: Sign, args: argparse.Namespace) -> int:
    cells = [["/".join(map(str, pixel)) or "-" for pixel in row] for row in sign.grid]
    width = max(len(cell) for row in cells for cell in row)
    leds = [name for name in sign.colors if name]
    lines = [f"{chain.label}: {sign.size} pixels, with these outputs"
             + f" ({'/'.join(leds)})" * bool(leds),
             *(" ".join(cell.rjust(width) for cell in row) for row in cells)]
    if not args.no_picture:
        levels, drawing = test_levels(sign)
        stage.show(chain, sign, [levels])
        lines.append(drawing)
    command.report(args, {"label": chain.label, **sign.size._asdict(), "colors": leds,
                          "map": sign.grid}, "\n".join(lines))
    return 0


def survey(args: argparse.Namespace) -> int:
    chain = find_one(args.device)
    if args.find:
        return find_section(chain, args)
    section = layout.section_of(chain, args.config)
    if not section.keys and not args.json:
        command.say(f"{section.path} has no [{chain.label}], so this is the electrical order.")
    if section.first_of(*config.DIGIT_KEYS):
        return show_digits(chain, layout.digits_of(section, chain), args)
    return show_sign(chain, layout.sign_of(section, chain), args)


def add_command(parser: command.Parser) -> None:
    sub = parser.add_command("layout", survey, "show a test picture, and draw the layout in use")
    either = sub.add_mutually_exclusive_group()
    either.add_argument("--find", action="store_true",
                        help="ask where lit LEDs are, and print the section for ledchain.conf")
    either.add_argument("--no-picture", action="store_true", help="leave the LEDs as they are")
