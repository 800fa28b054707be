#!/bin/sh
# install.sh FOLDER: write Why3's driver and configuration entry for the `prover` on the PATH.
# Both need full paths, since Why3 looks for a driver's imports only beside it.
set -eu
mkdir -p "${1:?usage: install.sh FOLDER}"
folder=$(cd "$1" && pwd)
drivers=$(why3 --print-datadir)/drivers
version=$(prover --version)

sed "s|^import \"|import \"$drivers/|" "$(dirname "$0")/prover.drv.in" > "$folder/prover.drv"
cat > "$folder/prover.conf" << END

[prover]
name = "prover"
version = "${version#prover }"
command = "prover --time %t --jobs 1 --evidence none %f"
driver = "$folder/prover.drv"
in_place = false
interactive = false
editor = ""
END
