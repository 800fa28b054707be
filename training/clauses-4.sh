#!/bin/sh
# Trains src/learn/weights/clauses-4.txt in rounds, each on the proofs that the last one's network found.
#
#     training/clauses-4.sh LIBRARY RUNS
#
# LIBRARY holds the problems of the lists, and RUNS is a new folder. It takes about two hours on two cores.
set -eu
project=$(cd "$(dirname "$0")/.." && pwd)
mkdir -p "$2"
runs=$(cd "$2" && pwd)
cd "$1"
lists=$project/training
weights=$project/src/learn/weights
cat "$lists/theorems.txt" "$lists/equations.txt" > "$runs/all.txt"

tune() {
  PYTHONPATH=$project python3 -m scripts.tune --prover "$project/target/release/prover" --runs "$runs" "$@"
}

build() {
  cargo build --release --manifest-path "$project/Cargo.toml" --target-dir "$project/target"
}

learn() {
  tune "$runs/all.txt" network clauses --sparse --steps 8000 --start "$weights/clauses-0.txt" > "$runs/weights.txt"
  { echo "# Made by the rounds of training/clauses-4.sh"; tail -n +2 "$runs/weights.txt"; } > "$weights/clauses-4.txt"
  build
}

# A seed, then the work of a run on a theorem and on an equation.
round() {
  tune "$lists/theorems.txt" explore "$lists/pool-theorems.txt" --seed "$1" --work "$2"
  tune "$lists/equations.txt" explore "$lists/pool-equations.txt" --seed "$1" --work "$3"
  learn
}

build
tune "$runs/all.txt" evaluate --work 40 'saturate simplifiers=light limit=early rank_limit=256'
tune "$lists/theorems.txt" evaluate --on unsolved --work 100 \
  'saturate network=3 flatten_goal=on precedence=rare_functions selection=lookahead by_symbols=2 by_network=16 limit=late rank_limit=128'
tune "$lists/equations.txt" evaluate --on unsolved --work 600 'saturate network=2 flatten_goal=on'
learn
round 2 120 500
round 3 200 800
round 4 350 1200
round 6 500 1200
round 31 500 1200
round 43 500 1200
