# SPDX-License-Identifier: GPL-2.0
"""ledchain dim: shows or sets global_brightness, which scales all of a chain's light."""

import argparse
import time

from ... import Failure, command, sysfs
from .. import values
from ..device.chain import FULL, Chain, find

STEP_S = 0.02


def level_of(chain: Chain) -> int:
    return int(sysfs.read(chain.path / "global_brightness"))


def fade(chains: list[Chain], goal: int, seconds: float) -> None:
    """All at once, in even steps. A chain whose level someone else sets meanwhile keeps that."""
    first = {chain: level_of(chain) for chain in chains}
    # A missing permission is found before any chain has changed.
    for chain in chains:
        open(chain.path / "global_brightness", "r+b").close()

    last, started, part = dict(first), time.monotonic(), 0.0
    while last and part < 1:
        time.sleep(min(STEP_S, seconds))
        part = min((time.monotonic() - started) / seconds, 1) if seconds else 1
        for chain in list(last):
            if seconds and level_of(chain) != last[chain]:
                command.say(f"ledchain: another program has dimmed {chain.label}, so its fade ends")
                del last[chain]
            elif (level := round(first[chain] + part * (goal - first[chain]))) != last[chain]:
                sysfs.write(chain.path / "global_brightness", level)
                last[chain] = level


def dim(args: argparse.Namespace) -> int:
    if args.level is None and args.fade is not None:
        raise Failure("--fade needs a level to fade to")
    chains = find(args.device)
    for chain in chains:
        if not chain.dims:
            raise Failure(f"{chain.label}: the driver was built without dimming")
    if args.level is not None:
        fade(chains, args.level, args.fade or 0)
    if args.level is None or args.json:
        for chain in chains:
            level = level_of(chain)
            command.report(args, {"label": chain.label, "level": level},
                           f"{chain.label}: {level} ({level / FULL:.1%})")
    return 0


def add_command(parser: command.Parser) -> None:
    sub = parser.add_command("dim", dim, "show or set how bright whole chains are")
    sub.add_argument("level", nargs="?", type=values.option(values.level), metavar="LEVEL",
                     help="0 to 255, or a percentage such as 20%% (default: show it)")
    sub.add_argument("--fade", type=values.option(values.duration), metavar="SECONDS",
                     help="get there gradually, in so many seconds, or in such as 5min")
