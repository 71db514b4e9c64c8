"""Compare with `secondary_char0` of Singular's finvar.lib (Debian's package `singular`).

    python examples/benchmarks/singular.py [N,d ...] [--write]

Singular gets the same group and the same primaries, and finds the Molien series itself. Only the
search for secondaries is timed on its side; ours is timed whole, in a fresh process.
"""

import resource
import shutil
import subprocess
import sys
import tempfile
import threading
from pathlib import Path

import numpy as np
from manual import ARGUMENTS, Table, duration

import collective as cf

# For each N, the largest d that Singular finishes; it does not finish N = 5.
SIZES = [(2, 15), (3, 2), (3, 5), (4, 3), (5, 2)]
CAP_SECONDS, CAP_BYTES = 300, 4 * 2**30


def script(N: int, d: int) -> str:
    variables = [str(x) for row in cf.coordinate_symbols(N, d) for x in row]
    swap, cycle = (
        ", ".join(map(str, np.kron(np.eye(N, dtype=int)[order], np.eye(d, dtype=int)).flat))
        for order in ([1, 0, *range(2, N)], [*range(1, N), 0])
    )
    primaries = [str(cf.to_coordinates(p, N)) for p in cf.hironaka(N, d).primaries]
    return f"""
        LIB "finvar.lib";
        system("--ticks-per-sec", 1000);
        ring R = 0, ({", ".join(variables)}), dp;
        matrix P[1][{N * d}] = {", ".join(primaries)};
        matrix A[{N * d}][{N * d}] = {swap};
        matrix B[{N * d}][{N * d}] = {cycle};
        matrix REY, M = reynolds_molien(A, B);
        "READY";
        int start = rtimer;
        matrix S, IS = secondary_char0(P, REY, M);
        "MILLISECONDS", rtimer - start;
        for (int i = 1; i <= ncols(S); i++) {{ "DEGREE", deg(S[1, i]); }}
        quit;
    """


def singular(N: int, d: int) -> tuple[float, list[int]] | str:
    """Its time and its degrees, or why it has none."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "input.sing"
        path.write_text(script(N, d))
        with subprocess.Popen(
            ["Singular", "-q", "--no-rc", str(path)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (CAP_BYTES, CAP_BYTES)),
        ) as process:
            lines, cap = [], threading.Timer(CAP_SECONDS, process.kill)
            cap.start()
            for line in process.stdout:
                lines.append(line.strip())
                if lines[-1] == "READY":  # the set-up does not count against the cap
                    cap.cancel()
                    cap = threading.Timer(CAP_SECONDS, process.kill)
                    cap.start()
            cap.cancel()

    def values(key: str) -> list[int]:
        return [int(line.split()[1]) for line in lines if line.startswith(key)]

    if values("DEGREE"):
        return values("MILLISECONDS")[0] / 1000, sorted(values("DEGREE"))
    stage = "" if "READY" in lines else " the set-up"
    if process.returncode == -9:
        return f"did not finish{stage} in {CAP_SECONDS} s"
    if any("no more memory" in line for line in lines):
        return f"did not finish{stage} in {CAP_BYTES >> 30} GiB"
    raise RuntimeError("\n".join(lines))


def ours(N: int, d: int) -> float:
    code = (
        "import collective, time; start = time.perf_counter();"
        f"collective.hironaka({N}, {d}).secondaries; print(time.perf_counter() - start)"
    )
    return float(subprocess.check_output([sys.executable, "-c", code]))


def main() -> None:
    if not shutil.which("Singular"):
        sys.exit("Singular is not installed")
    table = Table("singular", ("N, d", "Secondaries", "Singular", "Collective", "Ratio", "Degrees"))
    for N, d in [tuple(map(int, size.split(","))) for size in ARGUMENTS] or SIZES:
        theirs, seconds = singular(N, d), ours(N, d)
        degrees = [s.degree for s in cf.hironaka(N, d).secondaries]
        cells = theirs, duration(seconds), "", ""
        if not isinstance(theirs, str):
            verdict = "equal" if theirs[1] == degrees else "DIFFERENT"
            cells = duration(theirs[0]), duration(seconds), f"{theirs[0] / seconds:.3g}", verdict
        table.add(f"{N}, {d}", len(degrees), *cells)


if __name__ == "__main__":
    main()
