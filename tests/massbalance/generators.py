"""Seeded networks and events that use every feature of the model."""

from decimal import Decimal
from itertools import count


def amount(dice, scale=1, unlimited=0.0):
    """Small numbers, so that ties and exactly full parts are common."""
    return None if dice.random() < unlimited else dice.randint(0, 12) * scale + dice.choice([0, 0, 1])


def random_edge(dice, id, names, scale):
    edge = {"id": id, "from": dice.choice(names), "to": dice.choice(names), "capacity": amount(dice, scale, 0.08)}
    way_back = dice.choice([{}, {}, {"two_way": True}, {"reverse_capacity": amount(dice, scale)}])
    return edge | way_back | {"failed": dice.random() < 0.05}


def random_node(dice, id, scale):
    capacity = amount(dice, 2 * scale, 0.8)
    return {"id": id, "capacity": capacity, "through": dice.random() > 0.1, "failed": dice.random() < 0.03}


def random_network(dice, size, scale=1, prime=False):
    names = [f"n{index}" for index in range(size)]
    terminals = dice.sample(names, dice.randint(2, min(size, 8)))
    split = dice.randint(1, len(terminals) - 1)
    sources = [{"node": name, "supply": amount(dice, 2 * scale, 0.5)} for name in terminals[:split]]
    if prime:
        sources = [source | {"prime_ratio": Decimal(dice.randint(0, 4)) / 4} for source in sources]
    return {
        "decimals": 0,
        "nodes": [random_node(dice, name, scale) for name in names],
        "edges": [random_edge(dice, f"e{index}", names, scale) for index in range(dice.randint(size, 4 * size))],
        "sources": sources,
        "sinks": [{"node": name, "demand": amount(dice, 2 * scale, 0.5)} for name in terminals[split:]],
    }


def thirsty_network(dice, size, scale=1):
    """Most nodes are sinks, of a few priorities, and many go short."""
    document = random_network(dice, size, scale, prime=dice.random() < 0.5)
    document["sources"] = document["sources"][:3]
    sources = {source["node"] for source in document["sources"]}
    priorities = dice.choice([[None], [None, None, 1, 2, 10], range(1, 30)])
    document["sinks"] = [
        {"node": node["id"], "demand": amount(dice, scale, 0.05), "priority": dice.choice(priorities)}
        for node in document["nodes"]
        if node["id"] not in sources
    ]
    return document | {"sharing": dice.choice(["pro_rata"] * 4 + ["any"])}


def random_edit(dice, reference, scale):
    """An event that changes a role, a rule or a field, or removes a node."""
    node, edge = dice.choice(list(reference.nodes)), dice.choice(list(reference.edges))
    choices = [
        {"type": "update", "edge": edge, "two_way": dice.random() < 0.5, "reverse_capacity": None},
        {"type": "update", "node": node, "through": dice.random() < 0.6},
        {"type": "set_sharing", "sharing": dice.choice(["pro_rata", "any"])},
    ]
    ratio, priority = dice.choice([None, Decimal(dice.randint(0, 10)) / 10]), dice.choice([None, 1, 2, 3])
    if node in reference.sources:
        choices += [{"type": "update", "node": node, "prime_ratio": ratio}, {"type": "remove_source", "node": node}]
    elif node in reference.sinks:
        choices += [{"type": "update", "node": node, "priority": priority}, {"type": "remove_sink", "node": node}]
    else:
        choices.append({"type": "add_source", "node": node, "supply": amount(dice, scale), "prime_ratio": ratio})
        choices.append({"type": "add_sink", "node": node, "demand": amount(dice, scale, 0.2), "priority": priority})
    choices.append({"type": "remove_node", "node": node})
    is_last = [node] in (list(reference.sources), list(reference.sinks))
    return dice.choice([event for event in choices if not (is_last and event["type"].startswith("remove"))])


def random_event(dice, reference, scale=1, layout=0.08, edits=0.0):
    names = list(reference.nodes)
    if edits and reference.edges and dice.random() < edits:
        return random_edit(dice, reference, scale)
    if dice.random() < layout or not reference.edges:
        kind = dice.choice(["add_edge", "add_node", "remove_edge" if reference.edges else "add_edge"])
        free = [id for id in map("e{}".format, range(len(reference.edges) + 1)) if id not in reference.edges]
        if kind == "add_edge":
            return {"type": kind} | random_edge(dice, dice.choice(free), [*names, f"n{len(names)}x"], scale)
        if kind == "add_node":
            return {"type": kind} | random_node(dice, next(id for n in count() if (id := f"n{n}") not in names), scale)
        return {"type": kind, "edge": dice.choice(list(reference.edges))}
    if dice.random() < 0.15:
        limit, terminals = dice.choice([("supply", reference.sources), ("demand", reference.sinks)])
        return {"type": f"set_{limit}", "node": dice.choice(list(terminals)), limit: amount(dice, 2 * scale, 0.3)}
    kind, parts = ("edge", reference.edges) if dice.random() < 0.75 else ("node", reference.nodes)
    down = [id for id, part in parts.items() if part.get("failed")]
    if down and dice.random() < 0.4:
        return {"type": "repair", kind: dice.choice(down)}
    if dice.random() < 0.5:
        return {"type": "fail", kind: dice.choice(list(parts))}
    event = {"type": "set_capacity", kind: dice.choice(list(parts)), "capacity": amount(dice, scale, 0.15)}
    if kind == "edge" and dice.random() < 0.3:
        event["reverse_capacity"] = amount(dice, scale, 0.4)
    return event


def random_events(dice, reference, **options):
    """One request: mostly a single event, at times several, of which the later may name what the earlier add."""
    events = []
    for _ in range(dice.choice([1, 1, 1, 2, 5])):
        events.append(random_event(dice, reference.after(events) if events else reference, **options))
    return events


def grid(dice, rows, columns, capacities=(1, 30)):
    """Opposite one-way edges between neighbours, from the left side to the right."""
    edges = []
    for row in range(rows):
        for column in range(columns):
            for other in ((row + 1, column), (row, column + 1)):
                if other[0] < rows and other[1] < columns:
                    ends = f"{row}.{column}", "{}.{}".format(*other)
                    for tail, head in (ends, ends[::-1]):
                        edges.append({"from": tail, "to": head, "capacity": dice.randint(*capacities)})
    return {
        "edges": edges,
        "sources": [{"node": f"{row}.0"} for row in range(rows)],
        "sinks": [{"node": f"{row}.{columns - 1}"} for row in range(rows)],
    }
