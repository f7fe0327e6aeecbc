"""The entry point of `panel serve app`."""

from bokeh.io import curdoc

from rcefront_app.server.entry import open_tab

open_tab(curdoc())
