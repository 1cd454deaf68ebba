#!/bin/bash
# bash's completion and the man page offer what orpctl's help lists.
# sandbox: bare
# built first: all
set -euo pipefail

# Hundreds of calls follow, and the sanitizers take long to start.
PATH=$PWD/build/release:$PATH
# shellcheck source=etc/bash-completion/orpctl
. etc/bash-completion/orpctl

# offers WORD...: what Tab offers for the last word.
offers() {
    COMP_WORDS=(orpctl "$@")
    COMP_CWORD=$#
    _orpctl
    echo "${COMPREPLY[*]}"
}

expect_offers() {
    diff <(echo "$1") <(offers "${@:2}")
}

listed_commands() {
    orpctl "$@" --help | awk '/^$/ { listed = 0 } listed { print $1 } /^Commands:/ { listed = 1 }'
}

expect_options() {
    local listed
    listed=$(orpctl "$@" --help | awk '/^  --/ { printf "%s ", $1 }')
    expect_offers "$listed--help" "$@" -
}

# each_command CHECK: calls CHECK with the words of each command.
each_command() {
    local noun verb verbs
    for noun in $(listed_commands); do
        verbs=$(listed_commands "$noun")
        if [[ -z $verbs ]]; then
            "$1" "$noun"
        fi
        for verb in $verbs; do
            "$1" "$noun" "$verb"
        done
    done
}

expect_offers "help $(listed_commands | xargs)" ''
for noun in $(listed_commands); do
    expect_offers "$(listed_commands "$noun" | xargs)" "$noun" ''
done
each_command expect_options
echo "ok every noun, verb and option is offered"

expect_offers participant part
expect_offers participant help part
expect_offers approve request ap
expect_offers --email user add B1234501 --name 'A B' --em
echo "ok a beginning narrows the choice"

expect_offers '' host join ''
expect_offers '' no-such-noun ''
expect_offers '' user no-such-verb --
echo "ok anything else is left to the shell"

expect_in_manual() {
    local option
    grep --quiet "^\.It Cm $*\( \|$\)" docs/man/orpctl.1 || { echo "orpctl(1) lacks $*"; exit 1; }
    for option in $(offers "$@" -); do
        grep --quiet --word-regexp "Fl ${option#-}" docs/man/orpctl.1 ||
            { echo "orpctl(1) lacks $option"; exit 1; }
    done
}

each_command expect_in_manual
echo "ok the man page has every command and option"
