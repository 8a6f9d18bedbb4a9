"""Where heavy work runs, and how a process finishes what it has begun."""
