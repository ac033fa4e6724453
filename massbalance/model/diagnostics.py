"""The faults and warnings met in reading a network, gathered so that the user hears of them all at once."""

from collections import Counter, defaultdict
from dataclasses import replace

from massbalance.model.checks import MAX_FAULTS
from massbalance.model.errors import Fault, InvalidNetwork

Place = int | str | tuple[str, int] | None
"""Where a part was written: a line, an item such as `features[3]`, or a second file's or sheet's name and a line."""

_EXAMPLES = 3


class Diagnostics:
    def __init__(self) -> None:
        self.faults: list[Fault] = []
        self._counts: Counter[str] = Counter()
        self._examples: defaultdict[str, list[str]] = defaultdict(list)

    def warn(self, message: str, example: str | None = None) -> None:
        """Note something that was assumed or skipped. A message is given once, with the first of its examples."""
        self._counts[message] += 1
        if example is not None and self._counts[message] <= _EXAMPLES:
            self._examples[message].append(example)

    def refuse(self, fault: Fault, at: Place = None) -> None:
        """Note a fault and carry on, until there are MAX_FAULTS."""
        self.faults.append(located(fault, at))
        if len(self.faults) >= MAX_FAULTS:
            self.raise_faults(Fault(f"stopped after {MAX_FAULTS} faults; there may be more"))

    def raise_faults(self, *last: Fault) -> None:
        """Raise InvalidNetwork if there is any fault. Those that have a line come first, in order."""
        if self.faults or last:
            with_line = (fault for fault in self.faults if fault.line)
            in_order = sorted(with_line, key=lambda fault: (fault.item or "", fault.line))
            raise InvalidNetwork([*in_order, *(fault for fault in self.faults if not fault.line), *last])

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(map(self._with_examples, self._counts))

    def _with_examples(self, message: str) -> str:
        if message not in self._examples:
            return message
        others = self._counts[message] - _EXAMPLES
        return f"{message}: {', '.join(self._examples[message])}" + (f" and {others} more" if others > 0 else "")


def located(fault: Fault, at: Place) -> Fault:
    if isinstance(at, tuple):
        return replace(fault, item=at[0], line=at[1])
    if isinstance(at, int):
        return replace(fault, line=at)
    return fault if at is None else replace(fault, item=at)
