#!/bin/sh
# Runs one recipe on a folder of parts, one of which is cut short, and shows the summary.
#   sh examples/batch.sh
whittle=${WHITTLE:-whittle}
examples=$(dirname "$0")

mkdir -p parts
"$whittle" "$examples/make_bracket.lua" parts/bracket.step
"$whittle" -e 'shape.cylinder { axis = { 0, 0, 200 }, radius = 5 }:write "parts/rod.step"'
head -c 4000 parts/bracket.step > parts/broken.step

"$whittle" batch "$examples/batch_recipe.lua" parts -o survey --set tolerance=0.02
cat survey/summary.csv
