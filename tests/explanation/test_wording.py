"""A formula that is spelt out reads back as the same formula."""

from hypothesis import given
from hypothesis import strategies as st

from indexsmith.explanation.wording import spelt
from indexsmith.language.parser import parse
from indexsmith.language.syntax import Binary, Call, Choice, Listing, Unary

OPERATORS = ["+", "-", "*", "/", "^", "<", "=", "in", "not in", "and", "or", "otherwise"]


def larger(trees):
    return st.one_of(
        st.builds(Binary, st.sampled_from(OPERATORS), trees, trees),
        st.builds(Unary, st.sampled_from(["-", "not"]), trees),
        st.builds(Choice, trees, trees, trees),
        st.builds(Listing, st.tuples(trees, trees)),
        st.builds(Call, st.just("f"), st.tuples(trees), st.none() | trees),
    )


LEAVES = st.sampled_from(["x", "10%", '"a b"', "6 months", "2024-03-11", "true"]).map(parse)


@given(st.lists(st.recursive(LEAVES, larger, max_leaves=8), min_size=3, max_size=3))
def test_brackets_keep_the_meaning(trees):
    for tree in trees:
        assert parse(spelt(tree)) == tree
