"""The operator's next questions. None of them changes the flow that it is asked about.

Each is one file, listed in `TYPES`. `analysis` has what they all share: limits, the common parameters, and the
division of the work into chunks. `kernels` has the compiled inner loops.

Numba is imported only when an analysis runs, so a request can be checked without it.
"""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

from massbalance.analyses.analysis import (
    DEFAULT_ANALYSIS_LIMITS,
    Analysis,
    AnalysisLimits,
    Result,
    SerialAnalysis,
    refuse_above,
)
from massbalance.analyses.availability import Availability
from massbalance.analyses.criticality import Criticality
from massbalance.analyses.endurance import Endurance
from massbalance.analyses.isolation import Isolation
from massbalance.analyses.outlook import Outlook
from massbalance.analyses.repair_plan import RepairPlan
from massbalance.analyses.shortage import Shortage
from massbalance.analyses.upgrades import Upgrades
from massbalance.analyses.worst_case import WorstCase
from massbalance.flow.flow import Flow, solve
from massbalance.model.errors import Fault, InvalidAnalysis, quote
from massbalance.model.fields import declared, shape_of, variant_schema
from massbalance.model.kinds import Rules, Schema
from massbalance.model.network import Network

__all__ = ["TYPES", "Analysis", "AnalysisLimits", "SerialAnalysis", "analyze", "parse", "request_schema", "warm_up"]

TYPES: dict[str, type[Analysis]] = {
    analysis.name: analysis
    for analysis in (
        Criticality,
        Upgrades,
        RepairPlan,
        Availability,
        Shortage,
        WorstCase,
        Isolation,
        Endurance,
        Outlook,
    )
}


def analyze(
    flow: Flow,
    type: str,
    *,
    progress: Callable[[float], object] | None = None,
    limits: AnalysisLimits = DEFAULT_ANALYSIS_LIMITS,
    **parameters: object,
) -> Result:
    """Run an analysis, such as "criticality", and leave the flow as it is.

    The parameters and the result are those of the REST API. `progress` is called with the share done, up to 1, and
    may raise an exception to cancel. Raises InvalidAnalysis or LimitExceeded.
    """
    edges, nodes = len(flow.network.edges), len(flow.network.nodes)
    analysis = parse({"type": type, **parameters}, edge_count=edges, node_count=nodes, limits=limits)
    flow, chunks = analysis.scenario(flow), list[Any]()
    count = analysis.chunk_count(flow)
    while len(chunks) < count:
        if isinstance(analysis, SerialAnalysis):
            chunk, is_last = analysis.carry_on(flow, chunks[-1] if chunks else None)
            count = len(chunks) + 1 if is_last else count
        else:
            chunk = analysis.run_chunk(flow, len(chunks))
        chunks.append(chunk)
        if progress:
            progress(len(chunks) / count)
    return analysis.result(flow, chunks)


def parse(
    request: Mapping[str, Any], *, edge_count: int, node_count: int, limits: AnalysisLimits = DEFAULT_ANALYSIS_LIMITS
) -> Analysis:
    """Check all that can be judged from a request and the network's size. Raises InvalidAnalysis or LimitExceeded."""
    if not isinstance(request, Mapping):
        raise InvalidAnalysis(f"the request is {quote(request)}, not an object")
    parameters = dict(request)
    name = parameters.pop("type", None)
    if not isinstance(name, str) or name not in TYPES:
        found = "missing" if name is None else quote(name)
        raise InvalidAnalysis(Fault(f"is {found}; the types are {', '.join(TYPES)}", "type"))
    values, faults = shape_of(declared(TYPES[name]).values(), Rules()).read(parameters)
    if faults:
        raise InvalidAnalysis(faults)
    refuse_above(limits, "max_parts", edge_count + node_count, "the network has {} edges and nodes")
    return TYPES[name](limits, **{field: value for field, value in values.items() if value is not None})


def request_schema() -> Schema:
    """The JSON Schema of what `parse` takes."""
    return {
        "anyOf": [
            variant_schema(name, inspect.getdoc(type) or "", declared(type).values()) for name, type in TYPES.items()
        ]
    }


def warm_up() -> None:
    """Compile the engine's kernels and those of the analyses, or load them from the cache."""
    from massbalance.analyses.first_start import note_cached

    edges = [{"from": "a", "to": "b", "capacity": 1, "mttf_hours": 1}]
    flow = solve(Network.from_dict({"edges": edges, "sources": ["a"], "sinks": [{"node": "b", "demand": 2}]}))
    flow.what_if([{"type": "fail", "node": "b"}])
    analyze(flow, "criticality")
    analyze(flow, "availability", horizon_hours=1, runs=1)
    analyze(flow, "worst_case")
    note_cached()
