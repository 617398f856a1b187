"""Puts the page, the API and the monitoring routes together."""

from fastapi import FastAPI

from twin import __version__
from twin.service.runtime import Service
from twin.web import monitoring
from twin.web.access import Access
from twin.web.errors import explain_errors
from twin.web.gate import Gate


def create_app(service: Service, simulated: bool = False) -> FastAPI:
    app = FastAPI(
        title="leachtwin",
        version=__version__,
        openapi_url="/api/openapi.json",
        docs_url=None,  # both viewers would load their scripts from the internet
        redoc_url=None,
    )
    app.state.service = service
    app.state.simulated = simulated
    app.state.access = Access(service.engine.plant.web, service.engine.store)
    app.include_router(monitoring.router)
    app.add_middleware(Gate, access=app.state.access)
    explain_errors(app)
    return app
