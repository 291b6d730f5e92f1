"""An empty FastAPI endpoint that takes the same body, as the ceiling for single requests."""

from fastapi import FastAPI

from newsvendor_schemas import NewsvendorRequest

app = FastAPI()


@app.post("/v1/newsvendor")
async def empty(request: NewsvendorRequest) -> dict[str, str]:
    return {}


@app.get("/healthz")
async def healthz() -> dict[str, str]:
    return {}
