"""A member of any readable format as a plain table: UTF-8 text, or Parquet."""

import io
from typing import NamedTuple

import polars as pl

from epifill.base.errors import InputError, quoted
from epifill.files import backbone_file
from epifill.files.reading.context import Context, File
from epifill.files.reading.decoding import normalised
from epifill.files.reading.members import PARQUET, Member
from epifill.files.reading.networks.edge_lists import edge_list_in
from epifill.files.reading.networks.graph_tables import tables_of_graph
from epifill.files.reading.networks.matrices import matrix_in
from epifill.files.reading.networks.matrix_market import matrix_market_in
from epifill.files.reading.networks.network_tables import NetworkTables
from epifill.files.reading.networks.safe_xml import starts_as_xml
from epifill.files.reading.parquet import ParquetSheet
from epifill.files.reading.sheet import Sheet
from epifill.files.reading.spreadsheets import explained

_WIDEST_USUAL_ROW = 5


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
    could_be_matrix = part == "contacts" and not options.columns and options.type != "temporal"
    if starts_as_xml(content):
        network = tables_of_graph(name, content, context)
    elif content.startswith(PARQUET):
        if could_be_matrix and (text := _square_parquet_as_text(name, content, context)):
            network = matrix_in(name, text, context)
    else:
        content = normalised(name, content, context)
        if part == "contacts":
            network = matrix_market_in(name, content, context)
            network = network or edge_list_in(name, content, context)
            if could_be_matrix and not network:
                network = matrix_in(name, content, context)
    if network is None:
        return Plain(File(name, io.BytesIO(content)))
    context.read_as.setdefault("format", network.format)
    if part not in ("contacts", "people"):
        raise InputError(f"{quoted(name)} is a {network.format} graph, which holds no {part}.")
    table = network.nodes if part == "people" else _edges(name, network, context)
    return Plain(parquet_file(name, table), network)


def _square_parquet_as_text(name: str, content: bytes, context: Context) -> bytes:
    """Empty unless it is about square. pandas stores a frame's index as the last column."""
    with explained(name, "Parquet"):
        table = pl.scan_parquet(io.BytesIO(content))
        schema = table.collect_schema()
        is_flat = not any(kind.is_nested() or kind == pl.Binary for kind in schema.dtypes())
        if not (is_flat and _WIDEST_USUAL_ROW < len(schema) <= context.limits.max_columns):
            return b""
        if len(schema) - table.select(pl.len()).collect().item() not in (0, 1):
            return b""
        names = sorted(schema.names(), key=lambda column: schema[column] != pl.String)
        index = [column for column in names if column.startswith("__index")]
        cells = table.select(*index, *(column for column in names if column not in index))
        return cells.collect().write_csv().encode()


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
