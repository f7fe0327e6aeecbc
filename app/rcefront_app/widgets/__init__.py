"""A few Panel components on native HTML controls; their scripts and styles are in assets/web.

They build in milliseconds, work by keyboard, and offer log sliders with typed entry. A browser can write to
any of their parameters, so the server never reads its state back from them.
"""
