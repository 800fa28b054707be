#!/bin/sh
# Prints the Why3 configuration entry for the `prover` on the PATH. Why3 needs the driver's full path.
set -eu
version=$(prover --version)
cat << END

[prover]
name = "prover"
version = "${version#prover }"
command = "prover --time %t --jobs 1 --evidence none %f"
driver = "$(cd "$(dirname "$0")" && pwd)/prover.drv"
in_place = false
interactive = false
editor = ""
END
