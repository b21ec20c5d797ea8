"""The four models in plain floating point, with nothing of symepi in them.

Given its force of infection, each model is linear, so an equilibrium is a search in one number.
"""

from dataclasses import dataclass
from functools import cached_property
from types import SimpleNamespace

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq


class Ogunmiloro:
    states, infected = ["S", "E", "I_u", "I_v", "R"], [1, 2, 3]

    def force(x, p):
        return p.beta * (x[2] / (1 + p.phi_1 * x[2]) + p.theta * x[3] / (1 + p.phi_2 * x[3]))

    def rates(x, p, force):
        S, E, U, V, R = x
        return [
            p.A - (p.mu + force) * S,
            force * S - (p.epsilon + p.mu + p.d) * E,
            p.epsilon * E - (p.gamma_0 + p.mu_1 + p.alpha_1 + p.sigma) * U,
            p.sigma * U - (p.mu_2 + p.gamma_1 + p.alpha_2) * V,
            p.gamma_0 * U + p.gamma_1 * V - p.mu * R,
        ]


class Kolawole:
    states, infected = ["S", "V", "I", "I_C", "R"], [2, 3]

    def force(x, p):
        return (p.beta * x[2] + p.gamma * x[3]) / (1 + p.m * x[0])

    def rates(x, p, force):
        S, V, I, C, R = x
        return [
            p.Lambda + p.omega_1 * V + p.omega_2 * R - (p.theta + p.mu + force) * S,
            p.theta * S - (p.omega_1 + p.mu) * V,
            (1 - p.rho) * force * S - (p.eta + p.d_2 + p.mu) * I + p.alpha * C,
            p.rho * force * S - (p.mu + p.d_1 + p.alpha) * C,
            p.eta * I - (p.omega_2 + p.mu) * R,
        ]


class Bashiru:
    states, infected = ["S", "E", "I", "Q", "R"], [1, 2, 3]

    def force(x, p):
        return p.beta * x[2] / (1 + p.alpha * x[2])

    def rates(x, p, force):
        S, E, I, Q, R = x
        return [
            p.r - (force + p.rho + p.mu) * S,
            force * S - (p.c + p.mu) * E,
            p.c * E - (p.gamma + p.d + p.d_1 + p.mu) * I,
            p.gamma * I - (p.lam + p.mu) * Q,
            p.d_1 * I + p.lam * Q - p.mu * R + p.rho * S,
        ]


class Sangotola:
    states, infected = ["S", "E", "I", "Q", "R"], [1, 2, 3]

    def force(x, p):
        return p.beta * (1 - p.phi) * x[2]

    def rates(x, p, force):
        S, E, I, Q, R = x
        return [
            p.Lambda - (force + p.mu + p.v) * S + p.omega * R,
            force * S - (p.alpha + p.mu) * E,
            p.alpha * E - (p.sigma + p.mu + p.delta + p.gamma) * I,
            p.sigma * I - (p.theta + p.delta_Q + p.mu) * Q,
            p.gamma * I + p.theta * Q + p.v * S - (p.mu + p.omega) * R,
        ]


PAPERS = {
    "ogunmiloro2021": Ogunmiloro,
    "kolawole_typhoid": Kolawole,
    "bashiru2023": Bashiru,
    "sangotola2023": Sangotola,
}


def jacobian(function, x):
    """By the complex step, which is exact to rounding."""
    return np.array([function(x + 1e-30j * unit).imag for unit in np.eye(len(x))]).T / 1e-30


@dataclass
class Case:
    """One model at one choice of its parameters."""

    paper: type
    values: dict

    @cached_property
    def p(self):
        return SimpleNamespace(**self.values)

    def rhs(self, x, force=None):
        force = self.paper.force(x, self.p) if force is None else force
        return np.array(self.paper.rates(x, self.p, force))

    def new_infections(self, x):
        return self.rhs(x) - self.rhs(x, 0)

    def at_force(self, force):
        zero = np.zeros(5)
        return np.linalg.solve(jacobian(lambda x: self.rhs(x, force), zero), -self.rhs(zero, force))

    @cached_property
    def dfe(self):
        return self.at_force(0)

    @cached_property
    def endemic(self):
        def gain(force):
            return self.paper.force(self.at_force(force), self.p) / force - 1

        return self.at_force(brentq(gain, 1e-9, 1e7, xtol=1e-15)) if gain(1e-9) > 0 else None

    def matrix(self, name, x=None):
        if name.startswith("J"):
            return jacobian(self.rhs, x)
        block = np.ix_(self.paper.infected, self.paper.infected)
        F = jacobian(self.new_infections, self.dfe)[block]
        V = F - jacobian(self.rhs, self.dfe)[block]
        return {"F": F, "V": V, "V_inv": np.linalg.inv(V), "K": F @ np.linalg.inv(V)}[name]

    @cached_property
    def r0(self):
        return max(abs(np.linalg.eigvals(self.matrix("K"))))

    def slope_of_r0(self, name):
        step = 1e-5 * self.values[name]
        moved = [
            Case(self.paper, {**self.values, name: self.values[name] + h}) for h in (step, -step)
        ]
        return (moved[0].r0 - moved[1].r0) / (2 * step)

    def taylor(self, start, radius=0.05):
        """Picard's iteration on a circle of complex times. Row k multiplies t**k."""
        scaled, orders = np.zeros((32, 5), complex), np.arange(1, 32)[:, None]
        scaled[0] = start
        for _ in range(20):
            on_circle = np.fft.ifft(scaled, axis=0) * 32
            slopes = np.fft.fft(self.rhs(on_circle.T).T, axis=0) / 32
            scaled[1:] = radius * slopes[:-1] / orders
        return scaled[:6].real / radius ** np.arange(6)[:, None]

    def solution(self, start, time):
        return solve_ivp(lambda _, x: self.rhs(x), (0, time), start, rtol=1e-11, atol=1e-11).y[
            :, -1
        ]
