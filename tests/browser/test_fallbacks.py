"""The dashboard with every shortcut into Panel and Bokeh switched off."""

import pytest
from playwright.sync_api import expect

from benchmarks.harness import dashboard
from tests.browser.test_landscape import clock, has_walls, paint

# For each picture on the walkers' map, the least and greatest x at which it shows anything.
EXTENTS = """() => {
    const view = [...Bokeh.index].find(view => view.model.below?.[0].axis_label === "x")
    return view.model.renderers.map(({data_source}) => data_source.data).filter(data => data.image?.length)
        .map(({image: [levels], dw}) => [...levels.keys()].filter(i => levels[i])
            .map(i => (i % levels.shape[1] + 0.5) * dw[0] / levels.shape[1]))
        .map(places => [Math.min(...places), Math.max(...places)])
}"""


@pytest.mark.slow
def test_explore_moves_and_a_map_is_painted_without_shortcuts(visit):
    with dashboard("--shortcuts", "0", "--warm-up", "1") as server:
        tab = visit("?r=1&np=10&t_end=1e4", server.url).runs()
        tab.shown("[data-name=r] input[type=range]").press("Home")
        tab.has_query(r="0.01")
        tab.runs().pause()
        # The readout's own scales against those of Bokeh's view.
        frame = tab.frames()[0]
        tab.page.mouse.move(frame["x"] + frame["width"] / 4, frame["y"] + frame["height"] / 2)
        label, _, read = tab.shown(".readout div").first.inner_text().replace("−", "-").rpartition(" ")
        assert tab.pixel(label, float(read), 1)[0] == pytest.approx(frame["x"] + frame["width"] / 4, abs=2)

        tab.page.goto(server.url + "?page=landscape&map=corridor&at=2")
        tab.until(lambda: clock(tab) == 2)
        expect(tab.button("Play")).to_be_visible()
        paint(tab, "Wall", (40, 2), (40, 14))
        has_walls(tab).to_be_visible()
        tab.until(lambda: any(36 < left < 40 < right < 44 for left, right in tab.page.evaluate(EXTENTS) if left))

        log = server.log.read_text()
        assert "Traceback" not in log
        assert log.count("'direct frames'") == log.count("'direct messages'") == 1
        assert any("typed images" in text for text in tab.fallbacks)
        assert all("switched off" in text for text in tab.fallbacks)
        tab.fallbacks.clear()
        tab.page.close()
