#!/bin/bash
# Where tests/sandbox cannot work, it says what it needs and why.
# sandbox: bare
set -euo pipefail

readonly SET_UP_FAILED=125

# Other users may be unable to reach the repository.
copy=$(mktemp --directory)
cp --recursive --parents tests/sandbox tests/sandbox.d tests/packages "$copy"
chmod --recursive a+rX "$copy"
cd "$copy"

# expect_refusal PATTERN SETPRIV-OPTION...
expect_refusal() {
    local status=0
    setpriv "${@:2}" tests/sandbox true 2>errors || status=$?
    cat errors
    ((status == SET_UP_FAILED))
    grep --quiet "$1" errors
}

expect_refusal 'run this as root (sudo): it makes namespaces .* is not touched' --reuid nobody
echo "ok a user without root is told to use sudo, and why"

expect_refusal 'cannot make namespaces. A container needs --privileged' \
    --bounding-set -sys_admin --inh-caps -sys_admin
echo "ok root in a plain container is told what it lacks"
