"""Results that a release has corrected, and what becomes of the runs stored before it.

Such a store still opens. Its solves and its earlier result stay. The command then runs afresh,
with a warning that quotes the earlier value and says why.
"""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

RESULT = "result.json"


@dataclass(frozen=True, kw_only=True)
class Correction:
    revision: int  # counts up from 1; a store made before any correction is of revision 0
    reason: str  # a sentence
    applies: Callable[[str, Mapping[str, Any]], bool]  # to this command, with these options
    # And only to a study with one of these `Identity.features`, if any are listed.
    features: frozenset[str] = frozenset()
    changes_model: bool = False  # whether a sample's solve changes, not only the choice of samples
    defaults: Mapping[str, tuple[Any, Any]] = field(default_factory=dict)  # old and new, by option
    # Whether most runs repeat as they were. Their solves are reused, and only one that goes on to
    # solve something new is corrected.
    is_slight: bool = False
    rereads: bool = False  # whether the same files may now give another study
    reread_inputs: tuple[str, ...] = ()  # how the names of the inputs that may then differ begin

    def explains(self, stored: Mapping[str, Any], wanted: Mapping[str, Any]) -> bool:
        """Whether it may be why two studies' inputs differ. Release 0.2.0 stored none."""
        differing = [name for name in {**stored, **wanted} if stored.get(name) != wanted.get(name)]
        return not stored or bool(
            differing and all(name.startswith(self.reread_inputs) for name in differing)
        )


def _uses_a_surrogate(command: str, options: Mapping[str, Any]) -> bool:
    with_surrogate = ("hybrid-subset", "active-kriging")
    if command == "compare methods":  # a name such as published-hybrid-sifting counts too
        return any(
            "hybrid" in name or "kriging" in name for name in options.get("methods", with_surrogate)
        )
    # The pilot run of --adapt, and the reference of compare surrogates, use the default method.
    by_default = command == "compare surrogates" and options["solver"] == "fem"
    return options.get("method") in with_surrogate or bool(options.get("adapt")) or by_default


def _uses_mechanisms(command: str, options: Mapping[str, Any]) -> bool:
    is_direct = options.get("solver") == "fem" and options.get("search", "direct") == "direct"
    is_kriging = options.get("surrogate") == "kriging" or options.get("method") == "active-kriging"
    has_pilot = bool(options.get("adapt"))
    return is_direct and _uses_a_surrogate(command, options) and (has_pilot or not is_kriging)


def _uses_kriging(command: str, options: Mapping[str, Any]) -> bool:
    if command == "compare methods":
        return _uses_a_surrogate(command, options)
    return options.get("surrogate") == "kriging" or options.get("method") == "active-kriging"


def _uses_published_recipe(command: str, options: Mapping[str, Any]) -> bool:
    if command != "compare methods":
        return options.get("recipe") == "published"
    by_default = ["published-hybrid"] if options.get("solver") == "fem" else []
    return any(name.startswith("published-hybrid") for name in options.get("methods", by_default))


CORRECTIONS = [
    Correction(
        revision=1,
        reason="That release trusted its surrogate where it had made no solves, so a probability "
        "could be far too high or too low while its interval said otherwise. Real solves now "
        "correct the estimate.",
        applies=_uses_a_surrogate,
        defaults={"surrogate": ("kriging", "mechanism")},
    ),
    Correction(
        revision=2,
        reason="That release solved on a uniform mesh, which overestimates the factor of safety, "
        "and left that error out of the interval. The mesh is now refined between strict bounds.",
        applies=lambda _, options: "mesh_tolerance" in options,
        changes_model=True,
        defaults={"elements": (1500, 15_000), "mesh_tolerance": (None, 0.02)},
    ),
    Correction(
        revision=3,
        reason="Its slices took water as level across each slice, scaled their search to the whole "
        "relief, and ignored a random cohesion gradient with a mean of 0.",
        applies=lambda _, options: options.get("solver", "fem") != "fem",
        features=frozenset({"water", "small faces", "random gradient"}),
        changes_model=True,
    ),
    Correction(
        revision=4,
        reason="Its search passed over circles on which the method has no solution, however weak, "
        "and could spend its non-circular leads on shallow slides.",
        applies=lambda _, options: (
            options.get("solver") in ("spencer", "morgenstern-price")
            and not {"circle", "surface"} & set(options)
        ),
        changes_model=True,
    ),
    Correction(
        revision=5,
        reason="The study is not as that release read it. Either its files have changed, or they "
        "were misread, as hidden blocks, arcs, unstated units and an ru of 0 could be.",
        applies=lambda *_: True,
        features=frozenset({"files"}),
        changes_model=True,
        rereads=True,
    ),
    Correction(
        revision=6,
        reason="Where a large slope's toe stands on the base of the section, its search could take "
        "a circle that passes below that base, and so give far too low a factor.",
        applies=lambda _, options: (
            options.get("solver", "fem") != "fem" and not {"circle", "surface"} & set(options)
        ),
        features=frozenset({"toe on the base"}),
        changes_model=True,
    ),
    Correction(
        revision=7,
        reason="It assumed a place for the truth between the bounds, and averaged fields and water "
        "over each triangle, so the probability could be too low while its interval said "
        "otherwise. The interval now rests on both bounds.",
        applies=lambda _, options: "mesh_tolerance" in options,
        changes_model=True,
    ),
    Correction(
        revision=8,
        reason="Its surrogate could pass over a way of failing that another one hid. Each face, "
        "load and material now has a search of its own.",
        applies=_uses_mechanisms,
    ),
    Correction(
        revision=9,
        reason="Its search could pass over a hazard that is at its first value in most years. The "
        "years with and without it are now sampled apart.",
        applies=lambda _, options: options.get("method") not in ("monte-carlo", "latin-hypercube"),
        features=frozenset({"rare hazard"}),
    ),
    Correction(
        revision=10,
        reason="It held a vertical face on rigid rock as a side of the model.",
        applies=lambda *_: True,
        features=frozenset({"face on rock"}),
        changes_model=True,
    ),
    Correction(
        revision=11,
        reason="The readings are not as that release read them. Either their files have changed, "
        "or they were misread, as an elevation beside a depth, a blank or a void code could be.",
        applies=lambda *_: True,
        features=frozenset({"readings"}),
        changes_model=True,
        rereads=True,
        reread_inputs=("readings.",),
    ),
    Correction(
        revision=12,
        reason="Its slices straddled the bends of a water line, turned a slab on rigid rock about "
        "the circle's centre, put a line load on one point, and could miss a load's edge.",
        applies=lambda _, options: options.get("solver", "fem") != "fem",
        features=frozenset({"water", "bedrock", "loads"}),
        changes_model=True,
    ),
    Correction(
        revision=13,
        reason="It let SHANSEP clay gain strength at once from a drawdown.",
        applies=lambda *_: True,
        features=frozenset({"SHANSEP in a drawdown"}),
        changes_model=True,
    ),
    Correction(
        revision=14,
        reason="It took the worst of the listed times, and could pass over the peak of a flood, or "
        "stop while the factor was still falling. The worst time is now searched for.",
        applies=lambda _, options: "time" not in options,
        features=frozenset({"transient"}),
        changes_model=True,
    ),
    Correction(
        revision=15,
        reason="It smoothed each retention curve over the mesh, so rain sank too fast and left too "
        "much suction.",
        applies=lambda *_: True,
        features=frozenset({"retention"}),
        changes_model=True,
    ),
    Correction(
        revision=16,
        reason="It did not fit Kriging with scikit-learn. The two fits differ only in rounding, "
        "but that can change which samples are solved.",
        applies=_uses_kriging,
        is_slight=True,
    ),
    Correction(
        revision=17,
        reason="It blamed the published recipe's surrogate for the scatter of its few chains, and "
        "widened the interval for that.",
        applies=_uses_published_recipe,
    ),
    Correction(
        revision=18,
        reason="It judged each surrogate on one training set. The figures are now means over "
        "several.",
        applies=lambda command, _: command == "compare surrogates",
        defaults={"repeats": (None, 3), "training": (None, "plain")},
    ),
    Correction(
        revision=19,
        reason="It solved each value of a sweep apart. They now share meshes and mechanisms.",
        applies=lambda command, options: (
            "mesh_tolerance" in options or _uses_mechanisms(command, options)
        ),
        features=frozenset({"sweep"}),
    ),
    Correction(
        revision=20,
        reason="It gave the probability of a weaker face than the one that the direction names.",
        applies=lambda command, options: command == "pf" and options.get("solver") == "fem",
        features=frozenset({"other faces"}),
        is_slight=True,
    ),
]


def corrections_of(
    command: str, options: Mapping[str, Any], features: frozenset[str] = frozenset()
) -> list[Correction]:
    concerned = (each for each in CORRECTIONS if not each.features or each.features & features)
    return [each for each in concerned if each.applies(command, options)]


def with_new_defaults(
    stored: Mapping[str, Any], wanted: Mapping[str, Any], corrections: Sequence[Correction]
) -> dict[str, Any]:
    """A stored identity, as the same command would write it now."""
    updated = dict(stored)
    for each in corrections:
        if each.rereads:
            updated["study"] = wanted.get("study")
        for name, (old, new) in each.defaults.items():
            if updated.get(name) == old and wanted.get(name) == new:
                updated[name] = new
    return {name: value for name, value in updated.items() if value is not None}


def earlier_result(folder: Path, identity: Mapping[str, Any]) -> str | None:
    """The text of the folder's result, if it is the stored run's. `fs` may have written over it."""
    options = {name: value for name, value in identity.items() if name != "study"}
    try:
        text = (folder / RESULT).read_text("utf-8")
        return text if json.loads(text)["options"] == options else None
    except (OSError, ValueError, LookupError, TypeError):
        return None


def kept_name(revision: int) -> str:
    return f"result-revision-{revision}.json"


def warning(earlier: str | None, revision: int, corrections: Sequence[Correction]) -> str:
    reasons = " ".join(each.reason for each in corrections)
    if earlier is None:
        return (
            f"An earlier release began this run, and the folder has no result of it. {reasons} "
            "So it is run afresh. The earlier solves stay in the store."
        )
    return (
        f"An earlier release stored this run{_quotation(json.loads(earlier))}. This result "
        f"corrects it. {reasons} The earlier solves stay in the store, and the earlier result is "
        f"in {kept_name(revision)}."
    )


def _quotation(result: Mapping[str, Any]) -> str:
    """The probabilities of `pf`, or of the rows of a sweep or comparison."""
    values = [result.get("reference_probability")]
    if values == [None]:
        values = [row.get("probability_of_failure") for row in result.get("rows", [result])]
    shown = ", ".join(f"{value:.3g}" for value in values if isinstance(value, int | float))
    return f", with a probability of failure of {shown}" if shown else ""
