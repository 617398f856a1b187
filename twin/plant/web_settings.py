"""Settings for the operator page."""

from twin.plant.documents import Section


class WebSettings(Section):
    host: str = "127.0.0.1"
    port: int = 8080
