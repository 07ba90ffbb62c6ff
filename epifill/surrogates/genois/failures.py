"""The four ways in which the methods of Génois et al. (2015) can fail."""

from epifill.base.errors import ReconstructionError


class NamedFailure(ReconstructionError):
    """The message starts with the failure's name, which scripts can match."""

    name: str

    def __init__(self, cause: str) -> None:
        super().__init__(f'{self.name}: {cause} The method "auto" falls back to one that copes.')


class GroupUnobserved(NamedFailure):
    name = "group_unobserved"


class GroupIsolated(NamedFailure):
    name = "group_isolated"


class LinksExhausted(NamedFailure):
    name = "links_exhausted"


class NoLinkStatistics(NamedFailure):
    name = "no_link_statistics"
