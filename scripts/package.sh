#!/bin/sh
# package.sh FOLDER [BINARY]: write the StarExec runtime and source packages into FOLDER.
# Given a BINARY, it packs that one and builds nothing, not even the source package.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
mkdir -p "${1:?usage: package.sh FOLDER [BINARY]}"
out=$(cd "$1" && pwd)
binary=${2:-}
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

if [ -z "$binary" ]; then
  # Naming the target keeps the static linking away from build scripts and macros.
  target=$(rustc -vV | sed -n 's/^host: //p')
  RUSTFLAGS='-C target-feature=+crt-static' cargo build --release --locked --target "$target" \
    --manifest-path "$root/Cargo.toml" --target-dir "$root/target"
  binary=$root/target/$target/release/prover
  git -C "$root" archive --format=tgz --prefix=prover/ --output "$out/prover-source.tgz" HEAD
fi

mkdir "$stage/bin"
cp "$binary" "$stage/bin/prover"
strip "$stage/bin/prover"
cp "$root/LICENSE" "$root/docs/system-description.md" "$stage"
cp "$root"/scripts/starexec/* "$stage/bin"
for division in FOF:casc FNT:models UEQ:casc EPR:models; do
  script=$stage/bin/starexec_run_${division%:*}
  printf '#!/bin/sh\nexec ./run_division %s "$@"\n' "${division#*:}" > "$script"
  chmod +x "$script"
done
tar czf "$out/prover-starexec.tgz" -C "$stage" bin LICENSE system-description.md
