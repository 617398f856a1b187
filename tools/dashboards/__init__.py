"""Generates dashboards/*.json. From the top of a checkout: python -m tools.dashboards"""

import json

from tools.dashboards.health import health
from tools.dashboards.plant import overview
from tools.dashboards.reactor import reactor


def files() -> dict[str, str]:
    boards = {"plant.json": overview(), "reactor.json": reactor(), "health.json": health()}
    return {
        name: json.dumps(board, indent=2, ensure_ascii=False) + "\n"
        for name, board in boards.items()
    }
