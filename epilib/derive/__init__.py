"""Equations that check themselves.

Each call typesets a statement from the very expressions that it checked, says how it knows, and
raises `CheckError` if the statement is false or cannot be decided. In the book, that fails the
build. These options are common to the calls:

``name``
    LaTeX for the left-hand side, such as ``"R_0"``.
``source``
    The equations of the part's paper that the statement covers, for the concordance: ``7``,
    ``"4.1"``, a short name, or a list or range of these.
``label``
    Numbers the equation in the book, so that the prose can cite it with the ``eq`` role.
"""

from epilib.derive._claim import CheckError, Claim
from epilib.derive._numbers import agree, simulated
from epilib.derive._symbolic import check, define, refute

__all__ = ["CheckError", "Claim", "agree", "check", "define", "refute", "simulated"]
