from itertools import product

from hypothesis import given
from hypothesis import strategies as st
from paho.mqtt.client import topic_matches_sub

from connectors.topics import overlap, without_overlap

TOPICS = ["/".join(levels) for depth in range(1, 5) for levels in product("ab", repeat=depth)]
FILTERS = st.builds(
    lambda levels, tail: "/".join(levels + tail),
    st.lists(st.sampled_from("ab+"), min_size=1, max_size=3),
    st.sampled_from([[], [], ["#"]]),
)


def deliveries(topic, filters):
    return sum(topic_matches_sub(one, topic) for one in filters)


@given(FILTERS, FILTERS)
def test_filters_overlap_when_some_topic_matches_both(one, other):
    assert overlap(one, other) == any(deliveries(topic, [one, other]) == 2 for topic in TOPICS)


@given(st.lists(FILTERS, max_size=6))
def test_every_wanted_topic_comes_exactly_once(filters):
    subscriptions = without_overlap(filters)
    for topic in TOPICS:
        assert min(deliveries(topic, filters), 1) <= deliveries(topic, subscriptions) <= 1


def test_filters_that_do_not_overlap_stay_as_they_are():
    assert without_overlap(["a/+/x", "a/+/y", "a/1/x", "b/1"]) == ["a/+/x", "a/+/y", "b/1"]
