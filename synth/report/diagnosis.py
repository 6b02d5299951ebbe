"""What `retune` found and advises, in words for the terminal and the page alike."""

from collections.abc import Iterator

from synth.report.wording import format_vswr
from synth.scoring.design import Design
from synth.scoring.diagnosis import Diagnosis

_CHECK = (
    "Check that every sweep is the right file, with the same calibration, cable and surroundings, "
    "and that --built runs from the antenna on."
)


def builds_table(diagnosis: Diagnosis) -> list[list[str]]:
    """The titles, then a row for each build."""
    rows = [["build", "sweep", "VSWR", "predicted", "fitted", "error in S11, before", "after"]]
    for number, each in enumerate(diagnosis.builds, 1):
        ratios = each.measured_vswr, each.predicted_vswr, each.fitted_vswr
        errors = f"{each.error_before:.3f}", f"{each.error_after:.3f}"
        rows.append([str(number), each.name, *(format_vswr(x, 2) for x in ratios), *errors])
    return rows if diagnosis.is_checked else [row[:3] for row in rows]


def findings_text(diagnosis: Diagnosis) -> list[str]:
    found = [each.text for each in diagnosis.findings]
    if not diagnosis.is_checked:
        return ["One sweep alone cannot show a delay or a wrong part."]
    mixup = [diagnosis.mixup] if diagnosis.mixup else []
    if not diagnosis.is_usable:
        return mixup or ["Nothing that was tried explains the sweeps."]
    if not diagnosis.is_explained:
        guesses = ", so these are only the best guesses" * bool(found)
        return [f"Nothing explains the sweeps well{guesses}.", *found]
    return [*found, *mixup] or ["The sweeps show nothing amiss, or too little to tell."]


def expectation(design: Design) -> str:
    advice = design.advice
    assert advice
    low, middle, high = (
        format_vswr(x, 2) for x in (advice.vswr_low, advice.vswr, advice.vswr_high)
    )
    return f"a VSWR of {middle}, between {low} and {high}"


def advice_text(design: Design, diagnosis: Diagnosis) -> Iterator[str]:
    """For the first design: what to do, or that it is time to stop."""
    advice = design.advice
    assert advice
    measured = format_vswr(diagnosis.builds[-1].measured_vswr, 2)
    if not diagnosis.is_usable:
        yield f"Solder nothing yet: the designs below are only guesses. {_CHECK}"
        if not diagnosis.mixup:
            yield "If all of that is right, fit one part alone, and give that build and its sweep."
        return
    if diagnosis.mixup:
        yield "First rule out the mix-up above: if it was made, what follows is wrong."
    if diagnosis.board and not diagnosis.is_explained:
        yield f"The fit is poor. {_CHECK}"
    if advice.changes:
        yield from advice.changes
        yield (
            f"Expect {expectation(design)}. Then measure again, and give that build too (--built "
            "and --measured)."
        )
    elif design.meets_goal:
        yield f"Stop here: the last build meets the goal, with a VSWR of {measured}."
    elif diagnosis.board and not diagnosis.is_explained:
        yield f"The last build has a VSWR of {measured}, and this fit shows no way to lower it."
    else:
        more = " Only more parts, a narrower band or another antenna would do better."
        is_poor = advice.vswr > 1.5 or design.meets_goal is False
        yield (
            f"Stop here: the last build has a VSWR of {measured}, and no change is likely to gain "
            f"enough to be worth making.{more * is_poor}"
        )
