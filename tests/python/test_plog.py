"""Random PLOG patterns on random graphs that change between queries, against a matcher that follows every walk."""

import random
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import pytest
from running import output

GRAPHS = ("G", "H")
LABELS = ("r", "s")
PROPERTIES = ("p", "q")
HELD = ("u", "v")  # the variables that bind nodes

Properties = dict[str, int]


@dataclass(eq=False)
class Element:
    """A node or an edge. The program prints its `id`, which is also its place in the order of creation."""

    id: int
    properties: Properties = field(default_factory=dict)

    def has(self, wanted: Properties) -> bool:
        return wanted.items() <= self.properties.items()


Edges = dict[tuple[Element, str, Element], Element]


@dataclass
class Pattern:
    nodes: list[str]
    labels: list[str]
    properties: Properties
    asked: str

    def __str__(self) -> str:
        steps = "".join(f" {label}-> {node}" for label, node in zip(self.labels, self.nodes[1:], strict=True))
        return self.nodes[0] + steps + where(self.properties)

    def matches(self, nodes: list[Element], edges: Edges, held: dict[str, Element | None]) -> set[Element]:
        def walks(walk: list[Element]) -> Iterator[list[Element]]:
            name, last = self.nodes[len(walk) - 1], walk[-1]
            if last.has(self.properties) and held.get(name, last) is last:
                if len(walk) == len(self.nodes):
                    yield walk
                else:
                    for source, label, target in edges:
                        if source is last and label == self.labels[len(walk) - 1]:
                            yield from walks([*walk, target])

        return {walk[self.nodes.index(self.asked)] for node in nodes for walk in walks([node])}


def where(properties: Properties) -> str:
    return " where " + ", ".join(f"{name} = {value}" for name, value in properties.items()) if properties else ""


class Script:
    """Writes a program, and works out what it must print."""

    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.size = self.random.choice([5, 12, 40])
        self.names: dict[str, dict[str, Element]] = {graph: {} for graph in GRAPHS}
        self.edges: dict[str, Edges] = {graph: {} for graph in GRAPHS}
        self.held: dict[str, Element | None] = dict.fromkeys(HELD)
        self.made = 0
        self.named = self.pattern([])
        self.code = ["u = v = NIL(node);"]
        self.printed: list[str] = []

    def __str__(self) -> str:
        graphs = "".join(f"graph {graph} {{ }}\n" for graph in GRAPHS)
        body = "\n".join(self.code)
        return f"{graphs}node special = n in {self.named};\nfunc main() {{\nnode u, v;\n{body}\n}}\n"

    def graph(self) -> str:
        return self.random.choices(GRAPHS, [6, 1])[0]

    def name(self) -> str:
        return f"n{self.random.randrange(self.size)}"

    def properties(self, chance: float) -> Properties:
        return {name: self.random.choice([-1, 0, 0, 0, 0]) for name in PROPERTIES if self.random.random() < chance}

    def pattern(self, bindable: list[str]) -> Pattern:
        nodes = ["n", *(f"x{place}" for place in range(self.random.randrange(5)))]
        for place, variable in zip(range(1, len(nodes)), bindable, strict=False):
            nodes[place] = self.random.choice([nodes[place], variable])
        self.random.shuffle(nodes)
        return Pattern(nodes, self.random.choices(LABELS, k=len(nodes) - 1), self.properties(0.15), "n")

    def make(self) -> Element:
        self.made += 1
        return Element(self.made)

    def node(self, graph: str, name: str) -> Element:
        if name not in self.names[graph]:
            node = self.names[graph][name] = self.make()
            node.properties = self.properties(0.9)
            self.code.append(f"{graph} {{ {name}{where(node.properties | {'id': node.id})}; }}")
        return self.names[graph][name]

    def change(self) -> None:
        graph, name, other, label = self.graph(), self.name(), self.name(), self.random.choice(LABELS)
        names, edges = self.names[graph], self.edges[graph]
        match self.random.choices(["link", "unlink", "delete", "set"], [20, 2, 1, 2])[0]:
            case "link":
                key = self.node(graph, name), label, self.node(graph, other)
                edge, properties = edges.setdefault(key, self.make()), self.properties(0.7)
                edge.properties |= properties
                self.code.append(f"{graph} {{ {name} {label}-> {other}{where(properties | {'id': edge.id})}; }}")
            case "unlink" if edges:
                source, label, target = key = self.random.choice(list(edges))
                del edges[key]
                spelling = {node: name for name, node in names.items()}
                self.code.append(f"{graph} {{ del {spelling[source]} {label}-> {spelling[target]}; }}")
            case "delete":
                node = names.pop(name, None)
                self.edges[graph] = {key: edge for key, edge in edges.items() if node not in key}
                self.code.append(f"{graph} {{ del {name}; }}")
            case _:
                value = self.node(graph, name).properties["p"] = self.random.choice([-1, 0])
                self.code.append(f"{graph}:({name}).p = {value};")

    def loop(self, header: str, variable: str, found: list[Element]) -> None:
        self.code.append(f'for {header} {{ print("%d ", {variable}.id); }} print("\\n");')
        self.printed.append("".join(f"{element.id} " for element in found))

    def query(self) -> None:
        graph = self.graph()
        variable, name = self.random.choice(HELD), self.name()
        self.held[variable] = self.names[graph].get(name)
        self.code.append(f"{variable} = {graph}:({name});")
        (self.query_edges if self.random.random() < 0.2 else self.query_nodes)(graph)

    def query_edges(self, graph: str) -> None:
        source, target, properties = self.random.choice("ux"), self.random.choice("vy"), self.properties(0.2)
        found = [
            edge
            for (start, _, end), edge in self.edges[graph].items()
            if self.held.get(source, start) is start and self.held.get(target, end) is end and edge.has(properties)
        ]
        self.loop(f"edge e in {source} e-> {target}{where(properties)} in {graph}", "e", found)

    def query_nodes(self, graph: str) -> None:
        pattern, is_named = self.pattern(list(HELD)), self.random.random() < 0.25
        nodes, edges = list(self.names[graph].values()), self.edges[graph]
        source, candidates = graph, nodes
        if self.random.random() < 0.25:
            items = [(self.graph(), self.name()) for _ in range(8)]
            source = "list node [" + ", ".join(f"{graph}:({name})" for graph, name in items) + "]"
            candidates = [self.names[graph][name] for graph, name in dict.fromkeys(items) if name in self.names[graph]]
            nodes, edges = [*self.names["G"].values(), *self.names["H"].values()], self.edges["G"] | self.edges["H"]
        found = pattern.matches(nodes, edges, self.held)
        if is_named:
            found &= self.named.matches(nodes, edges, {})
        header = f"{'node:special' if is_named else 'node'} n in {pattern} in {source}"
        self.loop(header, "n", [node for node in candidates if node in found])


@pytest.mark.parametrize("seed", range(12))
def test_patterns(seed: int, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    script = Script(seed)
    for _ in range(3 * script.size):
        script.change()
    for _ in range(25):
        for _ in range(script.random.randrange(6)):
            script.change()
        script.query()
    assert sum(map(bool, script.printed)) >= 3, "most queries find nothing"

    monkeypatch.setenv("BLASTOFF_FORCE", ["", "push", "pull", "wide,threads"][seed % 4])
    (tmp_path / "random.plg").write_text(str(script))
    assert output(tmp_path / "random.plg").splitlines() == script.printed
