"""All that a worker needs to know of a study, apart from its cases."""

import uuid
from dataclasses import dataclass

from haunch.dispatch.builds import this_build
from haunch.models.built_in import BuiltIn
from haunch.models.functions.model import Function
from haunch.models.status import Reason
from haunch.study.constraints import Constraint
from haunch.study.outputs import Derived
from haunch.study.study import Study


@dataclass(frozen=True, kw_only=True)
class Job:
    run: str
    build: str
    solver: BuiltIn | Function
    needs: tuple[str, ...]  # the parameters that must be evaluated
    outputs: tuple[str, ...]
    reasons: tuple[Reason, ...]
    constraints: tuple[Constraint, ...]
    derived: tuple[Derived, ...]
    time_limit: float | None

    @classmethod
    def of(cls, study: Study) -> "Job":
        return cls(
            run=uuid.uuid4().hex,
            build=this_build(),
            solver=study.solver,
            needs=study.needs,
            outputs=tuple(output.name for output in study.outputs),
            reasons=study.reasons,
            constraints=study.constraints,
            derived=study.derived,
            time_limit=study.time_limit,
        )
