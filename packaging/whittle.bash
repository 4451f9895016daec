# shellcheck shell=bash
# Completion of whittle for bash. A command's flags are read from its own --help.
_whittle() {
  local word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} command=${COMP_WORDS[1]} choices=
  if [[ $previous == --wizard ]]; then
    choices="standard casting machined sheet_metal"
  elif [[ $previous == --unit ]]; then
    choices="mm cm m um inch foot"
  elif [[ $word == -* && $command =~ ^(info|simplify|mesh|batch)$ ]]; then
    choices=$("$1" "$command" --help | awk '/^ +-/ { print $1 }')
  elif [[ $word == -* ]]; then
    choices="-e -i -l -v -E -W --help"
  elif ((COMP_CWORD == 1)); then
    choices="info simplify mesh batch"
    mapfile -t COMPREPLY < <(compgen -f -X '!*.lua' -- "$word")
  fi
  mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -W "$choices" -- "$word")
}
complete -o default -F _whittle whittle
