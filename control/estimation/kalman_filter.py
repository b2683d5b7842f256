"""An extended Kalman filter, in a textbook's letters.

WPILib's are for its own plants in Python, and cannot leave out a measurement that is too far off.
This runs in every loop, so it keeps its matrices, and uses `dot`, which costs less than `@`.
"""

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.float64]


class KalmanFilter:
    """Its owner fills in the entries of F, Q and H that change."""

    def __init__(self, state: list[float], std_devs: list[float]) -> None:
        self.x = state  # a list, whose items cost less to read than an array's
        self.P: Matrix = np.diag(np.square(std_devs))
        self.F, self.Q = np.eye(len(state)), np.zeros_like(self.P)
        self.H, self._F_transposed = np.zeros(len(state)), self.F.T

    def predict(self) -> None:
        """The caller has moved x by its own f(x, u), whose Jacobian is F."""
        self.P = self.F.dot(self.P).dot(self._F_transposed)
        self.P += self.Q

    def expect(self, R: float) -> tuple[Matrix, float]:
        """P Hᵀ, and S = H P Hᵀ + R, for one measured number with Jacobian H and variance R."""
        PHt = self.P.dot(self.H)
        return PHt, float(self.H.dot(PHt)) + R

    def update(self, PHt: Matrix, S: float, innovation: float) -> None:
        """Take that number: `innovation` is z - h(x), and K is the Kalman gain."""
        K = PHt / S
        for index, gain in enumerate(K.tolist()):
            self.x[index] += gain * innovation
        self.P -= K[:, None].dot(PHt[None])

    def update_within(self, gate: float, H: Matrix, innovation: Matrix, R: Matrix) -> bool:
        """Take several numbers, unless their Mahalanobis distance is over `gate`."""
        PHt = self.P.dot(H.T)
        S_inverse = np.linalg.inv(H.dot(PHt) + R)
        if not innovation.dot(S_inverse).dot(innovation) < gate * gate:
            return False
        K = PHt.dot(S_inverse)
        self.x = (self.x + K.dot(innovation)).tolist()
        self.P -= K.dot(PHt.T)
        self.P = (self.P + self.P.T) / 2.0  # rounding would otherwise grow
        return True

    def variance(self, index: int) -> float:
        return self.P.item(index, index)

    def forget(self, index: int, value: float, std_dev: float) -> None:
        """Start one state afresh, with no tie to the others."""
        self.x[index] = value
        self.P[index] = self.P[:, index] = 0.0
        self.P[index, index] = std_dev * std_dev
