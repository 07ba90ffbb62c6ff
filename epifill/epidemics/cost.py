"""Rough running times, which only decide how a job is cut into chunks."""

from epifill.contacts.temporal import Contacts


def seconds_per_run(data: Contacts) -> float:
    """For an outbreak that reaches everyone, once the missing people are filled in."""
    return 1e-6 + 3e-7 * len(data.roster) + 2e-8 * len(data.links) * completion(data)


def seconds_to_prepare(data: Contacts) -> float:
    """To build a surrogate and index it."""
    return 1e-3 + 5e-8 * len(data) * completion(data)


def completion(data: Contacts) -> float:
    """How many times more pairs the whole population has than its observed part."""
    return (len(data.roster) / len(data.roster.present)) ** 2
