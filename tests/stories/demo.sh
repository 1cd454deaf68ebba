#!/bin/bash
# The demo's story runs through, and stops with an error when the product does not do as told.
set -euo pipefail

tests/demo/run | tee /tmp/transcript
grep --quiet 'Every step went as told' /tmp/transcript
echo "ok the story runs through"

# The firm exists now, so the first command is refused.
if tests/demo/run >/tmp/transcript 2>&1; then
    exit 1
fi
grep --quiet 'The demo failed' /tmp/transcript
echo "ok a step that goes wrong fails the demo"
