from types import SimpleNamespace

from twin.alerts.lifecycle import QUIET, advance
from twin.alerts.rule import Finding, Verdict
from twin.plant.observations import Interval

RULE = SimpleNamespace(name="rule", on_delay=2, off_delay=3)


def shown(steps):
    """One letter a step: . normal, ? unknown, w warning, c critical, x warning of another cause.

    Gives ! where the operator is told, = while the alert stands, and . otherwise.
    """
    explained = []

    def explain():
        explained.append(True)
        return "text"

    verdicts = {
        ".": Verdict.NORMAL,
        "?": Verdict.UNKNOWN,
        "w": Finding("warning", explain),
        "c": Finding("critical", explain),
        "x": Finding("warning", explain, ("limit", "other")),
    }
    latch, marks = QUIET, ""
    for time, step in enumerate(steps):
        before = latch.alert
        latch = advance(latch, RULE, verdicts[step], Interval(time, time + 1))
        marks += "." if latch.alert is None else "=" if latch.alert is before else "!"
    assert len(explained) == marks.count("!")
    return marks


def test_a_finding_must_outlast_the_on_delay():
    assert shown("w.w.www") == ".....!="


def test_an_alert_outlasts_short_lulls():
    assert shown("ww..w....") == ".!=====.."


def test_only_a_rise_in_severity_is_told():
    assert shown("wwwcccwwcc") == ".!==!====="


def test_a_further_cause_is_told_again_once_it_had_gone():
    assert shown("wwxxwxwwwxx") == ".!=!======!"


def test_what_cannot_be_judged_is_neither_raised_nor_cleared():
    assert shown("w?w?ww????...") == ".....!======."
