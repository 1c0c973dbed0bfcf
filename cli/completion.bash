# Bash completion for burin; zsh takes it after `autoload bashcompinit; bashcompinit`.
# It reads the program's own help, so it cannot fall behind.
_burin() {
  local word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} help choices=""
  if ((COMP_CWORD == 1)); then
    choices=$("${COMP_WORDS[0]}" --help | sed -n '/^Subcommands:/I,/^$/s/^  \([a-z]\+\).*/\1/p')
  else
    help=$("${COMP_WORDS[0]}" "${COMP_WORDS[1]}" --help 2>/dev/null)
    if [[ $word == -* ]]; then
      choices=$(grep -oE -- '(^  |,)--[a-z][a-z-]*' <<<"$help" | tr -d ' ,')
    elif [[ $previous == --* ]]; then
      choices=$(grep -E -- "^  \S*$previous\b" <<<"$help" | grep -oE '\{[^}]*\}' | tr '{},' ' ')
    fi
  fi
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}
complete -o default -F _burin burin
