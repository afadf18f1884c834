"""Who can infect whom. ``links[i, j]`` is true where type j infects type i directly."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph


def classes(links: Any) -> list[list[int]]:
    """The largest sets of types that can all reach each other: the irreducible blocks."""
    if links.all():
        return [list(range(len(links)))]
    count, labels = csgraph.connected_components(sparse.csr_array(links), connection="strong")
    return [np.flatnonzero(labels == label).tolist() for label in range(count)]


def loops(links: Any, chosen: list[int]) -> Iterator[tuple[list[int], list[int]]]:
    """The chosen and the other types of each class that has a chosen type.

    A chain of infection that comes back to where it began never leaves its class.
    """
    wanted = set(chosen)
    for members in classes(links):
        if inside := [i for i in members if i in wanted]:
            yield inside, [i for i in members if i not in wanted]


def reached(links: Any, start: Any) -> Any:
    """A mask of the types in the mask ``start`` and of all their descendants."""
    graph, sources = sparse.csr_array(links.T), np.flatnonzero(start)
    return np.isfinite(csgraph.dijkstra(graph, indices=sources, min_only=True))
