"""The flags that settle how a table of events, valves or outages is read."""

from typing import Annotated

import typer

Sheet = Annotated[str | None, typer.Option(help="The workbook's sheet.")]
Encoding = Annotated[str | None, typer.Option(help="The text's encoding, where it is not found out.")]
DecimalMark = Annotated[str | None, typer.Option(help="The decimal mark, where it is in doubt.")]
