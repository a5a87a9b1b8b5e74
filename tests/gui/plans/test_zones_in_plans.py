"""Jobs on zones, and devices, on the Planning page."""

from desk import cells


def test_the_demo_shows_zones_and_devices_and_a_device_can_be_pinned_to_another_site(demo_desk):
    desk = demo_desk
    page = desk.page("Planning", "Jobs")
    view = page.plan_view
    assert any(job.zones and not job.device for job in view.plan.jobs)
    row, job = next((n, job) for n, job in enumerate(view.plan.jobs) if job.device == "recloser")
    assert f"Fit a recloser at {job.zones[0].name}" in cells(view.programme)[row]

    desk.select(view.programme, row)
    desk.click("Pin…")
    desk.fill({"Zones or sites": "Nowhere"})
    desk.press("Return")
    assert '"Nowhere", which is no site for this device' in desk.text()
    desk.fill({"Zones or sites": "s2"})
    desk.press("Return")
    (pinned,) = (one for one in view.plan.jobs if one.pinned)
    assert (pinned.line, pinned.device, pinned.zones[0].name) == (job.line, "recloser", "S2")
