"""The service and its API in this process, on free ports, with a clock that tests set."""

from contextlib import contextmanager

from tests.support.rig import Rig, changed_plant
from twin.service.runtime import serve
from twin.web.server import serve_page


def pilot_plant(*further_reactors, **web):
    def change(document):
        document["web"] = {"port": 0, **web}
        document["reactors"] |= dict.fromkeys(further_reactors, document["reactors"]["r1"])

    return changed_plant(change)


@contextmanager
def running_twin(folder, plant, now):
    """A Rig, with the page's address as its `url`."""
    rig = Rig(folder, plant, now)
    try:
        with serve(rig.engine, embedded_port=0) as service, serve_page(service) as rig.url:
            yield rig
    finally:
        rig.close()
