"""Drawing a growth law, and what the pages say of other laws."""

from playwright.sync_api import expect


def test_dragging_a_point_makes_a_table_and_a_bad_one_is_refused(visit):
    tab = visit("?r=1&np=10")
    knob = tab.page.get_by_role("slider", name="births at n = 0.4")
    knob.hover()
    box = knob.bounding_box()
    tab.page.mouse.down()
    tab.page.mouse.move(box["x"], box["y"] - 12, steps=3)
    tab.page.mouse.up()
    tab.until(lambda: tab.query.get("growth") == "table")
    births = [float(rate) for rate in tab.query["births"].split(",")]
    assert births[2] > 1.05 and births[:2] + births[3:] == [1] * 5
    tab.type("births", "2,2")
    tab.see("give both at the same densities")
    tab.type("deaths", "0,2")
    tab.until(lambda: tab.query["births"] == "2,2")


def test_a_retreat_is_called_one(visit):
    tab = visit("?growth=allee&allee_threshold=0.7&r=1&np=1e5&pace=20")
    tab.see("front retreats for the walkers, the RCE and FKPP")


def test_the_phase_plane_follows_the_trial_speed(visit):
    tab = visit("?page=theory&growth=cooperative")
    tab.see("a pushed front")
    tab.type("trial", "0.3")
    tab.see("Too slow")
    expect(tab.plot("transition")).to_contain_text("Pushed from B = 2")
