"""An index that follows other series: its level, inputs, updates and start."""

from __future__ import annotations

from collections.abc import Iterator

from markupsafe import Markup

from indexsmith.exact import written
from indexsmith.rulebook import DerivedRules
from indexsmith.rulebook.derived import Input, Trigger
from indexsmith.site.chapter import Chapter, at
from indexsmith.site.chapters.dates import clock
from indexsmith.site.english import amount, counted, places, sentence, spaced
from indexsmith.site.markup import fill, guide_link, prose

_OCCASIONS = {
    "start": "At the first close, if {}{}",
    "before level": "Before each level is published, and for as long as {}{}",
    "after close": "After a close, if {}{}",
}


def level(rules: DerivedRules) -> Chapter:
    chapter = Chapter("Level", rules, "level")
    chapter.show(chapter.equation("level", rules.level))
    return chapter


def inputs(rules: DerivedRules) -> Chapter:
    chapter = Chapter("Inputs", rules)
    for name, source in rules.inputs.items():
        if name in rules.names or source.averaging:
            about = sentence(prose(at(rules.document, ("inputs", name)).get("about", "")))
            label = chapter.symbol(name, rules.level)
            chapter.entry(label, about, *_input(chapter, source), at=("inputs", name))
    return chapter


def _input(chapter: Chapter, source: Input) -> Iterator[str]:
    if source.series:
        yield fill("It is the series <code>{}</code> of the data.", source.series)
    elif source.weights:
        yield fill("It is the set of weights <code>{}</code> of the data, as last dated.", source.weights)
    elif source.futures:
        yield fill(
            "It is the chain of futures <code>{}</code> of the data, in order of expiry.", source.futures
        )
    else:
        part = f"the weight of each {spaced(source.per)}, at the close, in" if source.per else "the level of"
        own = "variant" not in at(chapter.rules.document, ("inputs", source.name))
        yield fill(
            "It is {} the index {}, in {}.",
            "measured each day on the portfolio of" if source.measure else part,
            guide_link(source.index or ""),
            "the same variant" if own else Markup("its variant <code>{}</code>").format(source.variant),
        )
    if source.max_age:
        yield f"Its last value holds for up to {source.max_age}."
    if source.above is not None:
        yield f"It must be above {amount(written(source.above))}."
    if window := source.averaging:
        chapter.note(("inputs", source.name, "averaging"), "averaging")
        yield (
            f"The quotes of options on it are averaged from {clock(window.start)} to {clock(window.end)} "
            f"({window.zone} time), and the mean is rounded to {places(window.places)}. If trading is "
            f"suspended at the start, the window opens {counted(window.pause // 60, 'minute')} after it "
            f"resumes, or on the next day if it would then end after {clock(window.trading_ends)}."
        )
    if source.measure:
        yield chapter.equation(source.name, source.measure)


def updates(rules: DerivedRules) -> Chapter:
    chapter = Chapter("Updates", rules)
    if rules.triggers:
        chapter.say(
            "The index carries some values from day to day. These updates change them, in this order.",
            "Within an update, all new values are worked out before any is changed.",
        )
    for trigger in sorted(rules.triggers, key=lambda each: list(_OCCASIONS).index(each.timing)):
        keys = ("triggers", trigger.name)
        about = sentence(prose(at(rules.document, keys).get("about", "")))
        formulas = (chapter.equation(name, each, new=True) for name, each in trigger.set.items())
        chapter.entry(spaced(trigger.name), about, _occasion(chapter, trigger), *formulas, at=keys)
    return chapter


def _occasion(chapter: Chapter, trigger: Trigger) -> str:
    end = ":" if trigger.set else ", there is a warning." if trigger.warning else ", it is recorded."
    if not trigger.when:
        return f"{'At the first' if trigger.timing == 'start' else 'After each'} close{end}"
    words = _OCCASIONS[trigger.timing]
    if trigger.on_ticks and chapter.rules.hours:
        words = words.replace("Before", "On each tick and before")
    return fill(words, chapter.clause(trigger.when), end)


def start(rules: DerivedRules) -> Chapter:
    chapter = Chapter("Starting values", rules)
    if rules.state:
        chapter.say("At its first close, the index starts from these values:")
    for name, expression in rules.state.items():
        keys = ("state", name)
        about = sentence(prose(at(rules.document, keys).get("about", "")))
        chapter.entry(chapter.symbol(name, expression), about, chapter.equation(name, expression), at=keys)
    return chapter
