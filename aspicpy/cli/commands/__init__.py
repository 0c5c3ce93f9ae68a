"""Every command, as `module.function` in this package, in the order that `--help` lists them.

These modules are all imported for `--help`, so each imports numpy and the lower layers only inside its functions.
"""

COMMANDS = [
    "fitting.fit",
    "fitting.bootstrap",
    "fitting.run",
    "likelihood.profile",
    "likelihood.compare",
    "advice.diagnose",
    "advice.project",
    "advice.report",
    "simulating.simulate",
    "simulating.study",
    "interim.gain",
    "interim.update",
    "simulating.evaluate",
    "starting.init",
    "starting.check",
    "starting.convert",
]
