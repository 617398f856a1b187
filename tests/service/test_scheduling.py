from datetime import UTC, datetime, timedelta

import pytest

from tests.support.servers import wait_until
from twin.service.scheduling import Jobs


def test_a_failing_job_is_reported_once_and_tried_again(caplog):
    runs, errors = [], [OSError("disk full")]

    def job():
        runs.append(1)
        if errors:
            raise errors[0]

    jobs = Jobs()
    jobs.add("Saving", 0.01, job)
    with jobs:
        wait_until(lambda: len(runs) > 3)
        assert jobs.failures == {"Saving": "disk full"}
        errors.clear()
        wait_until(lambda: not jobs.failures)
    assert caplog.text.count("Saving has stopped: disk full") == 1


@pytest.mark.parametrize("years", [-50, 50])
def test_jobs_go_on_after_the_clock_has_stepped(years):
    runs = []
    jobs = Jobs()
    jobs.add("Ticking", 0.01, lambda: runs.append(1))
    with jobs:
        # To the scheduler, a step of the clock is a next run that lies far off.
        far_off = datetime.now(UTC) + timedelta(days=365 * years)
        jobs._scheduler.modify_job("Ticking", next_run_time=far_off)
        before = len(runs)
        wait_until(lambda: len(runs) > before + 3)
