"""The largest eigenvalue of an irreducible SymPy matrix. Imported only for SymPy input."""

from math import gcd

import numpy as np
import sympy as sp

from epilib.ngm import _numeric
from epilib.ngm._expressions import tidy

_X = sp.Dummy("x")
_TRIES = 200


def perron_root(A: sp.Matrix) -> sp.Expr | None:
    """The root in closed form, or None if none is found."""
    if A.rows == 1:
        return A[0, 0]
    if _has_rank_one(A):
        return A.trace()
    for lines in (A.tolist(), A.T.tolist()):
        if all(tidy(sum(line) - sum(lines[0])) == 0 for line in lines[1:]):
            return sp.Add(*lines[0])
    if A.rows == 2:
        a, b, c, d = A
        if a == d:
            return a + sp.sqrt(b * c)
        return (a + d + sp.sqrt((a - d) ** 2 + 4 * b * c)) / 2
    if all(entry.is_Rational for entry in A):
        return A.charpoly().real_roots()[-1]

    # The root is a simple eigenvalue, so it stays with one factor of the characteristic polynomial
    # as the symbols vary, and one point shows which. That point also shows cheaply when to give up.
    point = _point(A)
    if point is None:
        return None
    sample = A.xreplace(point)
    root = _numeric.perron_root(np.array(sample, dtype=float))
    if all(entry.is_Rational for entry in sample) and _solve(_factor(sample, {}, root)) is None:
        return None
    return _solve(_factor(A, point, root))


def _has_rank_one(A: sp.Matrix) -> bool:
    return A[0, 0] != 0 and all(
        tidy(A[i, j] * A[0, 0] - A[i, 0] * A[0, j]) == 0
        for i in range(1, A.rows)
        for j in range(1, A.rows)
    )


def _point(A: sp.Matrix) -> dict[sp.Symbol, sp.Rational] | None:
    """Values of the symbols at which every entry that is not zero is positive."""
    rng = np.random.default_rng(0)
    symbols = sorted(A.free_symbols, key=str)
    for attempt in range(_TRIES):
        top = 1009 if attempt % 2 == 0 else 10_000
        point = {s: sp.Rational(int(rng.integers(1, top)), 1009) for s in symbols}
        values = [entry.xreplace(point) for entry in A if entry != 0]
        if all(value.is_number and value.is_positive for value in values):
            return point
    return None


def _factor(A: sp.Matrix, point: dict[sp.Symbol, sp.Rational], root: float) -> sp.Poly:
    """The irreducible factor of the characteristic polynomial that has ``root`` at ``point``."""
    polynomial = sp.numer(sp.together(A.charpoly().as_expr(_X)))
    factors = [f.as_base_exp()[0] for f in sp.Mul.make_args(sp.factor(polynomial))]

    def residual(factor: sp.Poly) -> float:
        terms = [c.xreplace(point).evalf() * sp.Float(root) ** n for (n,), c in factor.terms()]
        return float(abs(sum(terms)) / sum(map(abs, terms)))

    return min((sp.Poly(f, _X) for f in factors if f.has(_X)), key=residual)


def _solve(factor: sp.Poly) -> sp.Expr | None:
    """The largest root of a polynomial that is linear or quadratic in a power of its variable."""
    period = gcd(*(n for (n,) in factor.monoms()))
    leading, *rest = factor.all_coeffs()[::period]
    if len(rest) > 2:
        return None
    b, *c = (tidy(-coefficient / leading) for coefficient in rest)
    return sp.root((b + sp.sqrt(tidy(b**2 + 4 * c[0]))) / 2 if c else b, period)
