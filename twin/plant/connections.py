"""Settings for the broker, the database and the web server."""

from twin.plant.documents import Section


class MqttSettings(Section):
    host: str = "127.0.0.1"
    port: int = 1883


class InfluxSettings(Section):
    url: str = "http://127.0.0.1:8086"
    database: str | None = None
