from connectors.intake import BURST, MAX_PAYLOAD, MAX_TOPICS, Intake, Refused


def test_the_allowance_holds_the_backlog_of_a_100_day_batch_at_one_message_in_10_s():
    assert BURST > 100 * 86400 / 10


def test_a_flood_is_cut_to_the_rate_and_the_allowance_comes_back():
    intake = Intake(burst=50, rate=10)
    taken = sum(intake.refusal("flood", 1, tick / 1000) is None for tick in range(10_001))
    assert 149 <= taken <= 150
    assert intake.refusal("gas", 1, 10.0) is None
    assert sum(intake.refusal("flood", 1, 1000.0) is None for _ in range(100)) == 50


def test_the_limit_on_size():
    assert Intake().refusal("gas", MAX_PAYLOAD, 0.0) is None
    assert Intake().refusal("gas", MAX_PAYLOAD + 1, 0.0) is Refused.TOO_LARGE


def test_a_flood_over_endless_topics_is_bounded_too():
    intake = Intake(burst=5, rate=0)
    intake.refusal("gas", 1, 0.0)
    taken = sum(intake.refusal(f"junk/{n}", 1, 0.0) is None for n in range(MAX_TOPICS + 1000))
    assert taken == MAX_TOPICS - 1 + 5
    assert intake.refusal("gas", 1, 0.0) is None
