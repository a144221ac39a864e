#!/usr/bin/env bash
# Fails if a folder of src/ includes a header of one above it, or if intrinsics stray from
# src/simd/isa/, or the system's headers from the two system layers. docs/internals.md has the picture.
set -euo pipefail
cd "$(dirname "$0")/../src"

declare -A level=([core]=0 [number]=1 [dom]=2 [simd]=3 [parse]=4 [write]=5 [patch]=6 [query]=6 [bind]=6 [schema]=7 [stream]=8 [generate]=8 [columns]=9)
faults=0
while IFS=: read -r file folder; do
    own=${file%%/*}
    if [[ $folder != "$own" && ${level[$folder]} -ge ${level[$own]:-0} ]]; then
        echo "src/$file includes a header of src/$folder/"
        faults=$((faults + 1))
    fi
done < <(grep -rE '^#include "[a-z]+/' -- * | sed 's/#include "\([a-z]*\)\/.*/\1/')
if grep -rlE 'intrin\.h|arm_neon\.h' --exclude-dir=isa -- *; then
    faults=$((faults + 1))
fi
if grep -rlE '<(unistd|fcntl|poll|signal|pthread|windows|io|sys/[a-z]*)\.h>' --exclude-dir=system --exclude=system.h -- *; then
    faults=$((faults + 1))
fi
[[ $faults == 0 ]]
