# SPDX-License-Identifier: GPL-2.0
"""ledchain set: gives some outputs, or LEDs by their names, a level or a colour."""

import argparse
import difflib
import re
from fnmatch import fnmatchcase
from typing import NamedTuple, Optional

from ... import Failure, command, sysfs
from .. import values
from ..device.borrow import trigger_of
from ..device.chain import FULL, Chain, colors_of, find, find_one
from ..light import Light, is_color


class Choice(NamedTuple):
    """With `whole`, these are all the outputs of some LEDs, each of which keeps its colour."""

    chain: Chain
    outputs: list[int]
    whole: bool


def by_number(chain: Chain, typed: str) -> Choice:
    outputs = sorted(chain.lamps if typed.casefold() == "all"
                     else set(values.outputs(typed, chain.outputs)))
    if not outputs:
        raise Failure(f"{chain.label}: no output has an LED")
    chain.need_leds(outputs)
    return Choice(chain, outputs, whole=False)


def matching(word: str, names: list[str]) -> list[str]:
    """A name as it stands comes before a glob, and letter case counts only if it must."""
    return ([name for name in names if name == word]
            or [name for name in names if fnmatchcase(name, word)]
            or [name for name in names if fnmatchcase(name.casefold(), word.casefold())])


def by_name(chains: list[Chain], words: list[str]) -> list[Choice]:
    names = [led.name for chain in chains for led in chain.leds()]
    chosen = set(matching(" ".join(words), names))
    for word in words if not chosen else ():
        for part in [word] if matching(word, names) else filter(None, word.split(",")):
            if not (found := matching(part.strip(), names)):
                raise Failure(why_no_led(part.strip(), names, chains))
            chosen.update(found)
    if not chosen:
        raise Failure(why_no_led(" ".join(words), names, chains))
    choices = [Choice(chain, sorted(output for output, lamp in chain.lamps.items()
                                    if lamp.led in chosen), whole=True) for chain in chains]
    return [choice for choice in choices if choice.outputs]


def why_no_led(word: str, names: list[str], chains: list[Chain]) -> str:
    if word and any(word in chain.line_names for chain in chains):
        return f"{word!r} is a GPIO line, which gpioset sets"
    near = difflib.get_close_matches(word[:60], names, 1)
    return (f"{word[:60]!r} is no LED's name, and no list of outputs such as 0-7,12"
            + (f"; did you mean {near[0]!r}?" if near else ""))


def mixtures(choice: Choice, light: Light) -> dict[str, Optional[list[int]]]:
    """The multicolor LEDs that are set as one, each with its intensities if they change."""
    found: dict[str, Optional[list[int]]] = {}
    for lamp in map(choice.chain.lamps.__getitem__, choice.outputs):
        if lamp.led in found or not (light.color or choice.whole):
            continue
        try:
            mix = light.color and light.mix(colors_of(choice.chain.path / "leds" / lamp.led))
        except Failure as error:
            raise Failure(f"{lamp.led}: {error}") from None
        if lamp.color:
            found[lamp.led] = mix or None
    return found


def apply(choice: Choice, level: int, mixed: dict[str, Optional[list[int]]]) -> None:
    chain, folder = choice.chain, choice.chain.path / "leds"
    # A trigger's next step would undo the level.
    for name in {chain.lamps[output].led for output in choice.outputs}:
        if trigger_of(folder / name) != "none":
            sysfs.write(folder / name / "trigger", "none")
    if plain := [output for output in choice.outputs if chain.lamps[output].led not in mixed]:
        chain.change(dict.fromkeys(plain, level))
    for name, intensities in mixed.items():
        # Neither the old colour at a higher level nor the new one may flash up in between.
        before = int(sysfs.read(folder / name / "brightness"))
        if intensities:
            sysfs.write(folder / name / "brightness", min(level, before))
            sysfs.write(folder / name / "multi_intensity", " ".join(map(str, intensities)))
        sysfs.write(folder / name / "brightness", level)


def set_level(args: argparse.Namespace) -> int:
    words, light = args.outputs, args.level
    if words[1:] and not light.color and is_color(words[-1].casefold()) and \
            not any((chain.path / "leds" / words[-1]).exists() for chain in find(args.device)):
        words, light = words[:-1], Light(light.level, words[-1].casefold())
    typed = " ".join(words).strip()
    if re.fullmatch(r"(?i)all|[-–.,;\s0-9]*", typed):
        choices = [by_number(find_one(args.device), typed)]
    else:
        choices = by_name(find(args.device), words)

    # Every refusal comes before the first change.
    for choice, mixed in [(choice, mixtures(choice, light)) for choice in choices]:
        with choice.chain.in_turn():
            apply(choice, light.level, mixed)
        if 0 < light.level < FULL and not choice.chain.dims:
            command.say(f"{choice.chain.label}: the driver was built without dimming, so every "
                        "level but 0 is fully on")
        if args.json:
            command.report(args, {"label": choice.chain.label, "outputs": choice.outputs,
                                  "level": light.level,
                                  **({"color": light.color} if light.color else {})}, "")
    return 0


def add_command(parser: command.Parser) -> None:
    sub = parser.add_command("set", set_level,
                             "give LEDs a level or a colour, and end their triggers")
    sub.add_argument("outputs", nargs="+", metavar="LEDS",
                     help="names, globs such as 'pixel*', outputs such as 0-7,12, or all")
    sub.add_argument("level", type=values.option(Light.parse), metavar="VALUE",
                     help="0 to 255, a percentage such as 40%%, on, off, or a colour such as "
                          "orange or '#ff8000', which a level may follow")
