#!/bin/sh
# Installs the solvers that the benchmarks compare with into .bench/peers, from conda-forge.
set -eu
cd "$(dirname "$0")/.."
[ -d .bench/peers/conda-meta ] && exit 0
for client in micromamba mamba conda; do
	command -v "$client" >/dev/null || continue
	exec "$client" create --yes --prefix "$PWD/.bench/peers" --override-channels --channel conda-forge \
		python=3.13 highspy kmedoids spopt numpy scikit-learn psutil matplotlib-base
done
echo "the benchmarks need micromamba, mamba or conda to install their peers" >&2
exit 1
