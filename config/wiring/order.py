"""The order of execution: a block runs after the blocks that it reads."""

from collections.abc import Callable, Iterator, Mapping, Sequence

Graph = Mapping[str, Sequence[str]]


def execution_order(needs: Graph, prefers: Graph, on_loop: Callable[[list[str]], None]) -> list[str]:
    """Each name after all that it `needs`, and after all that it `prefers` unless that would close a loop.

    A loop of needs is passed to `on_loop`, in the direction of the signal.
    """
    both = {name: [*needs[name], *prefers[name]] for name in needs}
    order = []
    for group in strong_components(both):
        members = set(group)
        inner = {name: [other for other in needs[name] if other in members] for name in group}
        if not any(inner.values()):
            order += group
            continue
        for loop in strong_components(inner):
            if len(loop) > 1 or loop[0] in inner[loop[0]]:
                on_loop(_one_cycle(loop, inner))
            order += loop
    return order


def strong_components(graph: Graph) -> Iterator[list[str]]:
    """Tarjan's algorithm, without recursion: each component comes after those that it points to."""
    file_order = {name: place for place, name in enumerate(graph)}
    index: dict[str, int] = {}
    lowest: dict[str, int] = {}  # only for names still on the stack
    stack: list[str] = []
    for root in graph:
        path = [] if root in index else [(root, iter(graph[root]))]
        while path:
            name, others = path[-1]
            if name not in index:
                index[name] = lowest[name] = len(index)
                stack.append(name)
            for other in others:
                if other not in index:
                    path.append((other, iter(graph[other])))
                    break
                if other in lowest and index[other] < lowest[name]:
                    lowest[name] = index[other]
            else:
                path.pop()
                if path and lowest[name] < lowest[path[-1][0]]:
                    lowest[path[-1][0]] = lowest[name]
                if lowest[name] == index[name]:
                    component = []
                    while name in lowest:
                        component.append(stack.pop())
                        del lowest[component[-1]]
                    yield sorted(component, key=file_order.__getitem__)


def _one_cycle(component: list[str], graph: Graph) -> list[str]:
    members, name = set(component), component[0]
    seen: dict[str, int] = {}
    while name not in seen:
        seen[name] = len(seen)
        name = next(other for other in graph[name] if other in members)
    return [name, *reversed(list(seen)[seen[name] + 1 :])]
