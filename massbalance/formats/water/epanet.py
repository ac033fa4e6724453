"""EPANET water networks (.inp)."""

from decimal import Decimal, localcontext

from massbalance.formats.options import ReadOptions
from massbalance.formats.water.epanet_demands import add_demands
from massbalance.formats.water.epanet_file import InputFile
from massbalance.formats.water.epanet_links import add_links
from massbalance.formats.water.epanet_nodes import add_nodes, add_sources
from massbalance.model.amounts import EXACT
from massbalance.model.builder import NetworkBuilder

_DEFAULT_VELOCITY = Decimal(2)
_IGNORED = {"CONT": "[CONTROLS]", "RULE": "[RULES]", "EMIT": "[EMITTERS]"}


def read(data: bytes, options: ReadOptions, builder: NetworkBuilder) -> None:
    with localcontext(EXACT):
        file, velocity = InputFile(data, options, builder), options.velocity or _DEFAULT_VELOCITY
        builder.describe({"unit": file.flow_unit})
        _warn_of_assumptions(file, velocity)
        add_nodes(file)
        of_sources, of_demands = add_sources(file), add_demands(file)
        if of_sources or of_demands:
            builder.warn_first("; ".join(filter(None, (of_demands, of_sources))))
        add_links(file, velocity)


def _warn_of_assumptions(file: InputFile, velocity: Decimal) -> None:
    pumps = "pumps give the most that their curves allow"
    if file.options.pumps != "curve":
        pumps = "pumps are unlimited" + " (pumps=curve limits them)" * bool(file.sections["PUMP"])
    file.builder.warn(
        f"capacities assume a velocity of {velocity.normalize():f} m/s (the velocity option), "
        f"and {pumps}; pressures are ignored, so the flow is an upper bound"
    )
    for section, name in _IGNORED.items():
        if file.sections[section]:
            file.builder.warn("sections that act during a simulation were ignored", name)
