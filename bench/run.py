"""Run the benchmark suites named on the command line, or all of them."""

import importlib
import sys

import common

# Each is a module beside this one, with a main() that prints Markdown.
SUITES = [
    "closeness", "notebook", "roads", "large", "scale", "partition", "updates", "paper", "anytime",
    "updaters", "workloads", "methods", "cluster", "service", "loading", "beside",
]


def main():
    names = sys.argv[1:] or SUITES
    for name in names:
        if name not in SUITES:
            sys.exit(f"there is no suite {name!r}; choose from {', '.join(SUITES)}")
    print(f"Hardware: {common.hardware()}\n")
    for name in names:
        print(f"## {name}\n", flush=True)
        importlib.import_module(name).main()


if __name__ == "__main__":
    main()
