"""Who is told of which alarms, and who hears that the twin is alive."""

from collections.abc import Collection
from typing import Literal, Self

from pydantic import Field, model_validator

from twin.plant.documents import FileName
from twin.plant.secrets import SectionWithSecrets


class Route(SectionWithSecrets):
    """One apprise URL. It usually holds a password or token, so it is a secret."""

    url_env: str | None = None
    url_file: FileName | None = None
    severity: Literal["warning", "critical"] = "warning"  # the least that is sent
    reactors: tuple[str, ...] | None = Field(None, min_length=1)  # left out: all

    @model_validator(mode="after")
    def _has_a_url(self) -> Self:
        if not self.has_secret("url"):
            raise ValueError("a route needs url_env or url_file, to say where its apprise URL is")
        return self


class Notifications(SectionWithSecrets):
    routes: dict[str, Route] = Field(default_factory=dict)
    heartbeat_url_env: str | None = None
    heartbeat_url_file: FileName | None = None

    def check_reactors(self, known: Collection[str]) -> None:
        """Refuse a route for a reactor that the plant lacks, since it would never be used."""
        for name, route in self.routes.items():
            for reactor in route.reactors or ():
                if reactor not in known:
                    raise ValueError(
                        f"notifications.routes.{name}.reactors: there is no reactor {reactor!r}; "
                        f"the plant has {', '.join(known)}"
                    )
