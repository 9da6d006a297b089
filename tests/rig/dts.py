# SPDX-License-Identifier: GPL-2.0
"""A user's device tree source, as an overlay for the emulated board.

The source is a Raspberry Pi's overlay, or plain nodes for any board, such as a binding's example.
"""

import re
import subprocess
from pathlib import Path

from stledvcom import dtbo
from stledvcom.ledchain.table.source import base_source, compiled, quoted

from . import RigError
from .fdt import Node, Value, encode
from .overlay import Overlay

PWM_PIN = 12
# The header's pins that neither SPI0 nor the PWM has
FREE_PINS = [*range(7), *range(13, 28)]
PLUGIN = re.compile(rb"^\s*(/dts-v1/;\s*)?/plugin/;", re.M)


def filtered(text: bytes, folder: Path, *command: str) -> bytes:
    done = subprocess.run(command, input=text, cwd=folder, capture_output=True)
    if done.returncode:
        raise RigError(done.stderr.decode(errors="replace").strip())
    return done.stdout


def as_overlay(nodes: bytes) -> bytes:
    """In an overlay, dtc allows labels that are defined elsewhere. "&spi1 {" becomes a node."""
    nodes = re.sub(rb"(?m)^([ \t]*)/([ \t]*\{)", rb"\1root\2", nodes.replace(b"/dts-v1/;", b""))
    nodes = re.sub(rb"(?m)^([ \t]*)&(\w+\s*\{)", rb"\1\2", nodes)
    return b"/dts-v1/; /plugin/; / { }; / {\n" + nodes + b"\n};"


def chain_in(tree: Overlay, path: Path) -> Node:
    chains = [node for _, node in tree.root.walk()
              if node.props.get("compatible", Value()).data.startswith(b"st,stp")]
    if len(chains) != 1:
        raise RigError(f"{path} describes {len(chains)} LED chains, must describe one")
    return chains[0]


def on_free_pins(lines: Value, free: list[int]) -> Value:
    """Each line keeps its flags, which are its last cell."""
    if len(lines.refs) > len(free):
        raise RigError(f"The chain needs more GPIOs than the {len(FREE_PINS)} that the board has")
    ends = [*sorted(lines.refs), len(lines.data)][1:]
    return encode([cell for end in ends
                   for cell in ("gpio", free.pop(0), lines.cells()[end // 4 - 1])])


def rewired(chain: Node) -> Overlay:
    """The chain on this board's bus, pins, PWM and supplies, in place of another board's."""
    on_spi, has_pwm = "reg" in chain.props, "pwms" in chain.props
    tree = Overlay(compiled("-", base_source("stp16-spi" if on_spi else "stp16-gpio").encode()))
    if on_spi and "clk-gpios" in chain.props:
        tree.set("detect")
    if has_pwm:
        tree.set(f"oe_pwm={PWM_PIN}")

    device, free = tree.device(), list(FREE_PINS)
    ours = {"reg", "pwms", "pinctrl-names", "pinctrl-0", "pinctrl-1"}
    ours |= {name for name, fixed in (("clk-gpios", on_spi), ("oe-gpios", has_pwm))
             if fixed and name in chain.props}
    props = {name: value for name, value in device.props.items() if name in ours}
    for name, value in chain.props.items():
        if name.endswith("-supply"):
            props[name] = encode(["vdd_3v3_reg"])
        elif name not in ours:
            props[name] = on_free_pins(value, free) if name.endswith("-gpios") else value
    if has_pwm and "oe-gpios" not in props:
        props |= {"pinctrl-names": encode("default"), "pinctrl-0": props.pop("pinctrl-1")}
    device.props, device.children = props, chain.children
    return tree


def load(path: Path, linux: Path) -> Overlay:
    """`linux` is a kernel's source tree, which has the headers in dt-bindings/."""
    text = f"#line 1 {quoted(path.name)}\n".encode() + dtbo.read(path).removeprefix(b"\xef\xbb\xbf")
    text = filtered(text, path.parent, "cpp", "-nostdinc", "-undef", "-D__DTS__", "-x",
                    "assembler-with-cpp", f"-I{linux / 'include'}")
    is_overlay = bool(PLUGIN.search(text))
    tree = Overlay(filtered(text if is_overlay else as_overlay(text), path.parent,
                            "dtc", "-q", "-I", "dts", "-O", "dtb"))
    chain = chain_in(tree, path)
    return tree if is_overlay else rewired(chain)
