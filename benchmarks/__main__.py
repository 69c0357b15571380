"""Run the named benchmarks, or all of them, and print a table."""

import importlib
import sys

NAMES = ("pricing", "startup", "reader", "libreoffice", "full_model", "fit", "local_vol", "lsv")


def main(names: list[str]) -> None:
    if unknown := set(names) - set(NAMES):
        sys.exit(f"no benchmark {', '.join(sorted(unknown))}: choose from {', '.join(NAMES)}")
    print("| work | measured | target | met |\n|---|---|---|---|")
    for name in names or NAMES:
        for work, measured, target, met in importlib.import_module(f"benchmarks.{name}").run():
            print(f"| {work} | {measured} | {target} | {'yes' if met else 'NO'} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
