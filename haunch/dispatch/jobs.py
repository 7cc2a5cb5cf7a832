"""All that a worker needs to know of a study, apart from its cases."""

import uuid
from collections.abc import Mapping
from dataclasses import dataclass

from haunch.dispatch.builds import this_build
from haunch.models.batch import inner_shapes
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
    inner_shapes: Mapping[str, tuple[int, ...]]  # of the model's outputs and the derived ones
    reasons: tuple[Reason, ...]
    constraints: tuple[Constraint, ...]
    derived: tuple[Derived, ...]
    time_limit: float | None

    @classmethod
    def of(cls, study: Study) -> "Job":
        every_output = (*study.model.outputs, *study.outputs)
        return cls(
            run=uuid.uuid4().hex,
            build=this_build(),
            solver=study.solver,
            needs=study.needs,
            outputs=tuple(output.name for output in study.outputs),
            inner_shapes=inner_shapes(study.model, every_output, study.grid.parameters.fixed),
            reasons=study.reasons,
            constraints=study.constraints,
            derived=study.derived,
            time_limit=study.time_limit,
        )
