"""Where the assets are: inside the package in a wheel, beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
ASSETS = _PACKAGE / "assets" if (_PACKAGE / "assets").is_dir() else _PACKAGE.parents[1] / "assets"
MANUAL = ASSETS / "docs" if (ASSETS / "docs").is_dir() else ASSETS.parent / "docs"


def web_text(name: str) -> str:
    return (ASSETS / "web" / name).read_text(encoding="utf-8")
