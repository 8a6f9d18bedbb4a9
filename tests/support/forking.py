"""A process that imports the command once, and then forks for each call of it.

Most of a short command's time goes on imports. Each call is still a process of its own, which
enters by `main` and leaves by the interpreter's own exit.
"""

import gc
import json
import os
import signal
import sys
from importlib import import_module
from pathlib import Path

TIMEOUT_S = 120


def _await_call():
    """Returns only in a child. The parent answers each line of JSON with the exit status."""
    with os.fdopen(os.dup(0)) as calls, os.fdopen(int(sys.argv[1]), "w", buffering=1) as statuses:
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        for line in calls:
            if not (child := os.fork()):
                return json.loads(line)
            print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), file=statuses)
    sys.exit()


def _become(arguments, env, cwd, outputs):
    signal.alarm(TIMEOUT_S)
    for number, name in enumerate(("stdout", "stderr"), start=1):
        with Path(outputs, name).open("wb") as output:
            os.dup2(output.fileno(), number)
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(env)
    sys.argv = arguments
    import_module("ventanilla_cli.main").main()


if __name__ == "__main__":
    for module in sys.argv[2:]:
        import_module(module)
    gc.freeze()
    _become(**_await_call())
