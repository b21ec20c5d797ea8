"""Directed graphs, given as a mapping from each node to the nodes that it points at."""

from collections.abc import Hashable, Iterable, Mapping
from typing import TypeVar

from sympy.utilities.iterables import strongly_connected_components

Node = TypeVar("Node", bound=Hashable)


def reachable(edges: Mapping[Node, Iterable[Node]], starts: Iterable[Node]) -> set[Node]:
    """The starting nodes and all that a path leads to from them."""
    found = set(starts)
    waiting = list(found)
    while waiting:
        fresh = set(edges.get(waiting.pop(), ())) - found
        found |= fresh
        waiting.extend(fresh)
    return found


def reverse(edges: Mapping[Node, Iterable[Node]]) -> dict[Node, list[Node]]:
    """The same graph with every edge turned round."""
    turned: dict[Node, list[Node]] = {node: [] for node in edges}
    for node, targets in edges.items():
        for target in targets:
            if target in turned:
                turned[target].append(node)
    return turned


def components(edges: Mapping[Node, Iterable[Node]]) -> list[list[Node]]:
    """The strongly connected components, each after those that it points at.

    With an edge from each unknown to those it depends on, this is an order in which to solve.
    Targets that are not keys are ignored, and ties keep the order of the keys.
    """
    nodes = list(edges)
    place = {node: index for index, node in enumerate(nodes)}
    pairs = sorted((place[a], place[b]) for a in nodes for b in edges[a] if b in place)
    found = strongly_connected_components((list(range(len(nodes))), pairs))
    return [[nodes[index] for index in sorted(block)] for block in found]
