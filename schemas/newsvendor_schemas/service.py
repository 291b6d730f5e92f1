"""What the service says of itself."""

from typing import Any

from newsvendor_schemas.base import Output


class Health(Output):
    """The answer to a probe."""

    status: str
    """Always ok; a service that is not answers with an error."""


class ModelSummary(Output):
    """One model."""

    name: str
    """The name that routes and the command use."""
    question: str
    """The question that it answers."""
    description: str
    """What it assumes, in a sentence."""
    path: str
    """The route for one request."""
    batch_path: str | None
    """The route for many requests, if there is one."""
    table_path: str | None
    """The route for a CSV or Excel file, if there is one."""
    example: dict[str, Any]
    """A request that works."""


class ModelList(Output):
    """Every model."""

    models: list[ModelSummary]
    """The models."""
    labels: dict[str, str] | None = None
    """What the forms call a field, where that is not its name with spaces."""
