"""The sources and sinks of a network that is being read. Each is known by its limit: a supply or a demand."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import islice
from typing import Any

from massbalance.model.amounts import UNLIMITED
from massbalance.model.diagnostics import Diagnostics, Place
from massbalance.model.errors import Fault, quote

_ROLES = {"supply": "source", "demand": "sink"}


class Terminals:
    """They may be named before their nodes, and options may replace them, so they are judged last."""

    def __init__(self, diagnostics: Diagnostics, find_node: Callable[[str], str | None]) -> None:
        self.hint = ""
        """Added to the fault of having no source or no sink."""
        self.are_required = True
        """If not, having no source or no sink is only warned of."""
        self._diagnostics, self._find_node = diagnostics, find_node
        self._withdrawn: dict[tuple[str, str], dict[str, Any]] = {}
        self._named: dict[str, list[tuple[dict[str, Any], Place]]] = {limit: [] for limit in _ROLES}

    def add(self, limit: str, values: dict[str, Any], at: Place) -> None:
        """Take the clean fields of a source or sink. They lack `node` if that was refused."""
        self._named[limit].append((values, at))

    def count(self, limit: str) -> int:
        return len(self._named[limit])

    def node_ids(self) -> list[str]:
        return [values["node"] for named in self._named.values() for values, _ in named if "node" in values]

    def withdraw(self, node_ids: Iterable[str]) -> None:
        """Forget that these nodes were sources or sinks. One that gets its role back keeps all but its limit."""
        self._respell()
        unwanted = set(node_ids)
        for limit, named in self._named.items():
            for values, _ in named:
                if values.get("node") in unwanted:
                    others = {key: value for key, value in values.items() if key not in ("node", limit)}
                    self._withdrawn.setdefault((limit, values["node"]), {}).update(others)
            named[:] = [(values, at) for values, at in named if values.get("node") not in unwanted]

    def choose(self, sources: Sequence[str], sinks: Sequence[str]) -> None:
        """Put each list that is not empty in place of the terminals so far. One that stays keeps its limit."""
        self._respell()
        chosen = {
            limit: dict.fromkeys(self._find_node(node_id) or node_id for node_id in node_ids)
            for limit, node_ids in (("supply", sources), ("demand", sinks))
        }
        for limit, other in (("supply", "demand"), ("demand", "supply")):
            kept = []
            for values, at in self._named[limit]:
                node_id = values.get("node")
                if node_id in chosen[limit] or not (chosen[limit] or node_id in chosen[other]):
                    kept.append((values, at))
                else:
                    self._diagnostics.warn(f"{_ROLES[limit]}s of the file that the options leave out", quote(node_id))
            known = {values.get("node") for values, _ in kept}
            added = [node_id for node_id in chosen[limit] if node_id not in known]
            if any(values.get(limit, UNLIMITED) != UNLIMITED for values, _ in self._named[limit]):
                for node_id in added:
                    self._diagnostics.warn(f"{_ROLES[limit]}s that the options add are unlimited", quote(node_id))
            self._named[limit] = kept + [({"node": node_id}, None) for node_id in added]

    def placed(self, positions: Mapping[str, int]) -> dict[int, dict[str, Any]]:
        """The fields that each terminal gives its node, by position. Those that cannot be placed are refused."""
        self._respell()
        placed: dict[int, dict[str, Any]] = {}
        examples = f"; its first are {', '.join(map(quote, islice(positions, 3)))}" if positions else ""
        for limit, role in _ROLES.items():
            if not self._named[limit]:
                need = f"a network needs at least one {role}{self.hint}"
                if self.are_required:
                    self._diagnostics.refuse(Fault(f"has no entry; {need}", f"{role}s"))
                else:
                    self._diagnostics.warn(f"there is no {role} yet; {need}")
            for values, at in self._named[limit]:
                if (node_id := values.pop("node", None)) is None:
                    continue
                node = positions.get(node_id)
                if node is None:
                    detail = f"is named as a {role}, but the network has no such node{examples}"
                elif node in placed:
                    detail = f"is named as a {role} twice" if limit in placed[node] else "is both a source and a sink"
                else:
                    placed[node] = {limit: UNLIMITED} | self._withdrawn.get((limit, node_id), {}) | values
                    continue
                self._diagnostics.refuse(Fault(detail, node_id=node_id), at)
        return placed

    def _respell(self) -> None:
        for named in self._named.values():
            for values, _ in named:
                if "node" in values:
                    values["node"] = self._find_node(values["node"]) or values["node"]
