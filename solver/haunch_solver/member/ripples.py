"""Modes in which a member with little warping stiffness twists in short waves.

Where Wagner's term outweighs G J, twist has the wave number k, with E Iw k² = −K − G J. Polynomials
of low degree cannot show such a mode, and two of them may well agree on a higher one instead.
"""

import numpy as np

from haunch_solver.arrays import Array
from haunch_solver.member.mesh import warps_little
from haunch_solver.member.theory import Consistent, Forces

_LEAST_PHASE = 0.5  # radians of unseen wave that could hold a mode


class Ripples:
    def __init__(self, theory: Consistent, growing: Forces, held: Forces) -> None:
        self._theory, mesh = theory, theory.mesh
        self._is_prone = warps_little(mesh.members, mesh.joints.section)
        # With no warping stiffness, no mode can lie above the factor at which K cancels G J.
        self.limits = np.full((len(mesh.x), 1), np.inf)
        if self._is_prone.any():
            section = theory.stiff_section
            self._warping = theory.youngs * section.warping_constant
            self._spare = theory.shear_modulus * section.torsion_constant + theory.wagner_term(held)
            self._demand = -theory.wagner_term(growing)
            factors = np.where(self._demand > 0, self._spare / self._demand, np.inf)
            self._onset = factors.min(axis=1)
            self.limits = np.where(self._warping.any(axis=1, keepdims=True), np.inf, factors)

    def doubt(self, factors: Array) -> Array:
        """How far below `factors` a mode may lie that this mesh cannot show, as a share of them."""
        if not self._is_prone.any():
            return np.zeros(factors.size)
        mesh = self._theory.mesh
        excess = np.maximum(factors[:, None] * self._demand - self._spare, 0)
        waves = np.sqrt(excess / self._warping)
        # Legendre polynomials resolve the most near an element's ends.
        shares = np.tile(mesh.rule.points, mesh.count)
        seen = 0.75 * mesh.terms / (mesh.lengths * np.sqrt(shares * (1 - shares)))
        phase = np.where((waves > seen) & np.isfinite(waves), waves * mesh.weights, 0).sum(axis=1)
        return np.where(self._is_prone & (phase > _LEAST_PHASE), 1 - self._onset / factors, 0)
