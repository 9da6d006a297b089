# SPDX-License-Identifier: GPL-2.0
"""What both commands do around their work: options, output, signals and errors."""

import argparse
import contextlib
import io
import json
import math
import os
import signal
import sys
from typing import Any, Callable, Iterator, NoReturn, TextIO

from . import Failure, sysfs

Run = Callable[[argparse.Namespace], int]
ENDING_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT, signal.SIGUSR1,
                  signal.SIGUSR2)
INTERRUPTED = 130


class Parser(argparse.ArgumentParser):
    """Subcommands that take --json and --device before or after their name."""

    usage_status = 2

    def error(self, message: str) -> NoReturn:
        self.print_usage(sys.stderr)
        self.exit(self.usage_status, f"{self.prog}: {message}\n")

    def print_help(self, file: object = None) -> None:
        try:
            emit(self.format_help().rstrip("\n"))
        except (Failure, BrokenPipeError) as error:
            self.exit(self.usage_status, f"{self.prog}: {error}\n")

    def add_common(self, default: Any) -> None:
        self.add_argument("-d", "--device", metavar="LABEL", default=default,
                          help="choose a device by its label")
        self.add_argument("--json", action="store_true", default=default,
                          help="print the result as JSON")

    def add_commands(self) -> None:
        self.add_common(None)
        self.commands = self.add_subparsers(metavar="COMMAND", required=True)

    def add_command(self, name: str, run: Run, text: str) -> "Parser":
        command = self.commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        assert isinstance(command, Parser)
        command.add_common(argparse.SUPPRESS)
        command.set_defaults(run=run)
        return command


def seconds(text: str) -> float:
    with contextlib.suppress(ValueError):
        value = float(text.strip().lower().removesuffix("s").replace(",", "."))
        if math.isfinite(value) and 0 <= value <= 86400:
            return value
    raise argparse.ArgumentTypeError(f"{text!r} is not 0 to 86400 seconds")


def abandon(stream: TextIO) -> None:
    """Drops what a stream could not write, which Python would try again as it exits."""
    with open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


def emit(text: str, end: str = "\n") -> None:
    """A result, on standard output."""
    try:
        print(text, end=end, flush=True)
    except OSError as error:
        abandon(sys.stdout)
        if isinstance(error, BrokenPipeError):
            raise
        raise Failure(f"cannot write to standard output: {error.strerror}") from None


def report(args: argparse.Namespace, data: object, text: str) -> None:
    emit(json.dumps(data) if args.json else text)


def say(text: str, end: str = "\n") -> None:
    """Progress and questions, which stay out of a pipe. The work goes on if nobody can hear."""
    try:
        print(text, end=end, file=sys.stderr, flush=True)
    except OSError:
        abandon(sys.stderr)


@contextlib.contextmanager
def undisturbed() -> Iterator[None]:
    """Holds signals back, so that Ctrl-C cannot cut a restore short or hide a store."""
    before = signal.pthread_sigmask(signal.SIG_BLOCK, ENDING_SIGNALS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def explain(error: Exception) -> str:
    if isinstance(error, OSError) and sysfs.denied(error) and error.filename.startswith("/sys"):
        return f"no permission for {error.filename}: use sudo, or join the group 'gpio'"
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}"
    return str(error)


def open_closed_streams() -> None:
    """A closed input is an empty one. In this order each gets its own number, which no file may."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, mode))


def execute(program: str, args: argparse.Namespace, failure_status: int = 1) -> int:
    open_closed_streams()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    for number in ENDING_SIGNALS:
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, signal.default_int_handler)
    try:
        run: Run = args.run
        status = run(args)
        emit("", end="")
        return status
    except KeyboardInterrupt:
        say(f"{program}: interrupted")
        status = INTERRUPTED
    except BrokenPipeError:
        status = failure_status
    except (Failure, OSError) as error:
        status = failure_status
        say(f"{program}: {explain(error)}")
        if args.json:
            with contextlib.suppress(Failure, OSError):
                emit(json.dumps({"error": explain(error)}))
    with contextlib.suppress(Failure, OSError):
        emit("", end="")
    return status
