# shellcheck shell=bash
# Bash completion for llim's commands. Options, formats and methods come from their --help.

# Prints the ways to go on from the method text $2, for command $1.
_llim_methods() {
    "$1" --help | awk -v typed="$2" '
        BEGIN { name = start = typed; sub(/:.*/, "", name); sub(/[^:,]*$/, "", start) }
        /^Methods:/ { listing = 1 }
        !listing { next }
        /^  [a-z]/ { method = $1; if (start == "") print method }
        /^   / && method == name && start != "" {
            split($1, key, "=")
            for (i = split(key[2], values, "|"); i > 0; i--)
                print start key[1] "=" (values[i] ~ /\.\./ ? "" : values[i])
        }'
}

_llim() {
    # Bash breaks words at : and =, so the line is split afresh.
    local words word option choices
    read -ra words <<<"${COMP_LINE:0:COMP_POINT}."
    word=${words[-1]%.}
    option=${words[-2]}
    if [[ $word == --*=* ]]; then
        option=${word%%=*}
        word=${word#*=}
    fi
    case $option in
    -m | --method) choices=$(_llim_methods "$1" "$word") ;;
    -F | --format) choices=$("$1" --help | sed -n 's/^Formats: //p') ;;
    --input-format) choices='g3 g4' ;;
    *) [[ $word != -* ]] || choices=$("$1" --help | sed -En 's/^  (-.,|   ) (--[a-z0-9-]+).*/\2/p') ;;
    esac
    mapfile -t COMPREPLY < <(compgen -W "${choices-}" -- "$word")
    # Only the part after the last break is replaced. With no choices, bash offers files.
    COMPREPLY=("${COMPREPLY[@]#"${word%"$2"}"}")
}

complete -o default -F _llim img-encode img-decode img-convert img-info pnmtollim llimtopnm
