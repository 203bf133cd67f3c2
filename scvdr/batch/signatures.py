"""Give the public jobs their earlier spellings, and show their criteria in `help()`."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

from scvdr.batch.selection import Criteria

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")


def formerly(
    **today: str,
) -> Callable[[Callable[Arguments, Returned]], Callable[Arguments, Returned]]:
    """Let a job also take its arguments by their released names, as in `folder="out"`."""

    def decorate(job: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
        @functools.wraps(job)
        def call(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Returned:
            for old in today.keys() & kwargs.keys():
                if today[old] in kwargs:
                    raise TypeError(f"{old!r} is another name for {today[old]!r}; give only one")
                kwargs[today[old]] = kwargs.pop(old)
            return job(*args, **kwargs)

        vars(call)["_former_names"] = today
        return call

    return decorate


Job = TypeVar("Job", bound=Callable[..., Any])


def with_criteria(job: Job) -> Job:
    """Spell out a job's `**criteria` in its signature, and explain them in its docstring."""
    signature = inspect.signature(job)
    own = [each for each in signature.parameters.values() if each.kind != each.VAR_KEYWORD]
    for name, hint in Criteria.__annotations__.items():
        if name not in signature.parameters:
            text = getattr(hint, "__forward_arg__", hint)
            own.append(
                inspect.Parameter(
                    name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=text
                )
            )
    vars(job)["__signature__"] = signature.replace(parameters=own)
    explained = (inspect.getdoc(Criteria) or "").partition("Attributes:")[2]
    job.__doc__ = f"{inspect.getdoc(job)}\n\nKeyword Args:{explained}"
    return job
