"""The HTML reports of `compare` and `check`: one page each, which needs no other file."""
