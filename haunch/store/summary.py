"""How far a study has got, and why cases are not ok."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from haunch.errors import InputError
from haunch.models.declaration import ERROR_ESTIMATE
from haunch.models.status import STATUS_NAMES
from haunch.store.cases import Cases, Results

_MESSAGES_COUNTED = 10_000
_MESSAGES_SHOWN = 5


@dataclass(frozen=True, kw_only=True)
class Summary:
    name: str
    model: str
    cases: int
    axes: dict[str, int]
    counts: dict[str, int]  # cases by status, every status listed
    reasons: dict[str, int]  # cases by explanation
    max_error_estimate: float | None
    messages: dict[str, int]  # failed cases by what the solver said; the commonest only


def status(results: Results) -> Summary:
    """Count the cases of a store or dataset by status and by reason."""
    cases = Cases(results)
    explanations = cases.explanations()
    if not (explanations and {"status", ERROR_ESTIMATE.name} <= set(cases.outputs)):
        raise InputError("the dataset lacks status, reason or error_estimate. Pass it whole.")
    counts = np.zeros(len(STATUS_NAMES), np.int64)
    reasons = np.zeros(len(explanations), np.int64)
    largest, messages = np.nan, Counter[str]()
    for block in cases.blocks():
        codes = block.codes("status")
        counts += np.bincount(codes.ravel(), minlength=counts.size)
        if (solved := codes > 0).any():
            reasons += np.bincount(block.codes("reason")[solved], minlength=reasons.size)
            largest = np.fmax.reduce(block.stored(ERROR_ESTIMATE.name)[solved], initial=largest)
        if (said := block.messages()) is not None:
            messages.update(said[said != ""].tolist())
            messages = Counter(dict(messages.most_common(_MESSAGES_COUNTED)))
    return Summary(
        name=cases.dataset.attrs.get("name", ""),
        model=cases.dataset.attrs.get("model", ""),
        cases=cases.grid.size,
        axes=dict(zip(cases.grid.names, cases.grid.shape, strict=True)),
        counts=dict(zip(STATUS_NAMES, counts.tolist(), strict=True)),
        reasons={
            text: n for text, n in zip(explanations, reasons.tolist(), strict=True) if text and n
        },
        max_error_estimate=None if np.isnan(largest) else float(largest),
        messages=dict(messages.most_common(_MESSAGES_SHOWN)),
    )
