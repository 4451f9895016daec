#compdef whittle
# Completion of whittle for zsh. A command's flags are read from its own --help.
if (( CURRENT == 2 )); then
  _alternative 'commands:command:(info simplify mesh batch)' 'scripts:script:_files -g "*.lua"'
elif [[ $words[CURRENT] == -* && $words[2] == (info|simplify|mesh|batch) ]]; then
  compadd -- $($words[1] $words[2] --help | awk '/^ +-/ { print $1 }')
elif [[ $words[CURRENT-1] == --wizard ]]; then
  _alternative 'wizards:wizard:(standard casting machined sheet_metal)' 'scripts:script:_files -g "*.lua"'
else
  _files
fi
