#!/usr/bin/env bash
# Every table of docs/performance.md, in about two hours; --write stores them there.
# Needs Singular, QuSpin and QuTiP.
set -u
cd "$(dirname "$0")"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

python speed.py --all "$@"
python errors.py "$@"
python mean_errors.py "$@"
python planar_errors.py "$@"
python loop_errors.py "$@"
python excitation_errors.py "$@"
python effort.py "$@"
python wells.py "$@"
python cluster.py 9 "$@"
python peers.py "$@"
python singular.py "$@"
python large.py 10 --save "$work/n10.json.gz" --checkpoint "$work/n10" "$@"
for N in 9 10 11; do python large.py "$N" "$@"; done
