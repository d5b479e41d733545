"""A module's code without its layout and comments, spelt the same by every version of Python.

It imports nothing of ours, so that the tests can run it under any Python that they find.
"""

import ast
from typing import Any


def spelt(node: Any) -> str:
    """Unlike `ast.dump`, this leaves out empty fields, of which each Python adds some."""
    if isinstance(node, ast.Constant):
        return ascii(node.value)
    if isinstance(node, list):
        return f"[{','.join(map(spelt, node))}]"
    if isinstance(node, ast.JoinedStr):  # Python 3.12 may put empty text between the values
        return "f" + spelt([part for part in node.values if spelt(part) != "''"])
    if not isinstance(node, ast.AST):
        return ascii(node)
    fields = ((name, value) for name, value in ast.iter_fields(node) if value not in (None, []))
    return f"{type(node).__name__}({','.join(f'{name}={spelt(value)}' for name, value in fields)})"
