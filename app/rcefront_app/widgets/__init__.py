"""The dashboard's Panel components, which are built on native HTML controls.

Their scripts and styles are in assets/web, and docs/development.md says why they are our own. A browser can write to
any of their parameters, so the server never reads its state back from them.
"""
