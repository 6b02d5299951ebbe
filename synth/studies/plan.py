"""What a study asks for, apart from how it is run."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from synth.settings.commands import settings_of
from synth.settings.declaration import Setting
from synth.settings.functions import as_text


@dataclass(frozen=True)
class Plan:
    """A command's keywords. Each combination of the values in `sweep` makes one case."""

    command: str
    keywords: Mapping[str, Any]
    sweep: Mapping[str, list[Any]] = field(default_factory=dict)

    @classmethod
    def of(cls, command: str, keywords: Mapping[str, object]) -> "Plan":
        """Without those that say only how to run, and with the user's own objects by name."""
        own = planned(command)
        return cls(
            command, {k: as_text(k, v) for k, v in keywords.items() if k in own and v is not None}
        )

    def __len__(self) -> int:
        return math.prod(map(len, self.sweep.values()))

    def swept(self, index: int) -> dict[str, Any]:
        """What this case has of its own. The last key changes fastest."""
        values = {}
        for key, choices in reversed(list(self.sweep.items())):
            index, place = divmod(index, len(choices))
            values[key] = choices[place]
        return values

    def case(self, index: int) -> dict[str, Any]:
        """All the keywords of one case."""
        found = {name: each.default for name, each in planned(self.command).items()}
        return found | dict(self.keywords) | self.swept(index)


def planned(command: str) -> dict[str, Setting]:
    """Those of its settings that bear on a result."""
    return {name: each for name, each in settings_of(command).items() if each.changes_result}


def paths_in(value: object) -> Iterator[Path]:
    """The files among some keywords' values."""
    if isinstance(value, Path):
        yield value
    elif isinstance(value, list | dict):
        for item in value.values() if isinstance(value, dict) else value:
            yield from paths_in(item)
