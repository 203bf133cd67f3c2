"""Make findings.rst from the table of codes: `python docs/findings.py > docs/findings.rst`."""

import textwrap

from scvdr.codes import TOPICS

print("""\
.. Made by findings.py from scvdr/codes.py. Change those, and not this page.

Findings
========

Every error and warning has a stable code. This page says what each means, and what to do about it.

Reading raises a ``ScvdrError`` or issues a ``ScvdrWarning`` for what it meets in a file's
structure. Only ``scvdr check`` also looks at values and between files, so run it before you rely
on a disc. Records and lines count from 1. Bytes are offsets from 0, within the file.

In JSON, a finding has ``code``, ``severity``, ``path``, ``message``, ``record``, ``byte`` and
``line``. The last three may be null.""")

for topic, codes in TOPICS.items():
    print(f"\n{topic}\n{'-' * len(topic)}\n")
    for name, code in codes.items():
        print(f"``{name}`` ({code.severity})")
        text = f"{code.meaning} {code.advice}".replace("`", "``")
        print(textwrap.indent(textwrap.fill(text, 97), "   "))
