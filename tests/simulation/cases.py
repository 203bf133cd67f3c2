"""Draw a case from its number alone."""

import random
from dataclasses import dataclass

from tests.simulation.accidents import ACCIDENTS
from tests.simulation.world import (
    BUNDLE_FORMS,
    DISC_FORMS,
    FILE_FORMS,
    KINDS,
    Copy,
    Truth,
    role_of,
)


@dataclass
class Case:
    """Copies of one truth. Jobs that take one source get the first, and readers read `kind`."""

    number: int
    truth: Truth
    copies: list[Copy]
    kind: str
    lot: random.Random

    def __str__(self):
        what = "a bundle" if self.truth.is_bundle else "a volume"
        copies = [f"  copy{number}, {copy}" for number, copy in enumerate(self.copies)]
        return "\n".join([f"Case {self.number}: {what}, whose {self.kind} is read", *copies])

    @property
    def first(self):
        return self.copies[0]


def draw_case(number, disc, bundle):
    lot = random.Random(number)
    families = [(disc, FILE_FORMS + DISC_FORMS), (disc, DISC_FORMS), (bundle, BUNDLE_FORMS)]
    [(truth, forms)] = lot.choices(families, weights=[6, 2, 2])
    copies = [Copy(truth, lot.choice(forms)) for _ in range(lot.randint(1, 3))]
    unlucky = _draw_file(truth.files, lot)  # copies often fail at the same place
    for copy in copies:
        for _ in range(lot.choice([1, 1, 2, 3] if copy is copies[0] else [0, 1, 1, 2])):
            _draw_accident(copy, unlucky, lot)
    hit = [kind for kind in KINDS if _is_hit(copies[0], kind)]
    return Case(number, truth, copies, lot.choice(hit or KINDS), lot)


def _draw_file(paths, lot):
    """Draw a role first, or most accidents would befall labels and formats."""
    roles = sorted({role_of(path) for path in paths})
    [role] = lot.choices(roles, [{"data": 6, "description": 1}.get(each, 2) for each in roles])
    return lot.choice([path for path in paths if role_of(path) == role])


def _draw_accident(copy, unlucky, lot):
    untouched = [path for path in copy.truth.files if path not in copy.harms]
    if not untouched:
        return
    is_unlucky = unlucky in untouched and lot.random() < 0.6
    path = unlucky if is_unlucky else _draw_file(untouched, lot)
    possible = [each for each in ACCIDENTS if copy.form in each.forms and each.suits(path)]
    lot.choice(possible).befall(copy, path, lot)


def _is_hit(copy, kind):
    data = copy.truth.data_of(kind)
    return bool({data, *copy.truth.needs(data)} & copy.harms.keys())
