from fractions import Fraction
from xml.etree import ElementTree

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from indexsmith.language.mathml import identifier, typeset
from indexsmith.language.parser import parse


def as_read(element):
    """Python for what a reader sees. A row adds no brackets, since none are seen."""
    parts = [as_read(child) for child in element]
    if element.tag == "mfrac":
        return f"(({parts[0]}) / ({parts[1]}))"
    if element.tag == "msup":
        return f"{parts[0]} ** ({parts[1]})"
    if element.tag == "mn":
        return f"Fraction({element.text})"
    return {"−": "-", "⋅": "*"}.get(element.text, element.text or " ".join(parts))


def pairs(inner):
    """Each as a formula and as Python, with every bracket."""
    return st.one_of(
        st.builds(
            lambda a, sign, b: (f"({a[0]} {sign} {b[0]})", f"({a[1]} {sign} {b[1]})"),
            inner,
            st.sampled_from("+-*/"),
            inner,
        ),
        inner.map(lambda a: (f"(-{a[0]})", f"(-{a[1]})")),
        inner.map(lambda a: (f"({a[0]} ^ 2)", f"({a[1]} ** 2)")),
    )


@given(
    st.recursive(st.sampled_from([2, 3, 5, 7]).map(lambda n: (str(n), f"Fraction({n})")), pairs, max_leaves=9)
)
def test_what_is_typeset_has_the_value_of_the_formula(pair):
    try:
        expected = eval(pair[1], {"Fraction": Fraction})
    except ZeroDivisionError:
        assume(False)
    assert eval(as_read(ElementTree.fromstring(typeset(parse(pair[0])))), {"Fraction": Fraction}) == expected


@pytest.mark.parametrize(
    ("formula", "seen"),
    [
        ("(a * b) + (c)", "a⋅b+c"),
        ("sum(a + b) * c", "(∑i(a+b))⋅c"),
        ("c * sum(a * b) * d", "(c⋅∑ia⋅b)⋅d"),
        ("sum(a per g)", "∑perga"),
        ("floor(a) + abs(b)", "⌊a⌋+|b|"),
        ("a or b and c", "aor(bandc)"),
        ("not (a and b)", "not(aandb)"),
        ("if a then 1 else if b then 2 else 3", "{1ifa2elseifb3otherwise"),
        ('a not in ["<b>", "&"]', "a∉{“<b>”,“&”}"),
        ("1e9 >= 2.50%", "1000000000≥2.50%"),
    ],
)
def test_notation(formula, seen):
    text = "".join(ElementTree.fromstring(typeset(parse(formula))).itertext())
    assert "".join(text.split()) == seen


def test_names():
    assert identifier("K") == "<mi>K</mi>"
    assert identifier("p0", each=True) == "<msub><mi>p</mi><mrow><mn>0</mn><mo>,</mo><mi>i</mi></mrow></msub>"
    assert identifier("free_float", each=True) == '<mi class="word">free\u00a0float</mi>'
    assert identifier("rate", symbol="r_f") == "<msub><mi>r</mi><mrow><mi>f</mi></mrow></msub>"
    assert "<b>" not in identifier("x", symbol="<b>_<b>")
