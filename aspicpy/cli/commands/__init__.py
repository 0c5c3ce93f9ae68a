"""Every command, in the order that `--help` lists them. Each is a function in the module of its name.

These modules are all imported for `--help`, so each imports numpy and the lower layers only inside its functions.
"""

COMMANDS = [
    "fit",
    "bootstrap",
    "posterior",
    "run",
    "profile",
    "compare",
    "diagnose",
    "project",
    "report",
    "simulate",
    "study",
    "gain",
    "update",
    "evaluate",
    "init",
    "check",
    "convert",
]
