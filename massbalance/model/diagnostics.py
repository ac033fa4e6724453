"""The faults and warnings met in reading a network, gathered so that the user hears of them all at once."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from massbalance.model.checks import MAX_FAULTS
from massbalance.model.errors import Fault, InvalidNetwork

Place = int | str | tuple[str, int] | None
"""Where a part was written: a line, an item such as `features[3]`, or a second file's or sheet's name and a line."""

_EXAMPLES = 3
_MOST_COUNTED = 10_000


class Items(Sequence[Place]):
    """The places of some members of a list, such as `edges[3]`. Few are ever needed, so they are made on demand."""

    def __init__(self, name: str, indices: range) -> None:
        self._name, self._indices = name, indices

    def __len__(self) -> int:
        return len(self._indices)

    def __getitem__(self, position: Any) -> Any:
        return f"{self._name}[{self._indices[position]}]"


class Diagnostics:
    def __init__(self) -> None:
        self.fault_count = 0
        self._faults: list[Fault] = []
        """The first MAX_FAULTS."""
        self._counts: Counter[str] = Counter()
        self._examples: defaultdict[str, list[str]] = defaultdict(list)

    def warn(self, message: str, example: str | None = None) -> None:
        """Note something that was assumed or skipped. A message is given once, with the first of its examples."""
        self._counts[message] += 1
        if example is not None and self._counts[message] <= _EXAMPLES:
            self._examples[message].append(example)

    def warn_first(self, message: str) -> None:
        """Put this before all other warnings."""
        self._counts = Counter({message: 1, **self._counts})

    def refuse(self, fault: Fault, at: Place = None) -> None:
        """Note a fault and carry on, unless there are too many to be worth counting."""
        self.fault_count += 1
        if self.fault_count <= MAX_FAULTS:
            self._faults.append(located(fault, at))
        elif self.fault_count >= _MOST_COUNTED:
            self.raise_faults()

    def raise_faults(self, *last: Fault) -> None:
        """Raise InvalidNetwork if there is any fault. Those that have a line come first, in order."""
        if self._faults or last:
            with_line = (fault for fault in self._faults if fault.line)
            listed = sorted(with_line, key=lambda fault: (fault.item or "", fault.line))
            listed += [*(fault for fault in self._faults if not fault.line), *last]
            found, stopped = self.fault_count + len(last), self.fault_count >= _MOST_COUNTED
            if found > len(listed):
                listed.append(Fault(f"these are the first {len(listed)} of {'at least ' * stopped}{found} faults"))
            raise InvalidNetwork(listed, found=found, stopped=stopped)

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(map(self._with_examples, self._counts))

    def _with_examples(self, message: str) -> str:
        if message not in self._examples:
            return message
        others = self._counts[message] - _EXAMPLES
        return f"{message}: {', '.join(self._examples[message])}" + (f" and {others} more" if others > 0 else "")


def described(at: Place) -> str:
    """A place as a warning names it."""
    if isinstance(at, tuple):
        return f"{at[0]}, line {at[1]}"
    return f"line {at}" if isinstance(at, int) else str(at)


def located(fault: Fault, at: Place) -> Fault:
    if isinstance(at, tuple):
        return replace(fault, item=at[0], line=at[1])
    if isinstance(at, int):
        return replace(fault, line=at)
    return fault if at is None else replace(fault, item=at)
