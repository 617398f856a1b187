import pytest
from playwright.sync_api import expect

from tests.support.browser import DESKTOP, PHONE, press, refresh
from tests.support.page import MARKUP, Site, open_site, plant_with
from tests.support.rig import BATCH, changed_plant, day, moment, pilot_readings
from tests.support.servers import free_port
from twin.plant.units import HOUR


def test_the_plant_view_says_what_needs_attention_and_updates_by_itself(site, visit):
    site.desk.start_batch(BATCH.model_copy(update={"reactor": "r2", "start": moment(day(3))}))
    page = visit(site)
    expect(page.locator("h1")).to_have_text("Nothing needs attention")
    expect(page.locator("#masthead")).to_contain_text(f"{MARKUP}Mon 2 Mar, 21:01")
    expect(page.locator("#masthead")).to_contain_text("Simulated data")
    estimate = site.estimates()[-1].values
    expect(page.locator(".value").first).to_have_text(f"{estimate['vfa_immobile']:.1f} g/L")
    litres, unit = page.locator(".value").nth(1).inner_text().split()
    assert (float(litres), unit) == (
        pytest.approx(1000 * estimate["methane"], rel=0.01, abs=0.01),
        "NL",
    )

    page.get_by_role("link", name="r2").focus()
    site.raise_alert("pump_stopped", "critical", "It has stood for 5 h. Check the fuse.", "r2")
    expect(page.locator("h1")).to_have_text("r2 needs attention")
    expect(page.locator(".card h2")).to_have_text(["r2", "r1"])
    expect(page.locator(".card.critical .state")).to_have_text("Pump stopped")
    expect(page.locator(".card.critical .todo")).to_have_text("Check the fuse.")
    expect(page.get_by_role("link", name="r2")).to_be_focused()


@pytest.mark.parametrize(("device", "scheme"), [(PHONE, "dark"), (DESKTOP, "light")])
def test_every_view_fits_the_screen_and_can_be_read(site, visit, device, scheme):
    site.raise_alert("souring", "critical", "x" * 200)
    site.raise_alert("sensor")
    site.post("reactors/r1/lab", {"values": {"vfa": 900, "alkalinity": 5400}})
    site.post("reactors/r1/actions", {"kind": "note", "note": "y" * 200})
    page = visit(site, device=device, color_scheme=scheme)
    reactor = "#/reactor?name=r1&tab="
    for route, shown in [
        ("#/", ".card .figures"),
        ("#/alerts", ".history"),
        (f"{reactor}curves", "canvas"),
        (f"{reactor}what-if", ".what-if canvas"),
        (f"{reactor}records", "text=Sample taken"),
        (f"{reactor}sensors", "text=Gas volume"),
        (f"{reactor}batches", "text=Cattle manure"),
        ("#/reactor?name=r2", "text=No batch yet"),
    ]:
        page.goto(f"{site.url}/{route}")
        page.locator(shown).first.wait_for(state="attached")
        assert page.evaluate("document.documentElement.scrollWidth") <= device["viewport"]["width"]
        assert page.evaluate(HARD_TO_READ) == [], route
    press(page, "Start a batch")
    assert page.locator("dialog").evaluate("(dialog) => dialog.scrollWidth <= dialog.clientWidth")
    assert page.evaluate(HARD_TO_READ) == []
    is_dark = page.evaluate(
        "parseInt(getComputedStyle(document.body).backgroundColor.slice(4)) < 99"
    )
    assert is_dark == (scheme == "dark")


# The visible texts whose contrast is below the 4.5 that WCAG 2 asks for.
HARD_TO_READ = """() => {
  const light = (colour) => {
    const linear = (v) => (v <= 0.04045 ? v / 12.92 : ((v + 0.055) / 1.055) ** 2.4);
    const [r, g, b] = colour.match(/[\\d.]+/g).map((v) => linear(v / 255));
    return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
  };
  const behind = (element) => {
    const colour = getComputedStyle(element).backgroundColor;
    return colour.startsWith("rgba") ? behind(element.parentElement) : colour;
  };
  const hasText = (element) => [...element.childNodes].some((node) => node.data?.trim());
  return [...document.body.querySelectorAll("*")]
    .filter((element) => hasText(element) && element.checkVisibility())
    .filter((element) => {
      const ratio = light(getComputedStyle(element).color) / light(behind(element));
      return Math.max(ratio, 1 / ratio) < 4.5;
    })
    .map((element) => element.textContent);
}"""


def test_updates_keep_the_zoom_the_focus_and_half_filled_forms(site, visit):
    def time_in_the_middle():
        plot.hover(position={"x": 10, "y": 50})
        plot.hover()
        return page.locator(".readout").first.inner_text().partition(" ·")[0]

    page = visit(site, "#/reactor?name=r1&tab=what-if")
    page.locator(".what-if table").wait_for()
    page.get_by_label("dose sodium bicarbonate").fill("12,")
    page.get_by_role("link", name="Curves").click()
    plot = page.locator(".u-over:visible").first
    whole = time_in_the_middle()
    plot.drag_to(
        plot, source_position={"x": 4, "y": 50}, target_position={"x": 80, "y": 50}, steps=3
    )
    zoomed = time_in_the_middle()
    assert "16\xa0Mar" in whole and "3\xa0Mar" in zoomed

    press(page, "Record action")
    page.get_by_label("Note").fill("half a sent")
    site.live_until(0.6, pilot_readings(0.6, 0.5))
    with page.expect_response("**/series?*"):
        refresh(page)
    expect(page.locator(".statement")).to_contain_text("23:15")
    page.keyboard.type("ence")
    expect(page.get_by_label("Note")).to_have_value("half a sentence")
    page.keyboard.press("Escape")
    assert time_in_the_middle() == zoomed
    plot.dblclick()
    assert time_in_the_middle() == whole
    with page.expect_response("**/series?*since*"):  # a span with nothing but forecast in it
        plot.drag_to(
            plot, source_position={"x": 700, "y": 50}, target_position={"x": 800, "y": 50}, steps=3
        )
    expect(page.locator(".chart:visible").last.locator(".legend strong")).to_have_count(0)

    page.get_by_role("link", name="What if").click()
    page.get_by_label("dose sodium bicarbonate").press("End")
    page.keyboard.type("5\n")
    expect(page.locator(".what-if tbody tr").last).to_contain_text("Dose 12.5 g of bicarbonate")


def test_stale_data_and_a_service_that_has_gone_are_plain_to_see(tmp_path, visit):
    site = Site(tmp_path, plant_with(port=free_port()))
    with site.serving():
        site.run_batch(0.125)
        site.engine.twins.stopping.set()
        site.now += 5 * HOUR
        site.service.jobs.failures["Retention"] = "disk I/O error"
        page = visit(site)
        expect(page.locator(".card.stale .state")).to_have_text("No readings for 5 h")
        expect(page.locator(".banner.warning")).to_have_text(
            "Retention has stopped: disk I/O error."
        )
        expect(page.locator("#masthead")).not_to_contain_text("Simulated")
    refresh(page)
    gone = "No connection to the twin. What you see is from Mon 2 Mar, 17:01."
    expect(page.locator(".banner")).to_contain_text(gone)
    expect(page.locator(".card")).to_be_visible()
    with site.serving():
        refresh(page)
        expect(page.locator(".banner")).to_have_count(0)
    site.close()


def test_a_large_plant_shows_its_first_cards_and_can_be_searched(tmp_path, visit):
    with open_site(tmp_path, plant_with([f"box{number}" for number in range(70)])) as site:
        page = visit(site)
        expect(page.locator(".card")).to_have_count(60)
        page.get_by_label("Find a reactor").fill("Box69")
        expect(page.locator(".card h2")).to_have_text(["box69"])
        page.get_by_label("Find a reactor").fill("")
        press(page, "Show all 70")
        expect(page.locator(".card")).to_have_count(70)
        page.goto(f"{site.url}/#/reactor?name=box70")
        expect(page.locator("main")).to_contain_text("no reactor 'box70'")


def test_a_bottle_has_its_own_units_and_no_pump_or_tank(tmp_path, visit):
    def bottle(document):
        sensors = {"gas": {"measures": "methane_volume", "unit": "NmL"}}
        document.update(
            web={"port": 0}, reactors={"b": {"temperature": "37 degC", "sensors": sensors}}
        )

    with open_site(tmp_path, changed_plant(bottle)) as site:
        page = visit(site, "#/reactor?name=b")
        press(page, "Start a batch")
        page.get_by_label("Kind").select_option("digestate")
        page.get_by_label("Fresh mass").fill("400")
        press(page, "Show what to expect")
        press(page, "Start the batch")
        expect(page.locator("#toast")).to_have_text("The batch has started.")
        site.live_until(0)
        refresh(page)
        titles = [
            "VFA g/L",
            "pH",
            "Gas flow NmL/d",
            "Methane so far NmL",
            "Water mL",
            "Temperature °C",
        ]
        expect(page.locator(".chart h3")).to_have_text(titles)
        expect(page.locator("main")).not_to_contain_text("Tank")
