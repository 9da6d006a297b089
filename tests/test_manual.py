# SPDX-License-Identifier: GPL-2.0
"""The manual against the product: its shell examples, and its list of sysfs files."""

import re
import stat
import subprocess
import textwrap

import pytest

from rig import TOP
from rig.guest import view
from support import DATASHEET

DOCS = TOP / "Documentation"
CONSOLE = re.compile(r"^\.\. code-block:: console\n\n((?:   .*\n|\n)+)", re.M)


def steps(page):
    """Each command of the page's console blocks, with what it is shown to print."""
    for block in CONSOLE.findall(page.read_text()):
        for step in re.split(r"^\$ ", textwrap.dedent(block), flags=re.M)[1:]:
            command, _, output = step.partition("\n")
            yield command, output.strip()


@pytest.mark.parametrize("page", [str(page.relative_to(DOCS))
                                  for page in sorted(DOCS.rglob("*.rst"))
                                  if CONSOLE.search(page.read_text())])
def test_shell_examples_print_what_the_page_shows(board, page):
    view.set_up(board)
    board.chains[0].set(open=21)
    board.dac.set(noise_permille=0)
    commands, outputs = zip(*steps(DOCS / page))

    # ledchain check reports a fault by its exit status.
    script = "".join(f"{command}{' || [ $? = 2 ]' * command.startswith('ledchain check')}\n"
                     "echo @@\n" for command in commands)
    done = subprocess.run(["sh", "-ec", script], capture_output=True, text=True)
    assert done.returncode == 0 and done.stdout.count("@@\n") == len(commands), done.stderr
    for command, shown, printed in zip(commands, outputs, done.stdout.split("@@\n")):
        # "..." stands for a part of a line that varies, such as a time.
        pattern = ".+".join(map(re.escape, shown.split("...")))
        assert re.fullmatch(pattern, printed.strip()), f"{command} printed:\n{printed}"


def test_abi_entries_are_the_files_that_exist(board):
    chain = board.chain(parameters="rext=1000")
    dac = board.vcom(f"stvm100,{DATASHEET},label=x")
    everyones = {"uevent", "modalias", "driver_override", "waiting_for_supplier", "dev", "name"}
    found = {}
    for prefix, folder, generic in (
            ("/sys/class/leds/<led>/device", chain.path, set()),
            ("/sys/class/leds/<led>", chain.led(0).path,
             {"brightness", "max_brightness", "trigger"}),
            ("/sys/bus/iio/devices/iio:deviceX", dac.path,
             {"label", "out_voltage0_raw", "out_voltage0_raw_available", "out_voltage0_scale",
              "out_voltage0_offset", "store_eeprom"})):
        files = {file.name: file.stat().st_mode for file in folder.iterdir() if file.is_file()}
        assert generic <= set(files)
        for name in set(files) - generic - everyones:
            found[f"{prefix}/{name}"] = {0o444: "RO", 0o644: "RW", 0o200: "WO"}[
                stat.S_IMODE(files[name])]

    text = "".join(file.read_text() for file in (DOCS / "ABI/testing").iterdir())
    assert dict(re.findall(r"^What:\s+(\S+)\n(?:.+\n)+?\t\t\((R[OW]|WO)\)", text, re.M)) == found
