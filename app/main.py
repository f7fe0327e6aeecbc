"""The entry point of `panel serve app`."""

from bokeh.io import curdoc

from rcefront_app.tab import open_tab

open_tab(curdoc())
