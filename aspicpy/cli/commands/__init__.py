"""Every command, by job, as `--help` lists them. Each is a function in the module of its name.

These modules are all imported for `--help`, so each imports numpy and the lower layers only inside its functions.
"""

JOBS = {
    "Assess a stock, a grid of runs or many stocks": ("assess",),
    "Prepare the input": ("init", "check", "convert"),
    "Run one model": ("posterior", "fit", "bootstrap", "run"),
    "Test it": ("diagnose", "compare", "profile"),
    "Advise": ("project", "report", "update", "gain"),
    "Simulate": ("evaluate", "simulate", "study"),
}
COMMANDS = [name for names in JOBS.values() for name in names]
