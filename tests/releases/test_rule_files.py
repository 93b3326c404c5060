"""A rule file of release 1.0.0 keeps its meaning, whatever the blocks that it extends have gained."""

import pytest

from support.small import Run, actions

CLOSES = {"A": [100, 96], "B": [50, 50]}
INSTRUMENTS = "id,currency,country,domicile,net_return_tax_rate\nA,EUR,DE,DE,25\nB,EUR,DE,DE,25"
NET = "adjustments: {actions: {dividend: {markdown: amount * (1 - net_return_tax_rate / 100)}}}\n"


def level(folder, rule):
    dividend = actions("2024-03-12,A,dividend,4")
    return Run(folder, CLOSES, rule, instruments=INSTRUMENTS, actions=dividend).levels[-1]


@pytest.mark.parametrize(
    "own",
    [
        "parameters: {net_return_tax_rate: 25}",
        "definitions: {net_return_tax_rate: 5 * 5}",
        "data: {net_return_tax_rate: {}}",
        "data: {net_return_tax_rate: {key: country, values: {DE: 25}}}",
    ],
)
def test_a_name_of_its_own_that_a_block_has_too(tmp_path, own):
    # 3 of the 4 are reinvested: c = 100 / 97 = 1.030928, and 5 x 96 x 1.030928 + 500 = 994.85.
    assert level(tmp_path, NET + own) == "994.85"


@pytest.mark.parametrize(
    "data",
    [
        "{country: null}",
        "{domicile: {type: text}, country: {default: domicile}}",
        "{country: {key: id, values: {A: DE, B: FR}}}",
    ],
)
def test_a_country_by_which_no_tax_rate_could_be_looked_up(tmp_path, data):
    # All of the dividend is reinvested, so the level stays.
    assert level(tmp_path, f"data: {data}") == "1000.00"
