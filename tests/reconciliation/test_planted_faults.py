"""Faults planted one at a time in the real DAX. `--faults 100` is the full proof."""


def test_the_day_and_the_member_are_found(dax, pytestconfig):
    first = pytestconfig.getoption("--first-seed")
    planted = [dax.plant(first + n) for n in range(pytestconfig.getoption("--faults"))]
    lasting = [each for each in planted if each.lasts >= 5]
    days, members = sum(each.day_is_right for each in planted), sum(each.member_is_first for each in lasting)
    print(
        f"One break, on the right day: {days} of {len(planted)}. Member first: {members} of {len(lasting)}."
    )
    assert days >= 0.95 * len(planted), [each for each in planted if not each.day_is_right]
    assert members >= 0.9 * len(lasting), [each for each in lasting if not each.member_is_first]
