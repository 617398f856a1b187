import re

from playwright.sync_api import expect

from tests.support.browser import PHONE, fill, press, refresh, tab_to
from tests.support.page import MARKUP, open_site, plant_with
from tests.support.rig import BATCH, START, day, moment
from twin.plant.units import HOUR


def test_a_batch_from_the_last_load_is_previewed_started_and_discarded_on_a_phone(site, visit):
    page = visit(site, "#/reactor?name=r1", PHONE)
    press(page, "End batch")
    fill(page, time="2026-03-02T20:00")
    press(page, "End the batch")
    press(page, "Start a batch")
    assert site.batch().end == START + 11 * HOUR
    expect(page.get_by_label("Fresh mass").first).to_have_value("14.2")
    expect(page.get_by_label("Leachate volume")).to_have_value("22")

    fill(page, **{"solids[2].total_solids": "330", "solids[2].mass": "5,5", "name": MARKUP})
    press(page, "Show what to expect")
    expect(page.locator(".problem")).to_contain_text("Dry matter: ")
    expect(page.get_by_label("Dry matter").last).to_be_focused()
    fill(page, **{"solids[2].total_solids": "33"})
    press(page, "Show what to expect")
    expect(page.locator(".expectation")).to_contain_text(re.compile(r"NL.*Chance of souring"))
    page.get_by_role("button", name="Remove").first.click()
    expect(page.locator(".expectation")).to_have_count(0)
    press(page, "Show what to expect")
    expect(page.locator(".expectation")).to_be_visible()
    assert len(site.store.batches.of("r1")) == 1

    press(page, "Start the batch")
    expect(page.locator(".title")).to_contain_text(f"Batch {MARKUP} from Mon 2 Mar, 21:01")
    [solid] = site.get("reactors/r1")["batch"]["load"]["solids"]
    assert (solid["kind"], solid["mass"]) == ("maize_silage", "5.5 kg")
    press(page, "Correct load")
    fill(page, **{"solids[1].mass": "6"})
    press(page, "Show what to expect")
    press(page, "Save the correction")
    page.get_by_role("link", name="Batches").click()
    expect(page.locator("tbody:visible tr").first).to_contain_text("Maize silage 6 kg")

    press(page, "End batch")
    press(page, "Started by mistake?")
    press(page, "Discard the batch")
    expect(page.locator("tbody:visible tr")).to_have_count(1)
    page.locator("tbody:visible a").click()
    expect(page.locator(".notice")).to_contain_text("This batch has ended")
    expect(page.locator("canvas").first).to_be_visible()


def test_lab_results_and_actions_are_entered_corrected_and_withdrawn(site, visit):
    page = visit(site, "#/reactor?name=r1&tab=records")
    press(page, "Enter lab result")
    fill(page, vfa="2,4", alkalinity="5400,5", time="2026-03-02T12:00")
    press(page, "Save result")
    press(page, "Use 2.4 g/L")
    press(page, "Save result")
    expect(page.locator("tbody tr")).to_contain_text("Mon 2 Mar, 12:002400 mg/L5400.5 mg/L")
    assert site.store.readings.between("r1", "vfa") == [(START + 3 * HOUR, 2400)]

    press(page, "Correct the sample")
    fill(page, vfa="2100", alkalinity="")
    press(page, "Save correction")
    expect(page.locator("tbody td[data-label]")).to_have_text(["2100 mg/L"])

    press(page, "Record action")
    fill(page, mass="5")
    page.get_by_label("What was done").select_option("replace_leachate")
    fill(page, volume="2,5", note=MARKUP)
    press(page, "Record")
    expect(page.locator("tbody").last).to_contain_text(f"Replaced 2.5 L of leachate{MARKUP}")

    for what in ("action", "sample"):
        press(page, f"Withdraw the {what}")
        page.locator("dialog").get_by_role("button", name="Withdraw").click()
    expect(page.locator("tbody")).to_have_count(0)
    assert site.store.actions.between("r1") == site.store.readings.between("r1", "vfa") == []


def test_an_alert_is_acknowledged_and_shelved_by_keyboard_alone(site, visit):
    number = site.raise_alert("temperature")
    page = visit(site)
    page.locator(".card").first.wait_for()
    tab_to(page, "r1")
    page.keyboard.press("Enter")
    page.locator("canvas").first.wait_for()
    tab_to(page, "Acknowledge")
    page.keyboard.press("Enter")
    page.keyboard.type("on my way\n")
    expect(page.locator("article")).to_contain_text("acknowledged just now")
    expect(page.locator("article")).to_be_focused()  # in place of the button that has gone
    tab_to(page, "Shelve")
    page.keyboard.press("Enter")
    page.keyboard.press("ArrowDown")
    tab_to(page, "Shelve")
    page.keyboard.press("Enter")
    expect(page.locator("article")).to_contain_text("shelved until Tue 3 Mar, 21:01")
    log = site.store.alarms.log_of(site.store.alarms.get(number))
    assert (log[1].event, log[1].message) == ("acknowledged", "on my way")

    page.locator(".canvas").first.focus()
    page.keyboard.press("ArrowRight")
    expect(page.locator(".readout").first).to_contain_text(re.compile(r"Tue 3.Mar, 0[89]:"))


def test_an_hour_that_the_clocks_repeat_is_questioned(tmp_path, visit):
    with open_site(tmp_path) as site:
        site.now = day(237)  # the morning of 25 October, when Paris puts its clocks back
        site.desk.start_batch(BATCH.model_copy(update={"start": moment(day(236.6))}))
        page = visit(site, "#/reactor?name=r1&tab=records")
        press(page, "Enter lab result")
        fill(page, vfa="900", time="2026-10-25T02:30")
        press(page, "Save result")
        expect(page.locator(".problem")).to_contain_text("twice")
        fill(page, time="2026-10-25 02:30+01:00")
        press(page, "Save result")
        expect(page.locator("tbody th")).to_have_text("Sun 25 Oct, 02:30")
        assert site.store.readings.latest("r1", "vfa") == (day(237) - 6.5 * HOUR, 900)


def test_signing_in_keeps_a_form_that_was_open(tmp_path, visit, monkeypatch):
    monkeypatch.setenv("PAGE_PASSWORD", "Gärrest 7 ")
    with open_site(tmp_path, plant_with(password_env="PAGE_PASSWORD")) as site:
        page = visit(site, "#/reactor?name=r1", PHONE)
        fill(page, password="wrong")
        press(page, "Sign in")
        expect(page.locator(".problem")).to_contain_text("not this plant's password")
        fill(page, password="Gärrest 7 ")
        press(page, "Sign in")
        press(page, "Start a batch")
        page.get_by_label("Fresh mass").fill("14")

        page.context.clear_cookies()
        refresh(page)
        fill(page, password="Gärrest 7 ")
        press(page, "Sign in")
        expect(page.locator("dialog")).to_have_count(1)
        expect(page.get_by_label("Fresh mass")).to_have_value("14")
        press(page, "Cancel")
        press(page, "Sign out")
        expect(page.get_by_label("The plant's password")).to_be_visible()
        expect(page.locator("body")).not_to_contain_text("Pilot reactor")
