# SPDX-License-Identifier: GPL-2.0
"""Flattened device trees, read into nodes and written back."""

import struct
from dataclasses import dataclass, field
from typing import Iterator, Union

from stledvcom import dtbo
from stledvcom.dtbo import BEGIN, END, FINISH, MAGIC, PROPERTY


@dataclass
class Value:
    """A property's bytes. A cell in `refs` stands for a node, or a label of the base tree."""

    data: bytes = b""
    refs: dict[int, Union[str, "Node"]] = field(default_factory=dict)

    def strings(self) -> list[str]:
        return self.data.decode().split("\0")[:-1]

    def cells(self) -> list[int]:
        return [cell for cell, in struct.iter_unpack(">I", self.data)]


@dataclass(eq=False)
class Node:
    name: str
    props: dict[str, Value] = field(default_factory=dict)
    children: list["Node"] = field(default_factory=list)

    def child(self, name: str) -> "Node":
        """The child of that name, added if there is none."""
        for child in self.children:
            if child.name == name:
                return child
        self.children.append(Node(name))
        return self.children[-1]

    def at(self, path: str) -> "Node":
        node = self
        for name in filter(None, path.split("/")):
            node = node.child(name)
        return node

    def pop(self, name: str) -> "Node":
        child = self.child(name)
        self.children.remove(child)
        return child

    def walk(self, path: str = "") -> Iterator[tuple[str, "Node"]]:
        yield path or "/", self
        for child in self.children:
            yield from child.walk(f"{path}/{child.name}")

    def set(self, props: dict[str, object]) -> "Node":
        """Sets properties from Python values; None removes one."""
        for name, value in props.items():
            if value is None:
                self.props.pop(name, None)
            else:
                self.props[name] = encode(value)
        return self


def encode(value: object) -> Value:
    """True is a flag. A list is cells, in which a string is a label and a node a phandle."""
    if value is True:
        return Value()
    if isinstance(value, bytes):
        return Value(value)
    if isinstance(value, str):
        return Value(value.encode() + b"\0")
    result = Value()
    for cell in value if isinstance(value, (list, tuple)) else [value]:
        if not isinstance(cell, int):
            result.refs[len(result.data)], cell = cell, 0
        result.data += struct.pack(">I", cell & 0xffffffff)
    return result


def padded(data: bytes) -> bytes:
    return data + bytes(-len(data) % 4)


def parse(blob: bytes) -> Node:
    root = Node("")
    for path, props in dtbo.parse(blob).items():
        root.at(path).props = {name: Value(data) for name, data in props.items()}
    return root


def flatten(root: Node) -> bytes:
    body, names = bytearray(), bytearray()
    places: dict[str, int] = {}

    def add(node: Node) -> None:
        body.extend(struct.pack(">I", BEGIN) + padded(node.name.encode() + b"\0"))
        for name, value in node.props.items():
            if name not in places:
                places[name] = len(names)
                names.extend(name.encode() + b"\0")
            body.extend(struct.pack(">3I", PROPERTY, len(value.data), places[name]))
            body.extend(padded(value.data))
        for child in node.children:
            add(child)
        body.extend(struct.pack(">I", END))

    add(root)
    body.extend(struct.pack(">I", FINISH))
    reserved, start = 40, 56
    header = struct.pack(">10I", MAGIC, start + len(body) + len(names), start, start + len(body),
                         reserved, 17, 16, 0, len(names), len(body))
    return header + bytes(start - reserved) + body + names
