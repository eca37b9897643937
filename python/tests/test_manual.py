"""Runs the `python` blocks of docs/python.md in order, in an empty folder that has `build`."""

import os
import re

from conftest import BUILD, ROOT

PAGE = ROOT / "docs/python.md"


def test_the_examples_run_and_print_what_the_page_says(capsys):
    os.symlink(BUILD, "build")
    page, names = PAGE.read_text(encoding="utf-8"), {}
    blocks = list(re.finditer(r"^```python\n(.*?)^```", page, flags=re.M | re.S))
    assert blocks
    for block in blocks:
        # Blank lines give a traceback the page's line numbers.
        exec(compile("\n" * page.count("\n", 0, block.start(1)) + block[1], PAGE, "exec"), names)
        assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*\)  +# (.*)", block[1])
