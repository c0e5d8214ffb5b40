"""The library's advice names the command's flags. Here it names Python's keywords instead."""

import re

# Each pattern and what takes its place, in this order.
REWORDINGS = [
    (r"set geographic = true in \[domain\]", "use `Domain.geographic`"),
    (r"set axisymmetric = (\S+) in \[domain\]", r"use `Domain.axisymmetric(\1)`"),
    (r" \(--[a-z-]+( \w+)?\)", ""),
    (r"`--ball (\S+):(\S+)`, or `ball = .*?`", r"`Domain.ball([\1], \2)`"),
    (r" ?--wall near:(\S+?)=open", r'.with_walls("open", near=[\1])'),
    (r" ?--wall (\S+?)=open", r'.with_walls("open", normal=[\1])'),
    (r"`--velocity-scale (\S+?)`", r"`velocity_scale=[\1]`"),
    (r"`--constraints (\S+?)`", r'`constraints="\1"`'),
    (r"`--robust`", "`robust=True`"),
    (r"`--columns`", "`columns`"),
]


def in_keywords(message: str) -> str:
    for pattern, replacement in REWORDINGS:
        message = re.sub(pattern, replacement, message)
    return message
