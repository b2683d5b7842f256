"""The shortest chain of straight lines round the obstacles: A* on a visibility graph."""

import numpy as np

from paths.field.clearance import Array, Clearance, Points
from paths.field.gates import Gate, find_gates
from paths.field.ramps import Ramps

# Metres of room beyond what a spin needs: kept if it can be, since odometry drifts; and at least.
WANTED_ROOM, MIN_ROOM = 0.2, 0.04
CORNER_ROOMS = 0.3, 0.1  # the first leaves room to round the corner; the second fits a narrow gap
TIGHT_COST = 3.0  # times its length, for a line with less than the wanted room
CORNER_COST = 0.3  # metres, so that fewer corners win
FEW_PLACES = 200  # more than the 2026 field has; among more, the hidden ones are left out first
NEIGHBOURS = 64  # the nearest of those that are left, by way of which the others can be reached
HASTE = 1.25  # times the best, that a way among so many may cost; it then looks at far fewer
CRUISING_SPEED = 2.5  # m/s, by which time lost on a ramp is counted as metres
SQUARE_ANGLE, SLANT_COST = 0.15, 30.0  # radians off square that are free, and metres for each more


class Roadmap:
    def __init__(self, clearance: Clearance, ramps: Ramps | None) -> None:
        self._clearance, self._ramps = clearance, ramps
        gates = find_gates(clearance, ramps)
        places = [clearance.corners(room) for room in CORNER_ROOMS]
        if ramps:  # to go round one
            half = ramps.halves + WANTED_ROOM * (1 + 1j)
            outline = np.hstack([half, -half, half.conj(), -half.conj()])
            places.append((ramps.centres + ramps.ways * outline).ravel())
        # In strips, so that each is near few obstacles.
        parts = np.array_split(np.sort(np.concatenate(places)), sum(map(len, places)) // 200 + 1)
        ends = np.array([gate[end] for gate in gates for end in (0, -1)], dtype=complex)
        self._places: Points = np.concatenate(
            [ends, *(p[clearance.room(p) > MIN_ROOM] for p in parts)]
        )
        # By the index of the place that each leads from. Its other end is that index ^ 1.
        self._gates = [points for gate in gates for points in (gate, gate[::-1])]
        self._costs: dict[int, Array] = {}  # from each place to all, worked out when first needed

    def route(self, start: complex, goal: complex) -> list[complex] | None:
        places, count = self._places, len(self._places)
        costs = self._costs_from(start, np.append(places, goal), is_an_end=True)
        to_goal = self._costs_from(goal, places, is_an_end=True)
        best, last = float(costs[-1]), -1
        costs, came_from = costs[:-1], np.full(count, -1)
        haste = HASTE if count > FEW_PLACES else 1.0
        guesses = haste * np.abs(places - goal)  # infinite once a place is done
        while count and (costs + guesses).min() < best:
            index = int((costs + guesses).argmin())
            guesses[index] = np.inf
            if costs[index] + to_goal[index] < best:
                best, last = float(costs[index] + to_goal[index]), index
            if index not in self._costs:
                self._costs[index] = self._costs_from(places[index], places, is_an_end=False)
                if len(gate := self._gate_from(index)) > 2:
                    self._costs[index][index ^ 1] = np.abs(np.diff(gate)).sum() + 2 * CORNER_COST
            onward = costs[index] + self._costs[index]
            came_from[onward < costs] = index
            costs = np.minimum(costs, onward)
        if best == np.inf:
            return None
        route = [goal]
        while last >= 0:
            route.append(complex(places[last]))
            through_gate = came_from[last] == last ^ 1
            route += self._gate_from(last)[1:-1] if through_gate else []
            last = int(came_from[last])
        return [start, *reversed(route)]

    def _gate_from(self, index: int) -> Gate:
        return self._gates[index] if index < len(self._gates) else []

    def _costs_from(self, start: complex, ends: Points, is_an_end: bool) -> Array:
        costs, seen = np.full(len(ends), np.inf), np.arange(len(ends))
        if len(ends) > FEW_PLACES:
            seen = self._clearance.in_sight(start, ends)
            seen = seen[np.abs(ends[seen] - start).argsort()[:NEIGHBOURS]]
        ends = ends[seen]
        room, wanted = self._clearance.room_along(start, ends), WANTED_ROOM
        if is_an_end:  # a line cannot have more room than where it begins
            wanted = min(wanted, float(self._clearance.room(np.array([start]))[0]) - 1e-6)
        factors = np.where(room >= wanted, 1.0, np.where(room >= MIN_ROOM, TIGHT_COST, np.inf))
        costs[seen] = (np.abs(ends - start) + CORNER_COST) * factors + self.ramp_costs(start, ends)
        return costs

    def ramp_costs(self, start: complex, ends: Points) -> Array:
        """In metres: the time lost, and more for a slant or for a wheel off the ramp's side."""
        if (ramps := self._ramps) is None:
            return np.zeros(len(ends))
        crossed = ramps.crossed(np.array([start]), ends)
        slant = np.abs(np.angle(((ends - start) / ramps.ways) ** 2)) / 2
        first, last = ramps.local(np.array([start])), ramps.local(ends)
        aside = first.imag + (last - first).imag * np.clip(
            first.real / ((first - last).real + 1e-12), 0, 1
        )
        hanging = np.abs(aside) > ramps.halves.imag - 2 * ramps.reach.imag
        badness = SLANT_COST * (np.maximum(slant - SQUARE_ANGLE, 0.0) + hanging / 2 + ramps.may_tip)
        slowness = np.maximum(CRUISING_SPEED / ramps.speeds - 1.0, 0.0)
        return np.asarray((crossed * (slowness + badness / (2 * ramps.halves.real))).sum(axis=0))
