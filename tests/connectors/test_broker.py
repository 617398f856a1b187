import socket
import threading
from pathlib import Path

import pytest

from connectors.broker import EmbeddedBroker
from tests.support.mqtt_clients import Publisher, Subscriber
from tests.support.servers import HOST, is_listening, wait_until


def test_it_carries_messages_and_stops_without_a_trace(capfd, caplog):
    with EmbeddedBroker(0) as broker:
        assert is_listening(broker.port)  # a visitor who leaves without a word
        with Subscriber(broker.port) as onlooker, Publisher(broker.port) as plant:
            plant.publish_all(("gas", number) for number in range(100))
            wait_until(lambda: len(onlooker.messages) == 100)
        lingerer = socket.create_connection((HOST, broker.port))
    lingerer.close()
    assert not is_listening(broker.port)
    assert "broker" not in [thread.name for thread in threading.enumerate()]
    assert (capfd.readouterr(), caplog.text) == (("", ""), "")


def test_it_listens_on_loopback_only():
    with EmbeddedBroker(0) as broker:
        sockets = [line.split() for line in Path("/proc/net/tcp").read_text().splitlines()]
    listening = [row[1] for row in sockets if row[3] == "0A"]
    port = f":{broker.port:04X}"
    assert [address for address in listening if address.endswith(port)] == [f"0100007F{port}"]


def test_a_busy_port_raises():
    with EmbeddedBroker(0) as first, pytest.raises(OSError, match="in use"):
        EmbeddedBroker(first.port).__enter__()
