"""A typed client for the Flowmend service. docs/client.md is its manual."""

from flowmend.client.client import Client
from flowmend.client.errors import FlowmendError, JobFailed, Refused, StillWaiting, Unreachable
from flowmend.client.replies import (
    Change,
    Cut,
    DryRun,
    Edge,
    Job,
    MaxFlow,
    Network,
    Node,
    Outage,
    Priority,
    Revision,
    StoredOutages,
    Valve,
    WhatIf,
)

__all__ = [
    "Change",
    "Client",
    "Cut",
    "DryRun",
    "Edge",
    "FlowmendError",
    "Job",
    "JobFailed",
    "MaxFlow",
    "Network",
    "Node",
    "Outage",
    "Priority",
    "Refused",
    "Revision",
    "StillWaiting",
    "StoredOutages",
    "Unreachable",
    "Valve",
    "WhatIf",
]
