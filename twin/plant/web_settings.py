"""[web] in plant.toml: where the operator page and its API listen, and who may use them."""

from ipaddress import ip_address
from typing import Self

from pydantic import Field, model_validator

from twin.plant.documents import FileName
from twin.plant.secrets import SectionWithSecrets

_OWN_ADDRESS = {"0.0.0.0": "127.0.0.1", "::": "::1"}  # of a server that listens everywhere


def is_loopback(host: str) -> bool:
    """Whether a name or address can only ever mean this computer."""
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


class WebSettings(SectionWithSecrets):
    host: str = Field("127.0.0.1", min_length=1)
    port: int = Field(8080, ge=0, le=65535, strict=True)  # 0 picks a free one
    password_env: str | None = None  # for people
    password_file: FileName | None = None
    token_env: str | None = None  # for programs
    token_file: FileName | None = None

    def url(self, port: int | None = None) -> str:
        """Where a program on the same computer finds the page."""
        host = _OWN_ADDRESS.get(self.host, self.host)
        return f"http://{f'[{host}]' if ':' in host else host}:{port or self.port}"

    @model_validator(mode="after")
    def _is_not_open_to_all(self) -> Self:
        if not (is_loopback(self.host) or self.has_secret("password") or self.has_secret("token")):
            raise ValueError(
                "host lets other computers start and end batches, so it needs a password or token."
                ' Add password_env = "LEACHTWIN_PASSWORD" and set that variable, or leave host out'
            )
        return self
