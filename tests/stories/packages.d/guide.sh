# shellcheck shell=bash
# Types the commands of docs/setup.md as they are printed. A block is typed if its first line is
# "# WHO on MACHINE". For anybody but root the next line is an ssh command, and the rest is typed in
# that session.

readonly CHOSEN_PASSWORD='plover gantry 48 quince'
blocks=()

guide_read() {
    mapfile -d '' blocks < <(awk '
        /^```/ { if (wanted) printf "%c", 0; wanted = 0; first = ($0 == "```sh"); next }
        first && /^# .* on [a-z0-9]+$/ { wanted = 1 }
        wanted { print }
        { first = 0 }
    ' docs/setup.md)
}

activation_code() {
    grep --recursive --files-with-matches "^Subject: $1: your activation code" "$ORP_MAILDIR/new" |
        xargs sed -n 's/^Activation code: //p' | grep .
}

type_block() {
    local lines command code
    mapfile -t lines < <(printf '%s' "$1")
    local place=${lines[0]##* }
    if [[ ${lines[0]} == '# root on '* ]]; then
        machine run "$place" bash -e -o pipefail -c "$1"
        return
    fi
    read -r -a command <<<"${lines[1]}"
    code=$(eventually activation_code "${command[1]%@*}")
    first-logon "$code" "$CHOSEN_PASSWORD" "$(printf '%s\n' "${lines[@]:2}")" \
        machine run "$place" "${command[@]}"
}

# guide_follow TEXT: types the blocks up to the next one that has the text, and that one.
guide_follow() {
    local block=
    until [[ $block == *"$1"* ]]; do
        block=${blocks[0]:?the guide has no more blocks with \"$1\"}
        blocks=("${blocks[@]:1}")
        echo "$block"
        type_block "$block"
    done
}

guide_is_finished() {
    ((${#blocks[@]} == 0))
}
