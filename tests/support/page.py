"""The real service with its page, on a rig whose clock the test sets."""

from contextlib import contextmanager

import httpx

from tests.support.rig import BATCH, START, Rig, changed_plant, pilot_readings
from tests.support.servers import wait_until
from twin.alerts.watch import Alert
from twin.service.runtime import serve
from twin.web.server import serve_page

MARKUP = "<img src=x onerror=alert(1)> &amp;"  # must stay text wherever a user types it


def plant_with(reactors=("r1",), name="Pilot reactor", **web):
    """Copies of the pilot reactor, with the page on a free port."""

    def change(document):
        document["reactors"] = dict.fromkeys(reactors, document["reactors"]["r1"])
        document.update(name=name, web={"port": 0, **web})

    return changed_plant(change)


class Site(Rig):
    url = service = http = None

    @contextmanager
    def serving(self, simulated=False):
        with (
            serve(self.engine, embedded_port=0) as self.service,
            serve_page(self.service, simulated=simulated) as self.url,
            httpx.Client(base_url=self.url, trust_env=False, timeout=60) as self.http,
        ):
            wait_until(lambda: self.service.health().is_good, "the subscription")
            yield self

    def run_batch(self, until_day, *reactors):
        """The pilot batch up to that day. Alerts that the estimator raised are cleared."""
        for reactor in reactors or ["r1"]:
            self.live_until(until_day, pilot_readings(until_day), reactor)
            self.desk.start_batch(BATCH.model_copy(update={"reactor": reactor}))
        self.engine.catch_up()
        for reactor in reactors or ["r1"]:
            self.panel.clear_all(reactor, "The test begins.")

    def raise_alert(self, name, severity="warning", message="Check it.", reactor="r1"):
        self.panel.add(self.batch(reactor), Alert(self.now, name, severity, message))
        return next(a.id for a in self.store.alarms.standing(reactor) if a.name == name)

    def get(self, path, **query):
        return self.http.get(f"/api/{path}", params=query).raise_for_status().json()

    def post(self, path, body=None, **query):
        return self.http.post(f"/api/{path}", json=body, params=query)


@contextmanager
def open_site(folder, plant=None, simulated=False, now=START):
    site = Site(folder, plant or plant_with(), now)
    try:
        with site.serving(simulated):
            yield site
    finally:
        site.close()
