# SPDX-License-Identifier: GPL-2.0
"""What status, check and doctor say of a chain is true, on every board and wiring."""

import json
import os
import re
import time

import pytest

from ledchain_support import as_nobody, become, ledchain, lit_pixels, with_gpio_lines
from rig import TOP, built_with
from support import tool

PI3, PI4, PI5, ZERO = 0xa020d3, 0xc03114, 0xd04170, 0x9000c1


def status():
    return json.loads(ledchain("status", "--json"))[0]


@pytest.mark.needs("dim")
@pytest.mark.parametrize("name, chips", [("pi5", 1), ("pi5", 16), ("zero", 32), ("dozing", 32)])
def test_overhead_is_not_taken_for_a_slow_bus(board, name, chips):
    board.use(name)
    board.chain("spi", chips).show(range(16), settle=0.6)
    found = status()
    assert found["timing"]["load_ns"] > 20_000 + 1600 * chips
    assert "The bus is set" not in (found["advice"] or "")


@pytest.mark.needs("dim", "faults")
def test_a_healthy_pi_5_passes_selftest(board, tmp_path):
    board.use("pi5")
    become(board, PI5)
    board.chain("spi")
    said = ledchain("selftest", "--unattended", "--report", tmp_path / "report")
    assert float(re.search(r"passed .* set speed: 16 bits take (\S+) us", said)[1]) > 25


@pytest.mark.needs("dim")
@pytest.mark.parametrize("revision, settings", [(PI3, ["400"]), (PI4, ["500"]), (PI5, [])])
def test_a_slow_bus_gets_the_advice_for_its_model(board, revision, settings):
    board.use("idle-pi4")
    become(board, revision)
    board.chain("spi", 16).show(range(256), settle=0.5)
    advice = status()["advice"]
    assert "The bus is set" in advice and re.findall(r"core_freq_min=(\d+)", advice) == settings


@pytest.mark.needs("dim")
def test_the_figures_of_lateness_are_the_boards(board):
    chain = board.chain("spi")
    chain.show([9, 99], settle=0.6)
    said = re.search(r"are (\d+) us late, (\d+) us at worst", ledchain("status"))
    # The quiet board wakes a thread 7 to 17 us after a timer that takes 3 us.
    assert 7 <= int(said[1]) <= int(said[2]) <= 30


@pytest.mark.needs("dim")
def test_a_matrix_that_flickers_is_not_ok_and_the_advice_helps(board):
    matrix = board.matrix("spi", 4, 16, decoder=True)
    matrix.show((output * 7 % 256 for output in range(1024)), settle=2)
    said = ledchain("doctor", status=1)
    assert re.search(r"flicker: stp16-cs0 runs at \d\d? Hz, and under 100 Hz it flickers", said)
    assert "'cpu=50'" in said and "'cpu=50'" in status()["advice"]
    matrix["max_cpu_percent"] = 90
    time.sleep(3)
    assert ": ok: " in ledchain("doctor")


@pytest.mark.needs("dim")
@pytest.mark.parametrize("wiring, chips, advised", [
    ("spi", 2, ["GPIOs in place of SPI"]), ("gpio", 2, []), ("spi", 8, []),
    ("gpio", 8, ["SPI in place of GPIOs"])])
def test_the_advice_on_flicker_names_the_better_wiring(board, wiring, chips, advised):
    board.use("zero")
    matrix = board.matrix(wiring, chips, 16, decoder=True, parameters="cpu=5")
    matrix.show((output * 7 % 256 for output in range(matrix.outputs)), settle=3)
    advice = status()["advice"]
    assert re.findall(r"\w+ in place of \w+", advice) == advised and "a fifth of its" in advice


@pytest.mark.needs("dim")
@pytest.mark.parametrize("name, revision, chips", [("loaded", PI3, 4), ("pi5", PI5, 2),
                                                   ("zero", ZERO, 1)])
def test_the_longest_chain_that_is_advised_gpios_runs_from_the_timer(board, name, revision, chips):
    def runs_in(wiring, chips):
        board.reset()
        board.use(name)
        become(board, revision)
        board.chain(wiring, chips).show(range(16), settle=0.6)
        return re.search(r"runs from the (\w+)", ledchain("status"))[1]

    assert runs_in("spi", chips) == "thread" and "steadier on GPIOs" in ledchain("doctor")
    assert runs_in("gpio", chips) == "timer" and runs_in("gpio", 2 * chips + 1) == "thread"


@pytest.mark.needs("dim")
@pytest.mark.parametrize("wiring, machine, version, warned", [
    ("spi", "armv6l", "#1 Raspbian", True), ("gpio", "armv6l", "#1 Raspbian", False),
    ("spi", "armv7l", "#1 SMP PREEMPT_RT", False), ("spi", "aarch64", "#1 SMP Debian", False)])
def test_a_kernel_that_is_not_preemptible_is_noted(board, monkeypatch, wiring, machine, version,
                                                   warned):
    board.chain(wiring)
    uname = os.uname_result((*os.uname()[:3], version, machine))
    monkeypatch.setattr(os, "uname", lambda: uname)
    assert ("not preemptible" in ledchain("doctor")) == warned


@pytest.mark.needs("dim")
def test_the_manuals_command_moves_each_chains_thread(board):
    board.chain("spi")
    board.bind(board.wire("gpio", index=1), 1)
    command = re.search(r"pgrep .*", (TOP / "Documentation/troubleshooting.rst").read_text())[0]
    said = tool("sh", "-ec", command.replace("sudo ", "").replace("1-3", "0")).stdout
    assert said.count("new affinity list: 0") == 2


@pytest.mark.needs()
def test_a_chain_with_gpio_lines(board):
    chain = with_gpio_lines(board, leds=[0, 3], high=2)
    chain.show([255], settle=0.1)
    said = ledchain("status")
    assert said.splitlines()[2].split()[3:7] == ["io0", "io1", ".", "io0"]
    assert "not wired" not in said
    assert ("/OE is held on for the GPIO lines" in said) == built_with("dim")
    assert chain.lit() == [0, 2]
    with as_nobody():
        assert {line["value"] for line in status()["lines"]} == {None}
    for words in ([], ["--skip-untestable"]):
        assert "it has GPIO lines" in ledchain("check", *words, status=3)


@pytest.mark.needs()
@pytest.mark.parametrize("wiring, parameters, cause", [
    ("three-wire", "", "it needs LE on a GPIO and the parameter 'detect'"),
    ("gpio", "no_sdo", "it needs SDO"), ("gpio", "chip=stp16cp05", "the STP16CP05 has none")])
def test_check_names_why_it_cannot_test(board, wiring, parameters, cause):
    board.chain(wiring, parameters=parameters)
    assert cause in ledchain("check", status=3)


@pytest.mark.needs("dim")
@pytest.mark.parametrize("wiring", ["gpio", "spi"])
def test_a_row_register_is_no_output(board, tmp_path, wiring):
    sign = board.bind(board.wire_register(wiring, 16, 3, parameters="label=sign"))
    ledchain("set", 33, "on")
    assert lit_pixels(sign) == [33]
    assert ledchain("status").startswith("sign: 3 rows of 16 on 1 x STP16DPP05 and a row register "
                                         "of 8, scanning at")
    assert "it has a row register" in ledchain("check", status=3)
    assert re.search("no fault detection[^;]* a row register", ledchain("doctor"))
    said = ledchain("selftest", "--unattended", "--report", tmp_path / "report")
    assert ("24 bits take" in said) == (wiring == "spi")


@pytest.mark.needs("dim")
@pytest.mark.parametrize("more", [{}, {"decoder": True, "enable": 12}])
def test_rows_without_oe_on_an_stp16cpc05(board, more):
    board.matrix("gpio", 1, 4, parameters="no_oe,chip=stp16cpc05", **more).show([255], settle=0.6)
    said = ledchain("status")
    assert "4 rows of 16 on 1 x STP16CPC05" in said and "the rows end the light" in said
    assert re.search(": ok: .* the stp16cpc05 has none", ledchain("doctor"), re.IGNORECASE)


@pytest.mark.needs()
def test_the_tools_name_what_the_driver_was_built_without(board, tmp_path):
    board.chain("gpio", 1, 8)
    dims, detects = built_with("dim"), built_with("faults")
    assert ("built without it" in ledchain("check", status=0 if detects else 3)) != detects
    for said in (ledchain("status"), ledchain("doctor"),
                 ledchain("selftest", "--unattended", "--report", tmp_path / "report")):
        assert ("built without dimming" in said) != dims
        assert ("built without it" in said) != detects


@pytest.mark.needs("faults")
def test_a_dead_pixel_is_named_by_its_place_on_the_sign(board, tmp_path):
    config = tmp_path / "ledchain.conf"
    config.write_text("[sign]\nsize = 2x2\ncolors = green red blue\nmirror = yes\n")
    chain = board.chain("spi", parameters="label=sign", open=7)
    chain.show([0, 0, 255])
    place = "output 7: chip 0 OUT7, sign::out7, at x 1 y 1 (red)"

    def run(*words, status=2):
        return ledchain("--config", config, *words, status=status)

    assert run("check").splitlines()[1] == f"sign {place}"
    assert json.loads(run("check", "--json"))["chains"][0]["faults"][0]["sign"] == \
        {"x": 1, "y": 1, "color": "red"}
    assert 'pin="OUT7",led="sign::out7",x="1",y="1",color="red"} 1' in run("check", "--prometheus")
    lines = run("status", status=0).splitlines()
    assert lines[2:4] == ["y 0    . #", "y 1    . !"] and lines[-1] == f"! {place}"

    config.write_text("[sign]\ndigits = 1-0\n")
    assert run("check").strip().endswith("at digit 1 segment p")
    config.write_text("[sign]\nsize = wide\n")
    said = run("check")
    assert "ledchain.conf:2: size" in said and "output 7: chip 0 OUT7" in said
