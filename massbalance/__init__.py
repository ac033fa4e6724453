"""Exact maximum flow and minimum cut, re-balanced from the existing flow as parts fail and are repaired.

The names in `__all__` are the public interface. The modules behind them may change from release to release.
"""

from massbalance.analyses import AnalysisLimits, analyze
from massbalance.flow.change import Change, Cut, WhatIf
from massbalance.flow.flow import Flow, check, solve
from massbalance.formats import read, write
from massbalance.formats.event_table import read_events
from massbalance.model.errors import (
    CannotUndo,
    Fault,
    InvalidAnalysis,
    InvalidEvent,
    InvalidInput,
    InvalidNetwork,
    LimitExceeded,
    MassBalanceError,
    UnboundedFlow,
    WrongFlow,
)
from massbalance.model.limits import Limits
from massbalance.model.network import Network

__all__ = [
    "AnalysisLimits",
    "CannotUndo",
    "Change",
    "Cut",
    "Fault",
    "Flow",
    "InvalidAnalysis",
    "InvalidEvent",
    "InvalidInput",
    "InvalidNetwork",
    "LimitExceeded",
    "Limits",
    "MassBalanceError",
    "Network",
    "UnboundedFlow",
    "WhatIf",
    "WrongFlow",
    "analyze",
    "check",
    "read",
    "read_events",
    "solve",
    "write",
]
