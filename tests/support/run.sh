#!/bin/sh
# Runs one test for prove: a Lua script under Whittle, or a program as it is.
case "$1" in
  *.lua) exec "${WHITTLE:-build/whittle}" "$1" ;;
  *) exec "$1" ;;
esac
