"""The commands as a Typer application."""

import inspect
import shutil
from collections.abc import Callable, Sequence
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

import synth
from synth.cli.commands import BODIES, call
from synth.cli.flags import flags_of, help_of
from synth.errors import flag_of
from synth.quantities.ports import has_prefix
from synth.settings.declaration import NEEDED, Setting

_WIDEST = 100


def application(words: Sequence[str] = ()) -> typer.Typer:
    """With just the command that `words` start with, if any, since building all of them is slow."""
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
    study = typer.Typer(no_args_is_help=True, help="Run study files, and work with archives.")
    app.callback()(_root)
    app.add_typer(study, name="study")
    wanted = [name for name in BODIES if name in (" ".join(words[:1]), " ".join(words[:2]))]
    for name in () if words == ["--version"] else wanted or BODIES:
        group, _, word = name.rpartition(" ")
        about = inspect.getdoc(BODIES[name]) or ""
        (study if group else app).command(word, help=about, cls=_helped(name, about))(
            _callback(name, has_prefix(words))
        )
    return app


def _helped(name: str, about: str) -> type[TyperCommand]:
    class Command(TyperCommand):
        def format_help(self, ctx: Any, formatter: Any) -> None:
            formatter.write(help_of(name, about, min(shutil.get_terminal_size().columns, _WIDEST)))

    return Command


def _version(wanted: bool) -> None:
    if wanted:
        print(f"matchsynth {synth.__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Finds the best matching network for an antenna and a band.

    Try: matchsynth match example:dipole-80m --band 3.5-4MHz
    """


def _callback(name: str, names_ports: bool) -> Callable[..., None]:
    """A function with a parameter for each flag, which is how Typer learns of them.

    If the command line `names_ports`, a count may be text such as `port 1: 2`.
    """

    def command(**given: Any) -> None:
        call(name, {key: value for key, value in given.items() if value is not None})

    parameters = _parameters(name, names_ports)
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {each.name: each.annotation for each in parameters}
    return command


def _parameters(command: str, names_ports: bool) -> list[inspect.Parameter]:
    """One that is not given is None, which stands for its default."""
    return [
        inspect.Parameter(
            each.name,
            inspect.Parameter.KEYWORD_ONLY,
            default=NEEDED if each.default is NEEDED else None,
            annotation=_annotation(each, names_ports),
        )
        for each in flags_of(command)
    ]


def _annotation(setting: Setting, names_ports: bool) -> Any:
    if setting.is_argument:
        return Annotated[str | None, typer.Argument(metavar=setting.metavar, help=setting.help)]
    option = typer.Option(
        f"{flag_of(setting.name)}/{setting.flag}" if setting.default is True else setting.flag,
        metavar=setting.metavar or " ",  # or a switch would seem to take a value
        help=setting.description,
        show_default=False,
    )
    kind: Any = {None: bool, "N": int}.get(setting.metavar, list[str] if setting.repeats else str)
    kind = str if kind is int and names_ports and setting.per_port else kind
    return Annotated[kind | None, option]
