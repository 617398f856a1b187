"""kill -9 at random moments while readings flow."""

import time
from concurrent.futures import ThreadPoolExecutor

from tests.support.site import shares_of

# Seconds after a burst begins, up to which a kill hits the intake, the estimator or the output.
PHASES = (0.08, 0.08, 0.8, 2.0)


def kill_while_sending(site, messages, kills, random):
    """Half of the messages are sent while the twin is down. It runs before and after."""
    shares = iter(shares_of(messages, 2 * kills))
    with ThreadPoolExecutor(1) as plant:
        for _ in range(kills):
            burst = plant.submit(site.send, next(shares))
            time.sleep(random.uniform(0, random.choice(PHASES)))
            site.kill()
            burst.result()
            site.send(next(shares))
            site.start()
