import time
from contextlib import closing

import pytest

from connectors.errors import UnreadableError
from connectors.intake import MAX_PAYLOAD, Intake, Refused
from connectors.mqtt import Session, listen
from connectors.mqtt_link import Broker, BrokerError, Identity
from connectors.tls import client_context
from tests.support.certificates import Certificates
from tests.support.mqtt_clients import Subscriber
from tests.support.servers import HOST, Mosquitto, free_port, wait_until

IDENTITY = Identity("twin", "twin/status")


@pytest.fixture
def broker(tmp_path):
    with Mosquitto(tmp_path) as broker:
        yield broker


@pytest.fixture(scope="module")
def tls(tmp_path_factory):
    return Certificates(tmp_path_factory.mktemp("certificates"))


def session_at(server, intake=None, **login):
    broker = Broker(HOST, server.port, **login)
    return closing(Session(broker, ["plant/#"], IDENTITY, time.time, intake or Intake()))


def drive(session, condition, what):
    """Receive until `condition(messages)` holds, and return the messages."""
    messages = []
    deadline = time.monotonic() + 90
    while not condition(messages):
        assert time.monotonic() < deadline, f"waited in vain for {what}: {session.problem}"
        messages += session.receive()
    return messages


def subscribe(session, connection=1):
    def is_subscribed(_):
        return session.subscribed and session.connections >= connection

    return drive(session, is_subscribed, "the subscription")


def take(session, number):
    return drive(session, lambda messages: len(messages) >= number, f"{number} messages")


def test_only_what_was_not_acknowledged_comes_again(broker):
    with session_at(broker) as session:
        subscribe(session)
        broker.publish("plant/gas", "1")
        broker.publish("plant/gas", "2")
        first, second = take(session, 2)
        session.acknowledge([first])
    broker.publish("plant/gas", "3")
    with session_at(broker) as session:
        again, queued = take(session, 2)
    assert (again.payload, again.duplicate, again.packet_id) == (b"2", True, second.packet_id)
    assert (queued.payload, queued.duplicate) == (b"3", False)


def test_a_late_acknowledgement_does_not_hit_another_message(broker, caplog):
    with session_at(broker) as session:
        subscribe(session)
        broker.publish("plant/gas", "old")
        [old] = take(session, 1)
        broker.restart(forget=True)
        subscribe(session, connection=2)
        broker.publish("plant/gas", "new")
        [new] = take(session, 1)
        assert new.packet_id == old.packet_id
        session.acknowledge([old])
    with session_at(broker) as session:
        assert take(session, 1)[0].payload == b"new"
    assert "lost our session" in caplog.text


def test_the_shipped_broker_keeps_a_long_backlog_across_its_restart(broker):
    with session_at(broker) as session:
        subscribe(session)
    with broker.client() as plant:
        plant.publish_all([("plant/pump", "ON")], qos=0)
        plant.publish_all(("plant/gas", number) for number in range(2000))
    broker.restart()
    received = []
    with session_at(broker) as session:
        while len(received) < 2001:
            session.acknowledge(group := take(session, 1))
            received += group
    assert [message.payload for message in received] == [b"ON"] + [b"%d" % n for n in range(2000)]
    assert len({round(message.received * 1e6) for message in received}) == 2001


def test_a_group_stays_apart_at_the_precision_of_influxdb(broker):
    between_microseconds = 1_797_749_704.7077584
    session = Session(
        Broker(HOST, broker.port), ["#"], IDENTITY, lambda: between_microseconds, Intake()
    )
    with closing(session), broker.client() as plant:
        subscribe(session)
        plant.publish_all([("plant/tip", "1")] * 200)
        group = take(session, 1)
    assert len({round(message.received * 1e6) for message in group}) == len(group)


def test_a_broker_that_is_absent_at_first(tmp_path):
    broker = Mosquitto(tmp_path)
    with session_at(broker) as session:
        drive(session, lambda _: "cannot be reached" in session.problem, "the problem")
        assert not session.publish("twin/note", "lost", retain=False).wait(0)
        with broker:
            subscribe(session)
            assert session.problem is None


def test_retained_values_are_marked_when_replayed(broker):
    broker.publish("plant/temperature", "37", retain=True)
    with session_at(broker) as session:
        [replayed] = take(session, 1)
        broker.publish("plant/temperature", "38", retain=True)
        [live] = take(session, 1)
    assert (replayed.retained, live.retained) == (True, False)


def test_status_follows_the_session(broker):
    with broker.client(Subscriber, "twin/status") as onlooker:
        with session_at(broker) as session:
            drive(session, lambda _: onlooker.messages, "online")
        wait_until(lambda: onlooker.payloads("twin/status") == [b"online", b"offline"])


def test_two_users_of_one_client_id_are_told(broker):
    with session_at(broker) as one, session_at(broker) as other:

        def is_told(_):
            other.receive()
            return "Another program may be using the client id twin" in (one.problem or "")

        drive(one, is_told, "the hint")


def test_a_shared_subscription_is_refused():
    with pytest.raises(UnreadableError, match="plain topic"):
        Session(Broker(HOST, free_port()), ["$share/all/plant/#"], IDENTITY, time.time, Intake())


def test_input_past_the_limits_is_refused_and_other_topics_go_on(broker):
    with session_at(broker, Intake(burst=100, rate=0)) as session, broker.client() as plant:
        subscribe(session)
        plant.publish("plant/camera", b"x" * (MAX_PAYLOAD + 1))
        plant.publish_all([("plant/flood", "1")] * 500 + [("plant/gas", "2")])
        large, *flood, gas = take(session, 502)
    assert (large.refused, large.payload) == (Refused.TOO_LARGE, b"")
    assert [message.refused for message in flood] == [None] * 100 + [Refused.TOO_FAST] * 400
    assert (gas.refused, gas.payload) == (None, b"2")


def test_listening_leaves_the_twins_messages_alone(broker):
    with session_at(broker) as session:
        subscribe(session)
        broker.publish("plant/gas", "1", retain=True)
        with closing(listen(Broker(HOST, broker.port), ["plant/#"], seconds=90)) as heard:
            assert next(heard).payload == b"1"
        assert take(session, 1)[0].payload == b"1"
        assert session.connections == 1


def test_listening_ends_by_itself_and_reports_an_absent_broker(broker):
    assert list(listen(Broker(HOST, broker.port), ["#"], seconds=0)) == []
    with pytest.raises(BrokerError, match="cannot be reached"):
        list(listen(Broker(HOST, free_port()), ["#"], seconds=0))


def test_password_tls_and_client_certificate(tmp_path, tls, caplog):
    login = {"username": "twin", "password": "s3cret-word"}
    context = client_context(tls.ca, tls.client, tls.client_key)
    options = {"users": {"twin": "s3cret-word"}, "tls": tls, "require_certificate": "true"}
    with Mosquitto(tmp_path, **options) as broker:
        with session_at(broker, tls=context, **login) as session, broker.client() as plant:
            subscribe(session)
            plant.publish_all(("plant/gas", number) for number in range(300))
            assert len(take(session, 300)) == 300

        for settings, remedy in [
            (login | {"tls": context, "password": "s3cret-typo"}, "username and password"),
            (login | {"tls": client_context(tls.ca)}, "the client certificate"),
            (login | {"tls": client_context(None)}, "not trusted .* ca_file"),
            (login, "check port, tls"),
        ]:
            target = Broker(HOST, broker.port, **settings)
            with pytest.raises(BrokerError, match=remedy) as raised:
                list(listen(target, ["#"], seconds=0))
            assert "s3cret" not in f"{raised.value} {target} {caplog.text}"


def test_unusable_certificate_files_are_named(tmp_path, tls):
    with pytest.raises(UnreadableError, match=r"ca_file.*absent\.crt: No such file"):
        client_context(tmp_path / "absent.crt")
    with pytest.raises(UnreadableError, match=r"server\.key.*its own key"):
        client_context(tls.ca, tls.client, tls.server_key)
