"""The Python in the manual runs."""

import os
import re
import tempfile
import unittest
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[2]


class Manual(unittest.TestCase):
    def test_examples(self):
        self.addCleanup(os.chdir, os.getcwd())
        for page in ("README.md", "docs/python.md"):
            blocks = re.findall(r"```python\n(.*?)```", (PROJECT / page).read_text(), re.DOTALL)
            with self.subTest(page), tempfile.TemporaryDirectory() as folder:
                os.chdir(folder)
                self.assertTrue(blocks)
                exec("\n".join(blocks), {"print": lambda *_: None})
