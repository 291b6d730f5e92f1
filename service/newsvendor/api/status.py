"""The routes that describe the service itself."""

from fastapi import FastAPI, Response

from newsvendor.api.dispatch import Dispatcher
from newsvendor.api.metrics import exposition
from newsvendor.catalog.registry import MODELS
from newsvendor.solving.labels import LABELS
from newsvendor_schemas.service import Health, ModelList, ModelSummary


def add_status_routes(app: FastAPI, dispatcher: Dispatcher) -> None:
    @app.get("/healthz", operation_id="healthz", summary="Is it alive?", tags=["service"])
    async def healthz() -> Health:
        """Answers as long as the process runs."""
        return Health(status="ok")

    @app.get("/readyz", operation_id="readyz", summary="Is it ready?", tags=["service"])
    async def readyz() -> Health:
        """Answers 200 while the service can start solver processes, and 503 otherwise."""
        await dispatcher.check_ready()
        return Health(status="ok")

    @app.get("/metrics", include_in_schema=False)
    def metrics() -> Response:
        return Response(exposition(), media_type="text/plain; version=0.0.4")

    @app.get("/v1/models", operation_id="models", summary="What can it answer?", tags=["service"])
    async def models() -> ModelList:
        """Every model, with its routes and a working example."""
        return ModelList(
            models=[
                ModelSummary(
                    name=model.name,
                    question=model.question,
                    description=model.description,
                    path=f"/v1/{model.name}",
                    batch_path=f"/v1/{model.name}/batch" if model.has_batch else None,
                    table_path=f"/v1/{model.name}/table" if model.has_table else None,
                    example=model.example,
                )
                for model in MODELS.values()
            ],
            labels=LABELS,
        )
