"""Flowmend's command line, and a client for its service."""

from flowmend.client import Client, FlowmendError, JobFailed, Refused, StillWaiting, Unreachable

__all__ = ["Client", "FlowmendError", "JobFailed", "Refused", "StillWaiting", "Unreachable"]
