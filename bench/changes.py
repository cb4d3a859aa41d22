"""Seeded change streams of the kinds that users have, for the suite workloads."""

import collections
import gzip
import random
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import common
import reference
import runs

Pair = tuple[str, str]
Edges = dict[Pair, float]
# A batch gives each of some edges a weight, or None to delete it.
Batch = dict[Pair, float | None]

DAY = 86_400


@dataclass(frozen=True)
class Stream:
    edges: Edges
    batches: list[Batch]

    def midway(self) -> Edges:
        """Return the graph after half of the batches."""
        latest: Batch = dict(self.edges)
        for batch in self.batches[:len(self.batches) // 2]:
            latest.update(batch)
        return {pair: weight for pair, weight in latest.items() if weight is not None}


def pair(u: object, v: object) -> Pair:
    return min(str(u), str(v)), max(str(u), str(v))


def read(graph: common.Graph, draw: random.Random) -> Edges:
    """Return the edges of a graph, with weights from 1 to 100 if it has none."""
    return {pair(u, v): float(rest[0]) if rest else draw.randint(1, 100) for u, v, *rest in reference.edges(graph) if u != v}


def rmat(scale: int, draw: random.Random) -> Edges:
    """Return an R-MAT graph whose edges are in random order."""
    edges = list(read(common.Graph("R-MAT", common.generated("rmat", "--scale", scale)), draw).items())
    draw.shuffle(edges)
    return dict(edges)


def outages(edges: Edges, closed: Iterable[Iterable[Pair]], weight: float | None = None) -> Stream:
    """Close one set of edges after another, by deleting them or giving them a weight. Each batch reopens those of the last."""
    batches: list[Batch] = []
    reopened: Batch = {}
    for pairs in closed:
        closing: Batch = {p: weight for p in pairs}
        batches.append(reopened | closing)
        reopened = {p: edges[p] for p in closing}
    return Stream(edges, batches)


def random_outages(edges: Edges, draw: random.Random, size: int, count: int, weight: float | None = None) -> Stream:
    pairs = list(edges)
    return outages(edges, (draw.sample(pairs, size) for _ in range(count)), weight)


def sliding(edges: Edges, size: int, count: int) -> Stream:
    """Bring the last edges a batch at a time, and let as many of the first expire."""
    pairs, held = list(edges), len(edges) - size * count
    batches: list[Batch] = [
        {**{p: edges[p] for p in pairs[held + at:held + at + size]}, **dict.fromkeys(pairs[at:at + size])} for at in range(0, size * count, size)
    ]
    return Stream({p: edges[p] for p in pairs[:held]}, batches)


def messages(file: str, window: int, draw: random.Random) -> Stream:
    """Replay a temporal graph by days. An edge lasts for so many days after its latest message."""
    days: dict[int, set[Pair]] = collections.defaultdict(set)
    path = common.DATA / "temporal" / file
    if path.exists():
        with gzip.open(path, "rt") as lines:
            for u, v, time in map(str.split, lines):
                days[int(time) // DAY].add(pair(u, v))
    else:
        days.update({day: {pair(draw.randrange(1000), draw.randrange(1000)) for _ in range(300)} for day in range(200)})
    versions = [
        {p for earlier in range(day - window + 1, day + 1) for p in days.get(earlier, ()) if p[0] != p[1]}
        for day in range(min(days) + window, max(days) + 1)
    ]
    batches: list[Batch] = [
        {**dict.fromkeys(sorted(old - new)), **dict.fromkeys(sorted(new - old), 1)} for old, new in zip(versions, versions[1:]) if old != new
    ]
    return Stream(dict.fromkeys(sorted(versions[0]), 1), batches)


def growing_path(_: random.Random) -> Stream:
    length = 200_000
    return Stream({pair(v, v + 1): 1 for v in range(length)}, [{pair(v, v + 1): 1} for v in range(length, length + 100)])


def ring(draw: random.Random) -> Stream:
    length = 300_000
    edges: Edges = {pair(v, (v + 1) % length): draw.randint(1, 100) for v in range(length)}
    return outages(edges, ([p] if fails else [] for p in draw.sample(list(edges), 10) for fails in (True, False)))


def bridge(draw: random.Random) -> Stream:
    main, side = rmat(17, draw), {pair("s" + u, "s" + v): weight for (u, v), weight in rmat(11, draw).items()}
    link = pair(next(iter(main))[0], next(iter(side))[0])
    return outages({**main, **side, link: 50}, [[link], []] * 20)


def hubs(draw: random.Random) -> Stream:
    """Take away the edges of one hub after another. The largest stays, since it is the source of sssp."""
    edges = read(common.graph("slashdot"), draw)
    degrees = collections.Counter(v for p in edges for v in p)
    return Stream(edges, [dict.fromkeys(p for p in edges if hub in p) for hub, _ in degrees.most_common(21)[1:]])


STREAMS: dict[str, Callable[[random.Random], Stream]] = {
    "Enron, 100 edges leave and return": lambda draw: random_outages(read(common.graph("enron"), draw), draw, 100, 200),
    "Slashdot, a hub leaves": hubs,
    "R-MAT 17, a bridge is toggled": bridge,
    "R-MAT 17, a window slides by 5,000": lambda draw: sliding(rmat(17, draw), 5000, 30),
    "R-MAT 17, weighted by age, by 1,000": lambda draw: sliding({p: age for age, p in enumerate(rmat(17, draw), 1)}, 1000, 30),
    "email-Eu-core, 30 days": lambda draw: messages("email-Eu-core-temporal.txt.gz", 30, draw),
    "CollegeMsg, 30 days": lambda draw: messages("CollegeMsg.txt.gz", 30, draw),
    "California, 10 roads close": lambda draw: random_outages(read(common.graph("california"), draw), draw, 10, 300),
    "NY, 10 roads close": lambda draw: random_outages(read(runs.weighted_new_york(), draw), draw, 10, 100),
    "NY, 100 roads weigh 10⁹": lambda draw: random_outages(read(runs.weighted_new_york(), draw), draw, 100, 30, 1e9),
    "A path grows": growing_path,
    "An edge of a ring fails": ring,
}
