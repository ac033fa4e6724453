"""Exact maximum flow and minimum cut, re-balanced from the existing flow as parts fail and are repaired.

The names in `__all__` are the public interface. The modules behind them may change from release to release.
"""

from massbalance.analyses import AnalysisLimits, analyze
from massbalance.errors import (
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
from massbalance.flow import Flow, solve
from massbalance.formats import read, write
from massbalance.limits import Limits
from massbalance.network import Network
from massbalance.outcomes import Change, Cut, WhatIf
from massbalance.proof import check

__all__ = [
    "AnalysisLimits",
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
    "solve",
    "write",
]
