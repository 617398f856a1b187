"""Turns the plant's settings into what the connectors take. Secrets are read here."""

from connectors.mqtt_link import Broker
from connectors.tls import client_context
from twin.plant.connections import MqttSettings

MQTT_PORT, MQTT_TLS_PORT = 1883, 8883


def broker_of(settings: MqttSettings | None) -> Broker:
    """The configured broker, or without settings the one that a running twin embeds."""
    settings = settings or MqttSettings()
    files = (settings.ca_file, settings.certificate_file, settings.key_file)
    return Broker(
        host=settings.host,
        port=settings.port or (MQTT_TLS_PORT if settings.tls else MQTT_PORT),
        username=settings.username,
        password=settings.secret("password"),
        tls=client_context(*files) if settings.tls else None,
    )
