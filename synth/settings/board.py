"""The board that the parts are on."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Annotated, TypedDict

from synth.errors import InputError, for_flag
from synth.families.family import BuildLimits
from synth.networks.board import Board, Connection, format_delay, parse_pads
from synth.networks.board_file import doubts_on_board, read_board
from synth.networks.chain import Chain
from synth.settings.declaration import Setting
from synth.settings.request import Request
from synth.settings.values import Place


class BoardKeyword(TypedDict, total=False):
    board: Annotated[
        Place | Board | None,
        Setting(
            "FILE",
            "A board.toml, as 'retune' writes one: the pads, with their delay and strays. The load "
            "is then the empty board's sweep at its connector.",
            group="What may be built",
            holds="file",
        ),
    ]


def pads_with(pads: tuple[Connection, ...], board: Board | None) -> tuple[Connection, ...]:
    """Returns the pads that were given, or the board's own."""
    if board and pads and pads != board.pads:
        raise InputError(
            f"the --board has its own pads, {', '.join(board.pads)}; leave --pads out."
        )
    return parse_pads(board.pads) if board else pads


def with_board(limits: BuildLimits, board: Board | None) -> BuildLimits:
    return replace(limits, board=board, pads=pads_with(limits.pads, board)) if board else limits


def parse_board(given: BoardKeyword, chain: Chain) -> Board | None:
    if (board := given["board"]) is None:
        return None
    if chain.feedline or chain.fixed:
        other = "--feedline" if chain.feedline else "--balun"
        raise InputError(
            f"with a --board, all beyond the pads is in the sweep already; leave {other} out."
        )
    if isinstance(board, Board):
        return board
    if not isinstance(board, str | os.PathLike):
        raise InputError(f"--board cannot be {board!r:.40}; give the name of a board.toml.")
    path = os.path.expanduser(board)  # noqa: PTH111 (pathlib can raise)
    if os.path.isdir(path):  # noqa: PTH112
        raise InputError(f"--board: {board} is a folder; give {Path(board, 'board.toml')}.")
    return for_flag("board", read_board, Path(path))


def told_of_board(request: Request, given: BoardKeyword, board: Board | None) -> Request:
    """Returns the request with a note of its board's delay, and any doubts about its file."""
    if not board:
        return request
    named = given["board"]
    is_file = isinstance(named, str | os.PathLike)
    doubts = doubts_on_board(Path(os.path.expanduser(str(named)))) if is_file else ()  # noqa: PTH111
    note = f"The --board's pads are {format_delay(board.delay)} from the calibration plane."
    return replace(request, warnings=(*request.warnings, *doubts), notes=(*request.notes, note))
