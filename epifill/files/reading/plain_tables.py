"""A member of any readable format as a plain table: UTF-8 text, or Parquet."""

import io
from typing import NamedTuple

import polars as pl

from epifill.base.errors import InputError, quoted
from epifill.files import backbone_file
from epifill.files.reading.context import Context, File
from epifill.files.reading.decoding import normalised
from epifill.files.reading.members import PARQUET, Member
from epifill.files.reading.networks.graph_tables import tables_of_graph
from epifill.files.reading.networks.matrices import matrix_in
from epifill.files.reading.networks.matrix_market import matrix_market_in
from epifill.files.reading.networks.network_tables import NetworkTables
from epifill.files.reading.networks.safe_xml import starts_as_xml
from epifill.files.reading.parquet import ParquetSheet
from epifill.files.reading.sheet import Sheet


class Plain(NamedTuple):
    """UTF-8 text or Parquet, and the network that it was made from, if any."""

    file: File
    network: NetworkTables | None = None


def plain_table(member: Member, part: str, context: Context) -> Plain:
    name, content, options = member.name, member.content, context.options
    if foreign := member.foreign_format():
        raise foreign.refusal(name)
    if backbone_file.is_backbone(content):
        raise InputError(f"{quoted(name)} is a backbone file; upload it alone, as `contacts`.")
    network = None
    if starts_as_xml(content):
        network = tables_of_graph(name, content, context)
    elif not content.startswith(PARQUET):
        content = normalised(name, content, context)
        if part == "contacts":
            network = matrix_market_in(name, content, context)
            if not (network or options.columns or options.type == "temporal"):
                network = matrix_in(name, content, context)
    if network is None:
        return Plain(File(name, io.BytesIO(content)))
    context.read_as.setdefault("format", network.format)
    if part not in ("contacts", "people"):
        raise InputError(f"{quoted(name)} is a {network.format} graph, which holds no {part}.")
    table = network.nodes if part == "people" else _edges(name, network, context)
    return Plain(parquet_file(name, table), network)


def _edges(name: str, network: NetworkTables, context: Context) -> pl.DataFrame:
    edges, options = network.edges, context.options
    if edges.is_empty():
        raise InputError(f"The graph in {quoted(name)} has no edges, so it holds no contacts.")
    is_wanted = options.columns or options.duration or options.weight_map or network.stated
    if is_wanted or "weight" not in edges.columns:
        return edges
    is_unweighted = edges["weight"].cast(pl.Float64, strict=False).eq_missing(1).all()
    return edges.drop("weight") if is_unweighted else edges


def parquet_file(name: str, table: pl.DataFrame) -> File:
    content = io.BytesIO()
    if not table.is_empty():  # with no bytes, the reader says that the part is empty
        table.write_parquet(content, compression="lz4", statistics=False)
    return File(name, io.BytesIO(content.getvalue()))


def sheet_of(plain: File, context: Context) -> Sheet | ParquetSheet:
    plain.content.seek(0)
    content = plain.content.read()
    return (ParquetSheet if content.startswith(PARQUET) else Sheet)(plain.name, content, context)
