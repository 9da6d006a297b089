# SPDX-License-Identifier: GPL-2.0
"""Every text file of both drivers takes a value with a final NUL, as libiio and much C write it."""

import errno
import stat

import pytest

from rig.guest.board import write
from stledvcom import sysfs
from support import DATASHEET, fails

# What is written to each file
CHAIN = {"global_brightness": "100", "refresh_hz": "300", "max_cpu_percent": "40",
         "brightness_curve": "cie1931", "fault_detect": "1", "fault_detect_interval_ms": "5000",
         "lamp_test_ms": "0"}
DAC = {"out_voltage0_raw": "99", "store_eeprom": "1"}

# A NUL is data in the binary files. The others are the kernel's own, or have no setting behind.
OTHERS = {"frame", "dot_correction", "fault_ignore", "lamp_test_frame", "uevent",
          "driver_override", "out_voltage0_scale", "out_voltage0_offset"}


def writable(folder):
    return sorted(file.name for file in folder.iterdir()
                  if file.is_file() and file.stat().st_mode & stat.S_IWUSR
                  and file.name not in OTHERS)


@pytest.mark.parametrize("ending", ["\0", "\n\0"], ids=["nul", "newline-nul"])
def test_a_chain(board, ending):
    chain = board.chain()
    assert len(writable(chain.path)) >= 6
    for name in writable(chain.path):
        write(chain.path / name, (CHAIN[name] + ending).encode())
        if name != "fault_detect":
            assert CHAIN[name] == (sysfs.chosen(chain[name]) or chain[name]), name


@pytest.mark.needs()
@pytest.mark.parametrize("ending", ["\0", "\n\0"], ids=["nul", "newline-nul"])
def test_a_dac(board, ending):
    dac = board.vcom(f"stvm100,{DATASHEET}")
    assert writable(dac.path) == list(DAC)
    with fails(errno.EINVAL):
        write(dac.path / "store_eeprom", b"1\x0000")
    for name, value in DAC.items():
        write(dac.path / name, (value + ending).encode())
    assert (board.dac.read()["eeprom"], board.dac.read()["programs"]) == (99, 1)
