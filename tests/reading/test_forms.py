"""Set EPIFILL_TEST_ROUNDS for a longer search than the usual one."""

import os
import random
from itertools import combinations, product

import pytest

from epifill import InputError
from tests.reading.following_advice import UnsettledError, options_needed
from tests.reading.forms import AXES, FLAGS, expected_timelines, read, written
from tests.reading.lab_forms import lab_choices, lab_upload
from tests.support.records import assert_well_formed, timelines

ROUNDS = int(os.environ.get("EPIFILL_TEST_ROUNDS", "0"))
CHOICES = AXES | {flag: [False, True] for flag in FLAGS}


def forms_with_every_pair(rng):
    """The full product has millions of forms. These hold every pair of choices, the rest random."""
    seen = set()
    for one, other in combinations(CHOICES, 2):
        for a, b in product(CHOICES[one], CHOICES[other]):
            if ((one, a), (other, b)) not in seen:
                form = random_form(rng) | {one: a, other: b}
                seen.update(combinations(form.items(), 2))
                yield form
    yield from (random_form(rng) for _ in range(ROUNDS))


def random_form(rng):
    return {axis: rng.choice(choices) for axis, choices in CHOICES.items()}


def test_every_form_gives_the_same_dataset():
    rng, wrong = random.Random(0), []
    for form in forms_with_every_pair(rng):
        files, options = written(form, rng)
        try:
            reading = read(files, **options)
            found = timelines(reading.data), reading.data.clock.resolution
            if found != (expected_timelines(form), 20):
                wrong.append((form, reading.read_as))
        except InputError as error:
            wrong.append((form, error))
    assert not wrong, (
        "\n".join(
            f"{[v for k, v in f.items() if k in AXES]} {[k for k in FLAGS if f[k]]} {why}"
            for f, why in wrong[:25]
        )
        + f"\n{len(wrong)} forms"
    )


def lab_form(seed):
    rng = random.Random(seed)
    form = random_form(rng) | lab_choices(rng)
    return form, lab_upload(form, rng)


def test_lab_forms_give_the_same_dataset_or_name_the_doubt():
    count, unaided, wrong = 50 + ROUNDS, 0, []
    for seed in range(count):
        form, upload = lab_form(seed)
        try:
            unaided += not options_needed(form, upload)
        except UnsettledError as error:
            wrong.append(f"seed {seed}: {upload.header} {upload.rows[0]} {error}")
    assert not wrong, "\n".join(wrong[:25]) + f"\n{len(wrong)} forms"
    assert unaided >= 0.8 * count


NOISE = [
    b"\0",
    b"\xff",
    b'"',
    b"\n",
    b",",
    b"\t",
    b" ",
    b"-",
    b"#",
    b"9" * 25,
    b"1e999",
    b"nan",
    b":",
    b".",
]


@pytest.mark.parametrize("part", ["contacts", "people"])
def test_damaged_files_are_read_or_refused_but_never_crash(part):
    rng = random.Random(1)
    clean = "".join(f"{20 * k} {3 + 7 * (k % 4)} {3 + 7 * (k % 3 + 4)}\n" for k in range(40))
    for _ in range(300 + ROUNDS):
        form = random_form(rng) | rng.choice([{}, {"container": "plain", "encoding": "utf-8"}])
        files, options = written(form, rng)
        content = bytearray(files[0][: rng.choice([12, 40, 150, 600, 10**6])])
        for _ in range(rng.randint(0, 5)):
            at = rng.randrange(len(content) + 1)
            content[at : at + rng.choice([0, 1, 9])] = rng.choice([*NOISE, rng.randbytes(2)])
        try:
            reading = (
                read(bytes(content), **options)
                if part == "contacts"
                else read(clean, bytes(content))
            )
        except InputError as error:
            assert str(error)
            continue
        if hasattr(reading.data, "clock"):
            assert_well_formed(reading.data)
