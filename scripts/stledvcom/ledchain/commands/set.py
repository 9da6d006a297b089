# SPDX-License-Identifier: GPL-2.0
"""ledchain set: gives some outputs, or LEDs by their names, a level, a colour or a blink."""

import argparse
import difflib
import re
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple, Optional

from ... import Failure, command, sysfs, units
from .. import values
from ..device import triggers
from ..device.chain import FULL, Chain, colors_of, find, find_one
from ..light import Light, is_color

BLINK = re.compile(r"\bblink\b(?:\s*=\s*([^\s,;]*(?:\s*[,;]\s*\S*)?))?", re.I)
DEFAULT_BLINK_MS, MAX_BLINK_MS = 500, 86_400_000


class Wish(NamedTuple):
    """`blink` is for how many milliseconds the LEDs are lit, and then dark."""

    light: Light
    blink: Optional[tuple[int, int]] = None

    @classmethod
    def parse(cls, text: str) -> "Wish":
        """Such as "on", "orange 40%", "blink" or "red blink=100,900"."""
        if not (match := BLINK.search(text)):
            return cls(Light.parse(text))
        light = Light.parse(BLINK.sub("", text, 1).strip() or "on")
        if not light.level:
            raise Failure("an LED cannot blink at level 0")
        if match[1] is None:
            return cls(light, (DEFAULT_BLINK_MS, DEFAULT_BLINK_MS))
        if len(delays := re.split("[,;]", match[1])) != 2:
            raise Failure(f"{match[0][:60]!r} does not give two delays, as in blink=100,900")
        return cls(light, (milliseconds(delays[0]), milliseconds(delays[1])))


def milliseconds(text: str) -> int:
    wanted = f"a delay of 1 to {MAX_BLINK_MS} ms, as in blink=100,900"
    number, unit = units.split(text, wanted)
    delay = round(number * 1000, 6) if unit == "s" else number
    if unit not in ("", "ms", "s") or delay % 1 or not 1 <= delay <= MAX_BLINK_MS:
        raise Failure(f"{text.strip()[:60]!r} is not {wanted}")
    return int(delay)


class Choice(NamedTuple):
    """With `whole`, these are all the outputs of some LEDs, each of which keeps its colour."""

    chain: Chain
    outputs: list[int]
    whole: bool

    def leds(self) -> list[Path]:
        names = dict.fromkeys(self.chain.lamps[output].led for output in self.outputs)
        return [self.chain.path / "leds" / name for name in names]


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


def apply(choice: Choice, wish: Wish, mixed: dict[str, Optional[list[int]]]) -> None:
    chain, folder, level = choice.chain, choice.chain.path / "leds", wish.light.level
    # An LED that is to blink and already does keeps its trigger, and so stays in step.
    for led in choice.leds():
        if triggers.selected(led) not in (("none", "timer") if wish.blink else ("none",)):
            sysfs.write(led / "trigger", "none")
    plain = [output for output in choice.outputs if chain.lamps[output].led not in mixed]
    if wish.blink:
        for output in plain:
            sysfs.write(folder / chain.lamps[output].led / "brightness", level)
    else:
        chain.set_outputs(plain, level)
    for name, intensities in mixed.items():
        # Neither the old colour at a higher level nor the new one may flash up in between.
        before = int(sysfs.read(folder / name / "brightness"))
        if intensities:
            sysfs.write(folder / name / "brightness", min(level, before))
            sysfs.write(folder / name / "multi_intensity", " ".join(map(str, intensities)))
        sysfs.write(folder / name / "brightness", level)


def need_timer(choice: Choice) -> None:
    if "timer" not in (offered := triggers.offered(choice.leds()[0])):
        raise Failure(f"cannot blink, as {triggers.why_lacking('timer', offered)}")


def start_blinking(choice: Choice, delays: tuple[int, int]) -> None:
    for led in choice.leds():
        if triggers.selected(led) != "timer":
            sysfs.write(led / "trigger", "timer")
    for led in choice.leds():
        for name, delay in zip(("delay_on", "delay_off"), delays):
            if int(sysfs.read(led / name)) != delay:
                triggers.write_setting(led / name, delay)


def split_wish(words: list[str], device: Optional[str]) -> tuple[list[str], Wish]:
    """The last word belongs to the wish, and so do those before it that cannot be LEDs."""
    def describes_light(word: str) -> bool:
        return bool(is_color(word.casefold()) or BLINK.fullmatch(word) or word.endswith("%")) and \
            not any((chain.path / "leds" / word).exists() for chain in find(device))

    first = len(words) - 1
    while first > 1 and describes_light(words[first - 1]):
        first -= 1
    return words[:first], Wish.parse(" ".join(words[first:]))


def checked(text: str) -> str:
    Wish.parse(text)
    return text


def set_level(args: argparse.Namespace) -> int:
    words, wish = split_wish([*args.outputs, args.value], args.device)
    light = wish.light
    typed = " ".join(words).strip()
    if re.fullmatch(r"(?i)all|[-–.,;\s0-9]*", typed):
        choices = [by_number(find_one(args.device), typed)]
    else:
        choices = by_name(find(args.device), words)

    # Every refusal comes before the first change.
    if wish.blink:
        need_timer(choices[0])
        # The colours of a multicolor LED have one trigger, so they blink as one.
        choices = [choice._replace(whole=True) for choice in choices]
    for choice, mixed in [(choice, mixtures(choice, light)) for choice in choices]:
        apply(choice, wish, mixed)
        if wish.blink:
            start_blinking(choice, wish.blink)
        if 0 < light.level < FULL and not choice.chain.dims:
            command.say(f"{choice.chain.label}: the driver was built without dimming, so every "
                        "level but 0 is fully on")
        if args.json:
            command.report(args, {"label": choice.chain.label, "outputs": choice.outputs,
                                  "level": light.level,
                                  **({"color": light.color} if light.color else {}),
                                  **({"blink": wish.blink} if wish.blink else {})}, "")
    return 0


def add_command(parser: command.Parser) -> None:
    sub = parser.add_command("set", set_level,
                             "give LEDs a level, a colour or a blink, in place of any trigger")
    sub.add_argument("outputs", nargs="+", metavar="LEDS",
                     help="names, globs such as 'pixel*', outputs such as 0-7,12, or all")
    sub.add_argument("value", type=values.option(checked), metavar="VALUE",
                     help="0 to 255, a percentage such as 40%%, on, off, or a colour such as "
                          "orange or '#ff8000', which a level may follow; also blink, or "
                          "blink=ON,OFF with delays in ms")
