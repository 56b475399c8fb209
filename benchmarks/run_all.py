"""Every benchmark in turn, beside its peers: python benchmarks/run_all.py [NAME]...

It takes about an hour, on Linux. NAME picks scripts, such as iv_speed. The full disk is left out: it needs a file
system of its own.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path


def main(names: list[str]) -> int:
    failed = []
    if not os.environ.get("DISPLAY"):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as scratch:
        runs = [
            *([name] for name in ("iv_speed", "iv_accuracy", "import_speed", "fleet", "app_live", "true_loss")),
            ["soiling", "--series", "100", "--srr", "12", "--cods", "12"],
            ["review_speed", scratch],
            *(["station_faults", part] for part in ("soak", "kills")),
            *(["station_cost", part] for part in ("days", "real-time")),
        ]
        if unknown := set(names) - (known := {run[0] for run in runs}):
            sys.exit(f"There is no benchmark {', '.join(unknown)}. Choose from {', '.join(sorted(known))}.")
        for name, *arguments in runs:
            if name in names or not names:
                print(f"\n== {name} {' '.join(arguments)}", flush=True)
                if subprocess.call([sys.executable, Path(__file__).with_name(f"{name}.py"), *arguments]):
                    failed.append(name)
    print(f"\nFailed, or missed a target: {', '.join(failed) or 'none'}")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
