"""The shortest chain of straight lines round the obstacles: A* on a visibility graph."""

import numpy as np

from paths.field.clearance import Array, Clearance, Points

# Metres of room beyond what a spin needs: kept if it can be, since odometry drifts; and at least.
WANTED_ROOM, MIN_ROOM = 0.2, 0.04
CORNER_ROOMS = 0.3, 0.1  # the first leaves room to round the corner; the second fits a narrow gap
TIGHT_COST = 3.0  # times its length, for a line with less than the wanted room
CORNER_COST = 0.3  # metres, so that fewer corners win


class Roadmap:
    def __init__(self, clearance: Clearance) -> None:
        self._clearance = clearance
        places = np.concatenate([clearance.corners(room) for room in CORNER_ROOMS])
        parts = np.array_split(places, len(places) // 200 + 1)
        self._places: Points = np.concatenate([p[clearance.room(p) > MIN_ROOM] for p in parts])
        self._costs: dict[int, Array] = {}  # from each place to all, worked out when first needed

    def route(self, start: complex, goal: complex) -> list[complex] | None:
        places, count = self._places, len(self._places)
        costs = self._costs_from(start, np.append(places, goal), is_an_end=True)
        to_goal = self._costs_from(goal, places, is_an_end=True)
        best, last = float(costs[-1]), -1
        costs, came_from = costs[:-1], np.full(count, -1)
        guesses = np.abs(places - goal)  # infinite once a place is done
        while count and (costs + guesses).min() < best:
            index = int((costs + guesses).argmin())
            guesses[index] = np.inf
            if costs[index] + to_goal[index] < best:
                best, last = float(costs[index] + to_goal[index]), index
            if index not in self._costs:
                self._costs[index] = self._costs_from(places[index], places, is_an_end=False)
            onward = costs[index] + self._costs[index]
            came_from[onward < costs] = index
            costs = np.minimum(costs, onward)
        if best == np.inf:
            return None
        route = [goal]
        while last >= 0:
            route.append(complex(places[last]))
            last = int(came_from[last])
        return [start, *reversed(route)]

    def _costs_from(self, start: complex, ends: Points, is_an_end: bool) -> Array:
        room, wanted = self._clearance.room_along(start, ends), WANTED_ROOM
        if is_an_end:  # a line cannot have more room than where it begins
            wanted = min(wanted, float(self._clearance.room(np.array([start]))[0]) - 1e-6)
        factors = np.where(room >= wanted, 1.0, np.where(room >= MIN_ROOM, TIGHT_COST, np.inf))
        costs: Array = (np.abs(ends - start) + CORNER_COST) * factors
        return costs
