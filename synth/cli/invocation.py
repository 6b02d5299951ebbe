"""Runs the command that the words name, and prints its errors."""

import logging
import os
import re
import sys
from collections.abc import Sequence
from contextlib import nullcontext

from synth.cli.commands import BODIES, call
from synth.cli.slips import check_flags, joined_by_port
from synth.cli.terminal import escaping, printable
from synth.cli.words import command_in, given_in
from synth.errors import InputError

_NEGATIVE = re.compile(r"-(\.?\d|j\d)")


def invoke(given: Sequence[str]) -> None:
    # The space keeps a negative load from being taken for a flag, so that it gets its own error.
    words = [f" {word}" if _NEGATIVE.match(word) else word for word in given]
    logger, handler = logging.getLogger("synth"), _ToStderr()
    logger.addHandler(handler)
    try:
        if words and f"study {words[0]}" in BODIES:
            raise InputError(f"'{words[0]}' works on studies; give 'matchsynth study {words[0]}'.")
        words = joined_by_port(words)
        for warning in check_flags(words):
            logger.warning(printable(warning))
        _run(words)
    except InputError as error:
        with escaping():
            print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except BrokenPipeError:  # as with `| head`; flushing at exit would complain of it again
        for stream in (sys.stdout, sys.stderr):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        sys.exit(1)
    finally:
        logger.removeHandler(handler)


def _run(words: list[str]) -> None:
    is_printable = words == list(map(printable, words))
    if is_printable and (given := given_in(words)) is not None:
        call(command_in(words), given)
        sys.exit(0)
    from synth.cli.application import application  # imports Typer

    # Typer's help and errors keep their colours, unless they could quote a control character.
    with nullcontext() if is_printable else escaping():
        application(words)(words, prog_name="matchsynth")


class _ToStderr(logging.Handler):
    """Looks the stream up each time, since a progress bar stands in for it while it shows."""

    def emit(self, record: logging.LogRecord) -> None:
        print(record.getMessage(), file=sys.stderr, flush=True)
