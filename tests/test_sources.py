# SPDX-License-Identifier: GPL-2.0
"""make shell TABLE=x.dts: the binding's examples as they are printed, and other boards' nodes."""

import re
import time

import pytest

from rig import TOP, RigError
from rig.guest import table
from rig.trial import Trial
from support import ever_lit

BINDING = TOP / "Documentation/devicetree/bindings/leds/st,stp16dpp05.yaml"
EXAMPLES = BINDING.read_text().partition("\nexamples:\n")[2].split("  - |\n")[1:]

NODE = """\
#include <dt-bindings/gpio/gpio.h>
&spi2 {
\tled-controller@1 {
\t\tcompatible = "st,stp08dp05";
\t\treg = <1>;
\t\tspi-max-frequency = <1000000>;
\t\tle-gpios = <&pio 7 100 GPIO_ACTIVE_HIGH>;
\t\tvdd-supply = <&vcc>;
\t};
};
"""


def tried(board, folder, text):
    (folder / "x.dts").write_bytes(text.encode())
    return table.set_up(board, Trial.load(folder / "x.dts", "", ""))[0]


def lights_its_first_output(chain):
    chain["frame"] = bytes([255]) + bytes(chain.outputs - 1)
    time.sleep(0.05)
    return ever_lit(chain.pins.measure(0.1))[:1] == [0]


@pytest.mark.parametrize("number", range(len(EXAMPLES)))
def test_the_bindings_examples(board, tmp_path, number):
    chain = tried(board, tmp_path, EXAMPLES[number])
    assert lights_its_first_output(chain)
    detects = "sdo-gpios" in EXAMPLES[number] or "st,fault-detect" in EXAMPLES[number]
    assert ("faults" in chain) == detects
    if detects:
        chain.pins.set(open=3)
        chain["fault_detect"] = 1
        assert chain["faults"] == "3"


@pytest.mark.parametrize("text", [
    NODE, "\ufeff" + NODE.replace("\n", "\r\n"), "/dts-v1/;\n" + NODE.replace("&spi2", "/"),
    NODE.replace("vdd-supply = <&vcc>", "pwms = <&pwm3 0 40000 1>"),
    "#include <dt-bindings/gpio/gpio.h>\n" + re.sub(
        r"/include/ \"", f"\\g<0>{TOP}/dts-overlays/",
        (TOP / "dts-overlays/stp16-gpio-overlay.dts").read_text()).replace(
            "5 1>", "5 GPIO_ACTIVE_LOW>")], ids=["node", "windows", "root", "pwm", "overlay"])
def test_sources_as_people_write_them(board, tmp_path, text):
    assert lights_its_first_output(tried(board, tmp_path, text))


@pytest.mark.parametrize("old, new, said", [
    ("gpio/gpio.h", "gpio/gipo.h", "x.dts:1.* dt-bindings/gpio/gipo.h: No such file"),
    ("reg = <1>;", "reg = <ONE>;", r"x.dts:5\.\d"),
    ("st,stp08dp05", "st,stvm100", "describes 0 LED chains"),
    ("vdd-supply = <&vcc>", "row-gpios = <" + "&pio 1 0 " * 30 + ">", "more GPIOs than the 22")])
def test_a_mistake_is_named(board, tmp_path, old, new, said):
    with pytest.raises(RigError, match=said):
        tried(board, tmp_path, NODE.replace(old, new))
