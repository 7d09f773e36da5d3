"""Random queries that are likely to find something in a given graph."""

from collections import defaultdict
from itertools import count

from rucore.formats.namespaces import XSD
from rucore.formats.ntriples import spell
from tests.relationships.resource_index.generated_stores import LINKS, LITERALS, VALUED

_PATTERNS = ["^map", "a", "p$|^1", "t:1", "^[0-9]+$", "(l|r).*e", "\\\\d{2}", "émile", "%", "a\\\\\\\\b", "(", "^M.p"]


class Queries:
    def __init__(self, random, graph):
        self.random, self.pick = random, random.choice
        self.triples = sorted(graph, key=repr)
        self.by_predicate = defaultdict(list)
        for triple in self.triples:
            self.by_predicate[triple[1]].append(triple)
        self.predicates = [*self.by_predicate, *[p for p in LINKS + VALUED * 2 if p in self.by_predicate] * 3]
        self.numbers = count()

    def chance(self, odds):
        return self.random.random() < odds

    def select(self):
        """The text, and variables to order it by, each with whether it descends."""
        body, names = self.group(2)
        kind = self.random.random()
        if kind < 0.2:
            return self._grouped(body, names), []
        chosen = self.random.sample(names, self.random.randint(1, len(names)))
        head = f"SELECT {'DISTINCT ' * self.chance(0.3)}{' '.join(chosen)} {body}"
        if kind > 0.45:
            return head, []
        return head, [(name, self.chance(0.3)) for name in chosen[:2]]

    def _grouped(self, body, names):
        key, name = self.pick([*names, ""]), self.pick(names)
        counts = ["COUNT(*)", f"COUNT({name})", f"COUNT(DISTINCT {name})"]
        length = f"COALESCE(STRLEN(STR({name})), 0)"
        total = self.pick([*counts * 3, f"SUM({length})", f"MAX({length})", f"MIN({length})"])
        tail = (f"GROUP BY {key}" if key else "") + self.pick(["", "", " HAVING (COUNT(*) > 1)"])
        return f"SELECT {key} ({total} AS ?n{next(self.numbers)}) {body} {tail}"

    def group(self, depth):
        """The text, and the variables in it."""
        parts, names = [], []
        for place in range(self.random.randint(1, 2 + bool(depth))):
            text, more = self._part(depth, names) if place or self.chance(0.2) else self._triple()
            parts.append(text)
            names = list(dict.fromkeys(names + more))
        names = names or ["?s"]
        if self.chance(0.35):
            parts.insert(self.random.randint(0, len(parts)), f"FILTER ({self._test(names, depth)})")
        return "{ " + " ".join(parts) + " }", names

    def _part(self, depth, names):
        kind = self.pick(
            ["triple"] * 4
            + ["path", "values", "bind"]
            + ["OPTIONAL", "OPTIONAL", "UNION", "MINUS", "sub"] * bool(depth)
        )
        if kind == "triple":
            return self._triple()
        if kind == "path":
            ends = self._end("?s", "?o"), self._end("?o", "?x")
            return f"{ends[0]} {self._path(2)} {ends[1]} .", [end for end in ends if end.startswith("?")]
        if kind == "values":
            name = self.pick(["?s", "?s", "?o", "?v", "?p"])
            cells = ["UNDEF" if self.chance(0.1) else self._term(name) for _ in range(self.random.randint(1, 4))]
            return f"VALUES {name} {{ {' '.join(cells)} }}", [name]
        if kind == "bind":
            name = f"?b{next(self.numbers)}"
            return f"BIND ({self._value(names or ['?s'])} AS {name})", [name]
        body, more = self.group(depth - 1)
        if kind == "UNION":
            other, others = self.group(depth - 1)
            return f"{body} UNION {other}", more + others
        if kind == "sub":
            if self.chance(0.3):
                return f"{{ {self._grouped(body, more)} }}", []
            return f"{{ SELECT {'DISTINCT ' * self.chance(0.5)}{more[0]} {body} }}", more[:1]
        return f"{kind} {body}", more if kind == "OPTIONAL" else []

    def _triple(self):
        subject, predicate, target = self.pick(self.by_predicate[self.pick(self.predicates)])
        variables = ["?o", "?o", "?x", "?s"] if isinstance(target, str) else ["?v", "?v", "?w"]
        places = [
            spell(subject) if self.chance(0.15) else self.pick(["?s", "?s", "?s", "?o"]),
            "?p" if self.chance(0.08) else spell(predicate),
            spell(target) if self.chance(0.2) else self.pick(variables),
        ]
        return " ".join(places) + " .", [place for place in places if place.startswith("?")]

    def _end(self, *names):
        return self._term("?s") if self.chance(0.25) else self.pick(names)

    def _path(self, depth):
        if not depth or self.chance(0.2):
            return spell(self.pick(LINKS * 2 + self.predicates[:12]))
        first, second = self._path(depth - 1), self._path(depth - 1)
        repeated = [f"({first})+", f"({first})*", f"({first})?", f"({first}|{second})+"]
        return self.pick([*repeated, f"^({first})", f"({first}/{second})"])

    def _term(self, name):
        """One that is in the graph, as a path of no steps needs."""
        triple = self.pick(self.by_predicate[self.pick(self.predicates)])
        return spell(triple[{"?s": 0, "?p": 1}.get(name, 2)])

    def _value(self, names):
        name = self.pick(names)
        return self.pick(
            [
                *(name, name, self._term(name), spell(self.pick(LITERALS))),
                *(f"{function}({name})" for function in ("STR", "STR", "LANG", "DATATYPE", "UCASE", "STRLEN", "isIRI")),
                *(f"<{XSD}{cast}>({name})" for cast in ("integer", "string", "dateTime")),
                f"COALESCE({name}, {self.pick(names)}, 2)",
                f'CONCAT(STR({name}), "!")',
                f"{name} + 1",
            ]
        )

    def _test(self, names, depth):
        name = self.pick(names)
        kind = self.random.random()
        if kind < 0.15:
            return f"!({self._test(names, depth)})"
        if kind < 0.3:
            return f"({self._test(names, 0)}) {self.pick(['&&', '||', '||'])} ({self._test(names, depth)})"
        if kind < 0.42 and depth:
            return f"{self.pick(['', 'NOT '])}EXISTS {{ {self._triple()[0]} {self._triple()[0] * self.chance(0.3)} }}"
        literal, text = spell(self.pick(LITERALS)), self.pick([name, f"STR({name})"])
        return self.pick(
            [
                *(f"{function}({name})" for function in ("BOUND", "!BOUND", "isLiteral", "isIRI")),
                *(f"{name} {operator} {self._term(name)}" for operator in ("=", "!=")),
                f"sameTerm({name}, {self._term(name)}) || sameTerm({name}, {self._term(name)})",
                f"sameTerm({name}, {self.pick(names)})",
                f"{name} {self.pick(['IN', 'NOT IN'])} ({self._term(name)}, {self._term(name)})",
                f"{self._value(names)} {self.pick(['=', '!='])} {self._value(names)}",
                *(f"{self._value(names)} {self.pick('<>')} {bound}" for bound in self._bounds(literal)),
                f'REGEX({text}, "{self.pick(_PATTERNS)}", "{self.pick(["", "i"])}")',
                f'{self.pick(["CONTAINS", "STRSTARTS", "STRENDS"])}({text}, "{self.pick(["", "1", "Map", "ap"])}")',
                f'LANGMATCHES(LANG({name}), "{self.pick(["*", "EN"])}")',
            ]
        )

    def _bounds(self, literal):
        # Oxigraph goes beyond the standard in ordering two literals of one language.
        return "5" if "@" in literal else literal, f'"2020-01-02T00:00:00.12Z"^^<{XSD}dateTime>'
