"""Puts the page, the API and the monitoring routes together."""

from pathlib import Path

from fastapi import FastAPI
from fastapi.middleware.gzip import GZipMiddleware
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles

from twin import __version__
from twin.service.runtime import Service
from twin.web import monitoring
from twin.web.access import Access
from twin.web.api import alerts, batches, entries, forecasts, plant, session
from twin.web.cards import Cards
from twin.web.errors import Problem, explain_errors
from twin.web.gate import Gate

STATIC = Path(__file__).parent / "static"


def create_app(service: Service, simulated: bool = False) -> FastAPI:
    app = FastAPI(
        title="leachtwin",
        version=__version__,
        openapi_url="/api/openapi.json",
        docs_url=None,  # both viewers would load their scripts from the internet
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.service = service
    app.state.simulated = simulated
    app.state.access = Access(service.engine.plant.web, service.engine.store)
    app.state.cards = Cards(service.engine)

    refusals = {"model": Problem, "description": "Refused, with the cause and the remedy"}
    for group in (plant, batches, entries, forecasts, alerts, session):
        app.include_router(group.router, prefix="/api", responses={"default": refusals})
    app.include_router(monitoring.router)
    app.mount("/static", StaticFiles(directory=STATIC))

    @app.get("/", include_in_schema=False)
    def page() -> FileResponse:
        return FileResponse(STATIC / "index.html")

    app.add_middleware(GZipMiddleware, compresslevel=1)  # yards have poor wireless
    app.add_middleware(Gate, access=app.state.access)
    explain_errors(app)
    return app
