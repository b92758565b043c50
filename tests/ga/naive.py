"""The textbook's operators and the paper's search, slow and literal."""

import math

import numpy as np

from hadawm import ga, metrics


def order(donor, filler, start, stop):
    size = len(donor)
    child = dict(zip(range(start, stop), donor[start:stop], strict=True))
    rest = [value for value in filler[stop:] + filler[:stop] if value not in donor[start:stop]]
    for step, value in enumerate(rest):
        child[(stop + step) % size] = value
    return [child[position] for position in range(size)]


def partially_mapped(donor, filler, start, stop):
    child = dict(zip(range(start, stop), donor[start:stop], strict=True))
    for position in range(start, stop):
        value = filler[position]
        if value not in donor[start:stop]:
            while start <= position < stop:
                position = filler.index(donor[position])
            child[position] = value
    return [child.get(position, value) for position, value in enumerate(filler)]


def uniform_partially_mapped(parent, donor, chosen):
    child = list(parent)
    for position in chosen:
        other = child.index(donor[position])
        child[position], child[other] = child[other], child[position]
    return child


def order_based(parent, guide, chosen):
    values = [guide[position] for position in sorted(chosen)]
    in_order = iter(values)
    return [next(in_order) if value in values else value for value in parent]


def position_based(first, second, values, heads):
    """Return a child for which `values` come in this order, and `heads` follow `first`."""
    child = [None] * len(first)
    for one, other in ((first, second), (second, first)):
        for value in values:
            position = (one if value in heads else other).index(value)
            if value not in child and child[position] is None:
                child[position] = value
    for value in values:
        if value not in child:
            child[child.index(None)] = value
    return child


def cycle(first, second):
    child, parents = {}, [first, second]
    while len(child) < len(first):
        position = min(set(range(len(first))) - set(child))
        while position not in child:
            child[position] = parents[0][position]
            position = first.index(second[position])
        parents.reverse()
    return [child[position] for position in range(len(first))]


def edge_children(first, second, start):
    """Return every child that edge recombination can make from `start`."""

    def neighbours(parent, value):
        place = parent.index(value)
        return {parent[place - 1], parent[(place + 1) % len(parent)]}

    def unused(value, child):
        return (neighbours(first, value) | neighbours(second, value)) - set(child)

    def grow(child, turned):
        if len(child) == len(first):
            return {tuple(child)}
        if not unused(child[-1], child) and not turned:
            child, turned = child[::-1], True
        last = child[-1]
        lengths = {value: len(unused(value, child)) for value in unused(last, child)}
        common = (neighbours(first, last) & neighbours(second, last)) - set(child)
        shortest = {value for value in lengths if lengths[value] == min(lengths.values())}
        options = common or shortest or set(first) - set(child)
        return set().union(*(grow([*child, value], turned) for value in options))

    return grow([start], False)


def ranking(fitnesses, rng, s=1.5):
    """Return a place by the paper's equation 3. The fittest has place 0, and the highest rank."""
    size, draw = len(fitnesses), rng.random()
    for rank in range(size, 1, -1):
        draw -= (2 - s) / size + 2 * (rank - 1) * (s - 1) / (size * (size - 1))
        if draw < 0:
            return size - rank
    return size - 1


def search(logo, crossover, mutation, size, generations, s, rng, rates=(1, 1), budget=math.inf):
    """Return the best permutation, the history and the evaluations.

    It draws numbers in the library's order.
    """

    def image(permutation):
        return logo.flat[permutation].tolist()

    def nc(permutation):
        return metrics.nc(logo.ravel(), logo.flat[permutation])

    def happens(rate):
        return rate == 1 or (rate > 0 and rng.random() < rate)

    members, spent = [], 0
    while len(members) < size and spent < budget:
        new = ga.scramble_mutation(np.arange(logo.size), segment=(0, logo.size), rng=rng)
        spent += 1
        if image(new) not in map(image, members):
            members.append(new)
    members.sort(key=nc)
    history = [nc(members[0])]
    while len(history) <= generations and spent < budget:
        children, places = [], set()
        if crossover and happens(rates[0]):
            while len(places) < 2:
                places.add(ranking(members, rng, s))
            children += crossover(members[min(places)], members[max(places)], rng=rng)
        if mutation and happens(rates[1]):
            children.append(mutation(members[ranking(members, rng, s)], rng=rng))
        fresh = []
        for child in children[: min(3, budget - spent)]:
            spent += 1
            if image(child) not in map(image, members + fresh):
                fresh.append(child)
        fresh = sorted(fresh, key=nc)[: size - 1]
        members = sorted(members[: size - len(fresh)] + fresh, key=nc)
        history.append(nc(members[0]))
    return members[0], history, spent
