"""An exercise on the site.

On the site an exercise's cell is a box to type in. Its text comes here, in the browser's Python,
and is run as JupyterLab would run it: the value of the last line is what the reader sees.
"""

import ast
import io
from contextlib import redirect_stdout
from html import escape
from typing import Any

from wu_sched._book.exercises.grading import MOST_PRINTED, Verdict, in_words

FILE = "your code"


def last_value(code: str) -> Any:
    """Run some code afresh, and return the value of its last line, if that has one."""
    module, names = ast.parse(code, FILE), {"__name__": "__main__"}
    last = module.body.pop() if module.body and isinstance(module.body[-1], ast.Expr) else None
    exec(compile(module, FILE, "exec"), names)
    if isinstance(last, ast.Expr):
        return eval(compile(ast.Expression(last.value), FILE, "eval"), names)
    return None


def run(code: str) -> str:
    """What the code prints and its outcome, as HTML."""
    with redirect_stdout(io.StringIO()) as printed:
        try:
            value = last_value(code)
            outcome = "" if value is None or isinstance(value, Verdict) else repr(value)
        except SyntaxError as error:
            value, outcome = None, f"Python cannot read line {error.lineno}: {error.msg}."
        except (Exception, SystemExit) as error:
            value, outcome = None, in_words(error)
    text = printed.getvalue()[:MOST_PRINTED] + outcome[:MOST_PRINTED]
    html = f"<pre>{escape(text)}</pre>" if text else ""
    if isinstance(value, Verdict):
        return html + value.html()
    return html or "<p>Nothing was checked. The last line should call <code>grade</code>.</p>"
