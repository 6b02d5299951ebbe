"""Puts the user's own functions and sampler back into a plan, which has only their names."""

import pickle
import sys

from synth.errors import InputError
from synth.settings.functions import KEYS, bound, named_in
from synth.settings.running import Running
from synth.studies.plan import Plan


def supplied_plan(plan: Plan, run: Running) -> Plan:
    """Returns the plan with those that `run` has. Refuses if one is missing, or cannot be used."""
    keywords = bound(plan.keywords, run.supplied)
    sweep = {
        key: [bound({key: x}, run.supplied)[key] for x in values] if key in KEYS else values
        for key, values in plan.sweep.items()
    }
    tables = [keywords, *({key: x} for key in KEYS for x in sweep.get(key, ()))]
    named = {each.name: key for table in tables for key in KEYS for each in named_in(table, key)}
    for name in run.supplied.keys() - named.keys():
        raise InputError(f"the study names nothing called '{name}'; leave that out.")
    for name in (name for name, key in named.items() if key != "sampler" and run.workers > 1):
        _check_importable(name, run.supplied[name])
    return Plan(plan.command, keywords, sweep)


def _check_importable(name: str, function: object) -> None:
    """A worker is a new process, which must find the function in a module or a script."""
    is_typed_in = not hasattr(sys.modules.get("__main__"), "__file__")
    try:
        is_lost = b"__main__" in pickle.dumps(function) and is_typed_in
    except (pickle.PicklingError, AttributeError, TypeError):
        is_lost = True
    if is_lost:
        raise InputError(
            f"--workers cannot be sent '{name}', which is a lambda, a nested function or a "
            "notebook's; define it at the top of a module, or use --scheduler, or one worker."
        )
