"""The files of one part of an upload as plain tables, whatever they were packed in or saved as."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import polars as pl
from pydantic import ValidationError

from epifill.base.errors import InputError, counted, examples, quoted
from epifill.base.spec import explain
from epifill.files import backbone_file
from epifill.files.reading.bundles import chosen_for
from epifill.files.reading.containers import members_of
from epifill.files.reading.context import Context, File
from epifill.files.reading.members import Member
from epifill.files.reading.networks.network_tables import NetworkTables
from epifill.files.reading.options import ReadOptions
from epifill.files.reading.plain_tables import parquet_file, plain_table

_MOST_NAMED = 100


class FoundBackbone(Exception):
    """Ends the search for tables: the file is a backbone, whose text is the argument."""


@dataclass
class Part:
    """`lists_of_people` and the nodes of `networks` are who came along with the contacts."""

    tables: list[File] = field(default_factory=list)
    lists_of_people: list[Member] = field(default_factory=list)
    networks: list[NetworkTables] = field(default_factory=list)


def unpacked(files: Sequence[File], part: str, context: Context) -> Part:
    found = Part()
    for file in files:
        members = members_of(file, context)
        for member in members if part == "contacts" else ():
            if backbone_file.is_backbone(member.content):
                raise FoundBackbone(member.content)
        chosen = chosen_for(part, members, context)
        found.lists_of_people += chosen.people
        for member in chosen.members:
            if member.name != file.name:
                _note_used(member, context)
            table, network = plain_table(member, part, context)
            found.tables.append(table)
            found.networks += [network] if network else []
    if part == "contacts" and len(found.tables) == len(found.networks) == 1:
        _adopt_timing(found.tables[0].name, found.networks[0].stated, context)
    return found


def _note_used(member: Member, context: Context) -> None:
    used = context.read_as.setdefault("sheets" if member.sheet else "members", [])
    if len(used) < _MOST_NAMED:
        used.append((member.sheet or member.name)[:200])


def _adopt_timing(name: str, stated: dict[str, str], context: Context) -> None:
    """What an exported graph says of its own timing stands in for options that were not given."""
    given = context.options.model_dump(exclude_defaults=True)
    if given.keys() & {"resolution", "time_unit", "min_break"}:
        stated = {key: value for key, value in stated.items() if key != "activity"}
    stated = stated | ({"time_unit": "s"} if "resolution" in stated else {})
    if not (stated := {key: value for key, value in stated.items() if key not in given}):
        return
    try:
        checked = ReadOptions.model_validate(stated)
    except ValidationError as error:
        raise InputError(
            f"{quoted(name)} misstates its timing: {explain(error.errors())}"
        ) from None
    context.read_as["stated_in_file"] = sorted(stated)
    context.options = context.options.model_copy(update={k: getattr(checked, k) for k in stated})


def enclosed_people(contacts: Part, context: Context) -> list[File]:
    """The people who came in the same files as the contacts. `context` is that of the contacts."""
    if contacts.lists_of_people:
        notes = context.for_part("people")
        for member in contacts.lists_of_people:
            _note_used(member, notes)
        return [plain_table(member, "people", notes).file for member in contacts.lists_of_people]
    if not contacts.networks:
        return []
    nodes = pl.concat([network.nodes for network in contacts.networks], how="diagonal")
    isolated = _isolated(contacts.networks)
    if isolated and "observed" not in nodes.columns:
        context.warn(
            f"The network has {counted(len(isolated), 'person', 'people')} with no link, counted "
            f"as unobserved: {examples(isolated)}. If they took part, send `people` with a column "
            "`observed`."
        )
    if not isolated and nodes.width == 1:
        return []
    return [parquet_file("nodes of the network", nodes.unique(maintain_order=True))]


def set_aside_people(contacts: Part, listed: set[str], context: Context) -> None:
    """Account for the people who came with the contacts, when `people` lists them instead."""
    for member in contacts.lists_of_people:
        context.leave_unused(str(member), "`people` gives the people")
    if any(network.nodes.width > 1 for network in contacts.networks):
        context.leave_unused("the nodes' attributes", "`people` gives the people")
    if lost := [person for person in _isolated(contacts.networks) if person not in listed]:
        context.warn(
            f"The network has people with no link whom `people` does not list: {examples(lost)}. "
            "They were left out."
        )


def _isolated(networks: list[NetworkTables]) -> list[str]:
    if not networks:
        return []
    edges = pl.concat([network.edges.select("source", "target") for network in networks])
    linked = edges.filter(pl.col("source") != pl.col("target"))
    ends = pl.concat([linked["source"], linked["target"]]).unique()
    ids = pl.concat([network.nodes["id"] for network in networks]).unique(maintain_order=True)
    return ids.filter(~ids.is_in(ends.implode())).to_list()
