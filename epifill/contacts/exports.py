"""The methods that give a dataset back to its user, shared by `Contacts` and `Network`.

Each imports its work when called: those modules import the datasets in turn, and polars starts
threads, which a worker must not have when it forks.
"""

from os import PathLike
from typing import TYPE_CHECKING, Any, cast

if TYPE_CHECKING:
    from networkx import Graph
    from polars import DataFrame

    from epifill.contacts.dataset import Dataset
    from epifill.contacts.statistics import Statistics


class Exports:
    def frame(self) -> "DataFrame":
        """The contacts as a polars table; `.to_pandas()` converts it.

        Returns:
            For `Contacts`, the columns `t`, `i` and `j` in time order: two people's IDs, and the
            end of the step in which they met, in seconds (Unix time, if dates were read).
            For a `Network`, `i`, `j` and the weight `w`.

        Example:
            >>> import epifill
            >>> epifill.read([(40, "b", "c"), (20, "a", "b"), (40, "a", "b")]).frame().rows()
            [(20, 'a', 'b'), (40, 'a', 'b'), (40, 'b', 'c')]
        """
        from epifill.contacts.tables import contacts_table

        return contacts_table(cast("Dataset", self))

    def people_frame(self) -> "DataFrame":
        """Everyone in the dataset as a polars table, whether or not they met anyone.

        Returns:
            The columns `id`, `group` (null if none), `observed` (the dataset has a record of
            them) and `surrogate` (a reconstruction made that record up).

        Example:
            >>> import epifill
            >>> data = epifill.read([("a", "b")], people={"a": "1A", "b": "1A", "c": "1B"})
            >>> data.people_frame().rows()
            [('a', '1A', True, False), ('b', '1A', True, False), ('c', '1B', False, False)]
        """
        from epifill.contacts.tables import people_table

        return people_table(cast("Dataset", self).roster)

    def to_networkx(self, *, times: bool = True) -> "Graph":
        """The dataset as an undirected graph, which `epifill.read` takes back. Needs networkx.

        Args:
            times: Whether each edge of a temporal dataset lists its contacts. File formats such
                as GraphML cannot hold lists.

        Returns:
            A node for each person, named by ID, with the attributes of `people_frame`. An edge
            for each link, with its `weight` (for `Contacts`, the seconds in contact) and `times`.
            A warning names what a graph cannot hold, such as outages.

        Example:
            >>> import epifill
            >>> data = epifill.read([(20, "a", "b"), (40, "a", "b"), (40, "b", "c")])
            >>> data.to_networkx().edges["a", "b"]
            {'weight': 40.0, 'times': [20, 40]}
        """
        from epifill.contacts.as_networkx import graph_of

        return graph_of(cast("Dataset", self), times=times)

    def statistics(self) -> "Statistics":
        """Describe the network of the observed people.

        Returns:
            Density, clustering, degrees, weights and contact matrices; for `Contacts` also the
            durations, the activity over time and likely outages. `.model_dump()` gives a dict.

        Example:
            >>> import epifill
            >>> epifill.read([("a", "b"), ("b", "c"), ("c", "d")]).statistics().density
            0.5
        """
        from epifill.contacts.statistics import statistics_of

        return statistics_of(cast("Dataset", self))

    def write(self, path: str | PathLike[str]) -> dict[str, Any]:
        """Save the dataset, in the format that the path's suffix names.

        The contacts go to `path`, and the people beside it: `school.csv` comes with
        `school.people.csv`. Outages and locations get such a file too. Files of these names are
        replaced. A warning names whatever the files cannot hold, such as a stated `duration`.

        Args:
            path: Ends in `.tsv` or `.csv`, either with or without `.gz`, or in `.parquet`.
                `.gexf` and `.graphml`, with or without `.gz`, give one file for Gephi that holds
                the people and the timing too. For a backbone, `.json.gz` gives the backbone file,
                which is complete in itself.

        Returns:
            The arguments with which `epifill.read` or `Client.upload` reads the dataset again.

        Example:
            >>> import epifill, tempfile
            >>> data = epifill.read([(20, "a", "b"), (40, "a", "b")], {"a": "1A", "b": "1B"})
            >>> with tempfile.TemporaryDirectory() as folder:
            ...     written = data.write(f"{folder}/school.csv")
            ...     print(written["people"].name, epifill.read(**written))
            school.people.csv <Contacts: 2 observed, 0 unobserved, 2 contacts>
        """
        from epifill.files.saving import save

        return save(cast("Dataset", self), path)

    def _repr_html_(self) -> str:
        from epifill.contacts.as_html import html_of

        return html_of(cast("Dataset", self))
