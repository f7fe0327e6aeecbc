import re
import tomllib
from html import unescape

from fontTools.ttLib import TTFont

from rcefront_app.content.formulas import MATH_FONT, equation, formula
from rcefront_app.runtime.resources import ASSETS


def text_of(mathml):
    return unescape(re.sub("<[^>]*>", "", mathml))


def test_a_formula_keeps_its_signs_and_stays_well_formed():
    assert text_of(formula(r"2<\alpha<3")) == "2<α<3"
    assert 'display="inline"' in formula("x")


def test_the_font_has_every_sign_of_the_theory_page():
    topics = tomllib.loads((ASSETS / "theory.toml").read_text(encoding="utf-8"))
    signs = {sign for topic in topics.values() for sign in text_of(equation(topic["equation"]))}
    assert "\\" not in signs
    assert signs <= set(map(chr, TTFont(MATH_FONT).getBestCmap()))
