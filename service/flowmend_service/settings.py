"""Settings, each read from the environment variable FLOWMEND_ and its name. docs/operations.md explains them."""

import re
from dataclasses import fields
from functools import cached_property
from typing import Annotated, Literal, Self

from platformdirs import user_data_path
from pydantic import Field, PositiveInt, SecretStr, ValidationError, field_validator, model_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from flowmend_service.urls import read_broker_url, read_database_url
from massbalance.analyses import AnalysisLimits
from massbalance.model.limits import DEFAULT_LIMITS, Limits

MIB = 1 << 20
_FOR_ANALYSES = AnalysisLimits()
ORIGIN = re.compile(r"https?://[\w.-]+(:\d+)?", re.ASCII)
"""It is written into the dashboard's content security policy, so it holds nothing that means something there."""


def _default_database_url() -> str:
    return f"sqlite:///{user_data_path('flowmend', appauthor=False) / 'flowmend.db'}"


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="FLOWMEND_", env_ignore_empty=True, frozen=True)

    database_url: str = Field(default_factory=_default_database_url, repr=False)
    broker_url: str | None = Field(None, repr=False)
    admin_key: Annotated[SecretStr, Field(min_length=20)] | None = None
    allowed_origins: Annotated[tuple[str, ...], NoDecode] = ()
    embed_origins: Annotated[tuple[str, ...], NoDecode] = ()
    tile_url: str | None = Field(None, repr=False)
    tile_credit: str = ""
    log_level: Literal["DEBUG", "INFO", "WARNING", "ERROR"] = "INFO"
    warm_bytes: PositiveInt = 1024 * MIB

    max_upload_bytes: PositiveInt = 512 * MIB
    max_body_bytes: PositiveInt = 8 * MIB
    max_unpacked_bytes: PositiveInt = DEFAULT_LIMITS.max_unpacked_bytes
    max_edges: PositiveInt = DEFAULT_LIMITS.max_edges
    max_nodes: PositiveInt = DEFAULT_LIMITS.max_nodes
    # At four bytes a character, an id has to fit PostgreSQL's index entry of 2,704 bytes.
    max_id_length: PositiveInt = Field(DEFAULT_LIMITS.max_id_length, le=640)
    max_nesting: PositiveInt = Field(DEFAULT_LIMITS.max_nesting, le=200)
    max_columns: PositiveInt = DEFAULT_LIMITS.max_columns
    max_cells: PositiveInt = DEFAULT_LIMITS.max_cells
    max_text_length: PositiveInt = DEFAULT_LIMITS.max_text_length
    max_attributes_length: PositiveInt = DEFAULT_LIMITS.max_attributes_length
    max_geometry_points: PositiveInt = DEFAULT_LIMITS.max_geometry_points
    max_events: PositiveInt = 10_000
    max_waiting_revisions: PositiveInt = 10_000
    max_waiting_analyses: PositiveInt = 100
    max_streams: PositiveInt = 1_000
    max_requests_per_minute: PositiveInt = 60_000

    max_parts: PositiveInt = _FOR_ANALYSES.max_parts
    max_chunks: PositiveInt = _FOR_ANALYSES.max_chunks
    max_failed_parts: PositiveInt = _FOR_ANALYSES.max_failed_parts
    max_runs: PositiveInt = _FOR_ANALYSES.max_runs
    max_horizon_hours: PositiveInt = _FOR_ANALYSES.max_horizon_hours
    max_changes_per_run: PositiveInt = _FOR_ANALYSES.max_changes_per_run
    max_search_seconds: PositiveInt = _FOR_ANALYSES.max_search_seconds
    max_outages: PositiveInt = _FOR_ANALYSES.max_outages
    max_outlook_entries: PositiveInt = _FOR_ANALYSES.max_outlook_entries

    @cached_property
    def limits(self) -> Limits:
        return Limits(**self.model_dump(include={field.name for field in fields(Limits)}))

    @cached_property
    def analysis_limits(self) -> AnalysisLimits:
        return AnalysisLimits(**self.model_dump(include={field.name for field in fields(AnalysisLimits)}))

    @field_validator("database_url")
    @classmethod
    def _name_the_driver(cls, given: str) -> str:
        return read_database_url(given)

    @field_validator("broker_url")
    @classmethod
    def _check_broker(cls, given: str | None) -> str | None:
        if given is not None:
            read_broker_url(given)
        return given

    @field_validator("allowed_origins", "embed_origins", mode="before")
    @classmethod
    def _split_origins(cls, given: object) -> object:
        if not isinstance(given, str):
            return given
        return tuple(origin.strip().rstrip("/") for origin in given.split(",") if origin.strip())

    @field_validator("embed_origins")
    @classmethod
    def _check_origins(cls, given: tuple[str, ...]) -> tuple[str, ...]:
        if not all(map(ORIGIN.fullmatch, given)):
            raise ValueError("each must be a site with no path, such as https://wall.example.com")
        return given

    @field_validator("tile_url")
    @classmethod
    def _check_tile_url(cls, given: str | None) -> str | None:
        if given is None:
            return None
        if not re.match(f"{ORIGIN.pattern}/", given, re.ASCII) or not all(f"{{{axis}}}" in given for axis in "zxy"):
            raise ValueError("must look like https://tiles.example.com/{z}/{x}/{y}.png")
        return given

    @field_validator("log_level", mode="before")
    @classmethod
    def _ignore_case(cls, given: str) -> str:
        return given.upper()

    @model_validator(mode="after")
    def _workers_need_postgresql(self) -> Self:
        if self.broker_url and self.database_url.startswith("sqlite"):
            raise ValueError("FLOWMEND_BROKER_URL needs PostgreSQL in FLOWMEND_DATABASE_URL: SQLite serves one process")
        return self


def explain(error: ValidationError) -> str:
    """What is wrong with the environment, without the values, which may be secret."""
    faults = (
        [*(f"FLOWMEND_{name}:".upper() for name in fault["loc"][:1]), fault["msg"].removeprefix("Value error, ")]
        for fault in error.errors()
    )
    return "\n".join(map(" ".join, faults))
