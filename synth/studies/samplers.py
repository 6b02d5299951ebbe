"""The Optuna samplers that choose a front's trials, once its seeds are done."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import optuna
from optuna.samplers import BaseSampler

GENERATION = 16
# The seeds have every family and count at each setting, so crossing alone would find nothing new.
_MUTATION = 0.5


def sampler_named(name: str, seed: int) -> BaseSampler:
    kinds, seed = optuna.samplers, seed % 2**32
    if name == "tpe":
        return kinds.TPESampler(seed=seed, constant_liar=True)
    if name == "random":
        return kinds.RandomSampler(seed=seed)
    if name == "qmc":
        return kinds.QMCSampler(seed=seed, scramble=True, warn_independent_sampling=False)
    genetic = kinds.NSGAIIISampler if name == "nsga3" else kinds.NSGAIISampler
    return genetic(population_size=GENERATION, mutation_prob=_MUTATION, seed=seed)


@contextmanager
def quietly() -> Iterator[None]:
    """Optuna logs each study and trial, and warns of each sampler that it calls experimental."""
    level = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(max(level, optuna.logging.ERROR))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
            yield
    finally:
        optuna.logging.set_verbosity(level)
