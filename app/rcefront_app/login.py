"""The class password, on Panel's cookie-based sign-in."""

import secrets
from typing import Any
from urllib.parse import quote

from panel.auth import BasicAuthProvider, BasicLoginHandler
from tornado.template import Template

from .resources import web_text
from .settings import settings


class _Login(BasicLoginHandler):
    """Panel's own handler forgets the link, and the prefix, after a wrong password."""

    def get(self, wrong: bool = False) -> None:
        self.set_header("Cache-Control", "no-store")
        self.write(Template(web_text("login.html")).generate(wrong=wrong))

    def post(self) -> None:
        given = self.get_argument("password", "", strip=False)
        if not secrets.compare_digest(given.encode(), settings().password.encode()):
            self.get(wrong=True)
            return
        self.set_current_user("class")
        # Only the link's query is kept, so this never leads away from the dashboard.
        query = quote(self.get_argument("next", "").partition("?")[2], safe="=&%+:,;")
        self.redirect(f"./?{query}", status=303)


class ClassPassword(BasicAuthProvider):
    @property
    def login_handler(self) -> Any:
        return _Login

    @property
    def logout_url(self) -> None:
        """Panel's page for it loads pictures from elsewhere."""
        return

    @property
    def logout_handler(self) -> None:
        return
